//! ADC capture, training and mismatch correction. See `docs/reference/adc-interface.md`.

#[cfg(test)]
mod tests;

use super::Shell;
use super::shell::modules;
use crate::verilog::SourceFile;

/// `<name>_adc_interface` and the modules within it.
pub fn files(shell: &Shell) -> Vec<SourceFile> {
    modules!(
        shell,
        "board/adc_interface.v",
        "board/adc_clocking.v",
        "board/adc_core.v",
        "board/adc_core_training.v",
        "board/adc_eye.v",
        "board/adc_fifo.v",
        "board/adc_lane.v",
        "board/adc_lane_training.v",
        "board/adc_mismatch.v",
        "board/adc_synchronizer.v",
    )
}

/// Behavioural models of the vendor's primitives and of the ADC's outputs.
#[cfg(test)]
pub fn models() -> Vec<SourceFile> {
    [
        ("xilinx_buffers.v", include_str!("../../../sim/board/xilinx_buffers.v")),
        ("xilinx_serdes.v", include_str!("../../../sim/board/xilinx_serdes.v")),
        ("ev10aq190_outputs.v", include_str!("../../../sim/board/ev10aq190_outputs.v")),
    ]
    .map(|(name, text)| SourceFile { name: name.into(), text: text.into() })
    .into()
}
