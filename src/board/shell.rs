//! The parameters and the rendering of the board's Verilog templates, in `hdl-templates/board/`.

use std::path::PathBuf;

use super::PinMap;
use crate::error::Result;

pub struct Shell {
    pub name: String,
    pub regenerate: String,
    /// The user's file with the card's pins.
    pub pin_map: Option<PathBuf>,
    /// The UART's baud divisor: clocks per bit.
    pub divisor: u32,
    /// Whether bring-up stops at an unexpected chip id.
    pub checks_ids: bool,
    pub lanes: usize,
    /// Symbols in a word of the transmitter's payload, and in one of the receiver's.
    pub input_slots: usize,
    pub slots: usize,
    /// The Reed-Solomon interleaving depth in codewords, or 0 without FEC.
    pub codewords: usize,
    pub symbol_bits: usize,
    /// The width of the port `m_axis_soft`, or 0 without it.
    pub soft_bits: usize,
    pub has_reference_port: bool,
    pub is_tracked: bool,
    /// Whether the loop-back carries the pulse shaper's samples, rather than held PAM levels.
    pub is_shaped: bool,
    pub dac_samples: usize,
    pub dac_bits: usize,
    /// The ADC code that stands for each level.
    pub level_codes: Vec<i64>,
}

impl Shell {
    /// The name of the top level's module.
    pub fn top(&self) -> String {
        format!("{}_board_top", self.name)
    }

    /// Reads and checks the pin map, if the design names one.
    pub fn pins(&self) -> Result<Option<PinMap>> {
        self.pin_map.as_deref().map(PinMap::load).transpose()
    }
}

/// Renders each `board/NAME.v` for a design, as the file of the module `<name>_NAME`.
macro_rules! modules {
    ($shell:expr, $($path:literal),+ $(,)?) => {{
        use $crate::board::shell::Shell;
        let shell: &Shell = $shell;
        vec![$({
            #[derive(askama::Template)]
            #[template(path = $path)]
            struct Module<'a>(&'a Shell);

            impl std::ops::Deref for Module<'_> {
                type Target = Shell;
                fn deref(&self) -> &Shell {
                    self.0
                }
            }
            $crate::verilog::SourceFile {
                name: format!("{}_{}", shell.name, $path.trim_start_matches("board/")),
                text: $crate::tools::render(&Module(shell)) + "\n",
            }
        }),+]
    }};
}

pub(super) use modules;
