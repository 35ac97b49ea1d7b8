//! The `registers` and `board` keys.

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{PamSpec, Pulse};
use crate::keys::{Auto, Invalid};
use crate::tools::synthesis::Device;

/// The register block around the receiver.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct RegistersSpec {
    /// Whether to generate the register block. A board needs it.
    pub enabled: Auto<bool>,
    /// Depth of the snapshot memory, in words of ADC samples.
    pub snapshot_words: usize,
}

impl Default for RegistersSpec {
    fn default() -> Self {
        Self { enabled: Auto::Auto, snapshot_words: 16_384 }
    }
}

/// The hardware that a top level is generated for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct BoardSpec {
    /// The carrier board and its FMC card.
    pub kind: BoardKind,
    /// Path of the file that maps the FMC card's signals to pins. It is never written out.
    #[serde(skip_serializing)]
    pub pin_map: PathBuf,
    /// Baud rate of the serial port.
    pub baud: u32,
    /// Whether bring-up stops if the ADC or the clock chip has an unexpected id.
    pub check_ids: bool,
}

impl Default for BoardSpec {
    fn default() -> Self {
        Self { kind: BoardKind::None, pin_map: PathBuf::new(), baud: 115_200, check_ids: true }
    }
}

/// A carrier board and its FMC card.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum BoardKind {
    /// No board: only the cores are generated.
    None,
    /// A VC707 with an FMC126 on its first connector.
    Vc707Fmc126,
}

impl PamSpec {
    /// Whether there is a top level for a board.
    pub fn has_board(&self) -> bool {
        self.board.kind != BoardKind::None
    }

    /// `registers.enabled`, with `auto` resolved.
    pub fn has_registers(&self) -> bool {
        self.registers.enabled.unwrap_or(self.has_board())
    }
}

/// Checks these keys, and those whose values the board dictates.
pub fn check(spec: &PamSpec) -> Result<(), Invalid> {
    if spec.has_registers() && !spec.equalizer.adaptive {
        let problem = "fixed taps are constants, which the register block cannot load";
        return Err(Invalid::new(
            "equalizer.adaptive",
            problem,
            "use true, and freeze the taps through the registers",
        ));
    }
    if !spec.has_board() {
        return match spec.board.pin_map.as_os_str().is_empty() {
            true => Ok(()),
            false => Err(Invalid::new(
                "board.pin_map",
                "this design has no board",
                "set board.kind, or use the preset vc707-fmc126",
            )),
        };
    }
    let (adc, dac) = (spec.adc.samples_per_symbol, spec.shaper.samples_per_symbol);
    let (key, problem, fix) = if !spec.has_registers() {
        ("registers.enabled", "the board is read through the registers", "use `auto`")
    } else if spec.device != Device::Xc7vx485t {
        ("device", "the VC707 has an XC7VX485T", "use xc7vx485t")
    } else if spec.adc.bits != 10 {
        ("adc.bits", "the FMC126 gives samples of 10 bits", "use 10")
    } else if spec.clock_mhz != 156.25 {
        ("clock_mhz", "the FMC126 gives a word of samples at 156.25 MHz", "use 156.25")
    } else if adc.of(spec.lanes) != 32 {
        ("lanes", "the FMC126 gives 32 samples a clock", "make lanes x adc.samples_per_symbol 32")
    } else if spec.resolved_pulse() == Pulse::Nyquist && dac != adc {
        (
            "shaper.samples_per_symbol",
            "the loop-back gives the shaper's samples to the receiver",
            "use the value of adc.samples_per_symbol",
        )
    } else {
        return Ok(());
    };
    Err(Invalid::new(key, problem, fix))
}
