//! The VC707 with an FMC126: its top level, its constraints and its host commands.

mod adc;
mod bringup;
mod failure;
pub mod host;
mod pins;
pub mod project;
mod shell;

use askama::Template;
pub use pins::PinMap;
pub use shell::Shell;

use crate::tools::render;
use crate::verilog::SourceFile;

/// Where the board's Verilog goes within the output folder.
pub const RTL_FOLDER: &str = "board/rtl";

/// A clock of the top level.
pub struct Clock {
    pub name: &'static str,
    pub mhz: f64,
    /// The type of the cell that drives it, and no other clock.
    pub buffer: &'static str,
}

/// The receiver's clock, that of the bring-up, and the word clocks of the ADC's cores.
pub const CLOCKS: [Clock; 3] = [
    Clock { name: "clk", mhz: 156.25, buffer: "BUFGCTRL" },
    Clock { name: "sys_clk", mhz: 200.0, buffer: "BUFG" },
    Clock { name: "word_clk", mhz: 156.25, buffer: "BUFR" },
];

#[derive(Template)]
#[template(path = "board/board_top.v")]
struct Top<'a> {
    shell: &'a Shell,
    clock_core: usize,
}

impl std::ops::Deref for Top<'_> {
    type Target = Shell;
    fn deref(&self) -> &Shell {
        self.shell
    }
}

/// The top level, and every module that it needs beyond the cores.
pub fn sources(shell: &Shell, pins: Option<&PinMap>) -> Vec<SourceFile> {
    let parts = shell::modules!(
        shell,
        "board/uart_receiver.v",
        "board/uart_sender.v",
        "board/uart_bridge.v",
        "board/status_crossing.v",
        "board/loopback.v",
    );
    let text = render(&Top { shell, clock_core: pins::clock_core(pins) }) + "\n";
    let top = SourceFile { name: format!("{}.v", shell.top()), text };
    [adc::files(shell), bringup::files(shell), parts, vec![top]].concat()
}
