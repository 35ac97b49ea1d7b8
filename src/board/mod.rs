//! The VC707 with an FMC126: its top level, its constraints and its host commands.

mod adc;
mod bringup;
mod failure;
pub mod host;
mod pins;
pub mod project;
mod shell;

pub use shell::Shell;

use crate::verilog::SourceFile;

/// Where the board's Verilog goes within the output folder.
pub const RTL_FOLDER: &str = "board/rtl";

/// The top level, and every module that it needs beyond the cores.
pub fn sources(shell: &Shell) -> Vec<SourceFile> {
    let top = shell::modules!(
        shell,
        "board/uart_receiver.v",
        "board/uart_sender.v",
        "board/uart_bridge.v",
        "board/status_crossing.v",
        "board/loopback.v",
        "board/board_top.v",
    );
    [adc::files(shell), bringup::files(shell), top].concat()
}
