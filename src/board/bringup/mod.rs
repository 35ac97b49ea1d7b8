//! The card's bring-up sequencer: fixed-width control logic, written in rust-hdl.

mod emit;
mod i2c;
mod instruction;
mod program;
mod register;
mod sequencer;
mod sizing;
#[cfg(test)]
mod tests;
mod timer;

use super::Shell;
use crate::verilog::SourceFile;

/// `<name>_bringup` and the modules below it.
pub fn files(shell: &Shell) -> Vec<SourceFile> {
    emit::emit(&shell.name, program::program(shell.checks_ids))
}

/// `fmc126_control`: the I2C switch, and the devices on the card that bring-up talks to.
#[cfg(test)]
pub fn models() -> Vec<SourceFile> {
    let text = include_str!("../../../sim/board/fmc126_control.v").into();
    vec![SourceFile { name: "fmc126_control.v".into(), text }]
}
