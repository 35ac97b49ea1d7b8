//! The card's bring-up in hardware, as rust-hdl's native blocks.

mod emit;
mod i2c;
mod instruction;
mod program;
mod register;
mod sequencer;
#[cfg(test)]
mod tests;
mod timer;

use crate::links::pam::PamDesign;
use crate::verilog::SourceFile;

/// `<name>_bringup` and the modules below it.
pub fn files(design: &PamDesign) -> Vec<SourceFile> {
    emit::emit(&design.written().name, &design.regenerate_command())
}

/// `fmc126_control`: the I2C switch, and the devices on the card that bring-up talks to.
#[cfg(test)]
pub fn models() -> Vec<SourceFile> {
    let text = include_str!("../../../sim/board/fmc126_control.v").into();
    vec![SourceFile { name: "fmc126_control.v".into(), text }]
}
