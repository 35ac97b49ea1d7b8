//! The board's Verilog that is text by nature: what its templates are filled with.

use crate::links::pam::PamDesign;
use crate::numeric::Format;

/// What the templates are filled with.
pub struct Shell {
    pub name: String,
    pub regenerate: String,
    /// Clocks in a bit on the serial line.
    pub divisor: u32,
    pub lanes: usize,
    /// Symbols in a word of the transmitter's payload, and in one of the receiver's.
    pub input_slots: usize,
    pub slots: usize,
    /// The RS code's codewords, or 0.
    pub codewords: usize,
    pub symbol_bits: usize,
    pub has_reference_port: bool,
    pub is_tracked: bool,
    /// The loop-back carries the shaper's samples, and not held levels.
    pub is_shaped: bool,
    pub dac_samples: usize,
    pub dac_bits: usize,
    /// The ADC code that stands for each level.
    pub level_codes: Vec<i64>,
}

impl Shell {
    pub fn of(design: &PamDesign) -> Self {
        let (spec, receiver, shaper) =
            (design.spec(), design.receiver(), design.transmitter().shaper);
        let (pam, code) = (shaper.pam, Format::signed(10, 9));
        Self {
            regenerate: design.regenerate_command(),
            divisor: (spec.clock_mhz * 1e6 / f64::from(spec.board.baud)).round() as u32,
            name: spec.name,
            lanes: receiver.lanes(),
            input_slots: design.transmitter().input_slots(),
            slots: receiver.output_slots(),
            codewords: receiver.frame.fec.map_or(0, |code| code.depth()),
            symbol_bits: pam.bits() as usize,
            has_reference_port: receiver.reference_port,
            is_tracked: receiver.tracking.is_some(),
            is_shaped: receiver.resampler.is_some(),
            dac_samples: shaper.word_samples(),
            dac_bits: shaper.dac_bits as usize,
            level_codes: (0..pam.levels as u8)
                .map(|level| code.quantize(pam.amplitude(level) / 2.0) & 0x3FF)
                .collect(),
        }
    }
}

/// Renders each `board/NAME.v` for a design, as the file of the module `<name>_NAME`.
macro_rules! modules {
    ($design:expr, $($path:literal),+ $(,)?) => {{
        use $crate::board::shell::Shell;
        let shell = Shell::of($design);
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
                text: $crate::tools::render(&Module(&shell)) + "\n",
            }
        }),+]
    }};
}

pub(super) use modules;
