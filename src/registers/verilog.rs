//! The Verilog of the register block, of the wrapper that joins it to the receiver, and of the
//! one around that for an IP catalogue.

use askama::Template;

use super::block::{Block, padding};
use super::{Access, file, map};
use crate::verilog::{Direction, Port, Rtl, SourceFile};

/// Defines a template for each module, and `modules`, which renders them in this order.
macro_rules! modules {
    ($($template:ident $module:literal $path:literal,)+) => {
        $(
            #[derive(Template)]
            #[template(path = $path)]
            struct $template<'a> {
                block: &'a Block,
                module: &'a str,
            }
        )+

        fn modules(block: &Block) -> Vec<SourceFile> {
            let name = |module| format!("{}_{module}.v", block.name);
            vec![$(file(name($module), &$template { block, module: $module })),+]
        }
    };
}

modules! {
    AxiSlave "axi_slave" "registers/axi_slave.v",
    Registers "registers" "registers/registers.v",
    CounterLatch "counter_latch" "registers/counter_latch.v",
    CoefficientBank "coefficient_bank" "registers/coefficient_bank.v",
    Snapshot "snapshot" "registers/snapshot.v",
    Wrapper "rx_axi" "registers/rx_axi.v",
}

/// `<name>_rx_axi`, around the `receiver` of a design that has registers. It has all the files.
pub fn wrap(block: &Block, receiver: &Rtl) -> Rtl {
    let files = receiver.files.iter().cloned().chain(modules(block)).collect();
    Rtl { top: format!("{}_axi", receiver.top), ports: block.ports(), files }
}

#[derive(Template)]
#[template(path = "registers/rx_ip.v")]
struct Packaged<'a> {
    block: &'a Block,
    module: &'a str,
}

/// `<name>_rx_ip`, around the result of [`wrap`]. It has all the files.
pub fn package(block: &Block, wrapped: &Rtl) -> Rtl {
    let top = format!("{}_rx_ip", block.name);
    let own = file(format!("{top}.v"), &Packaged { block, module: "rx_ip" });
    Rtl {
        top,
        ports: block.ip_ports(),
        files: wrapped.files.iter().cloned().chain([own]).collect(),
    }
}

/// How the templates declare a port.
trait Declared {
    fn wire(&self) -> String;
    fn declaration(&self) -> String;
    /// Whether the receiver declares it `signed`, which a bus of several values is not.
    fn is_signed(&self) -> bool;
    /// The wire on the receiver's port. A cast in the connection itself would abort Yosys.
    fn connection(&self) -> String;
}

impl Declared for Port {
    fn wire(&self) -> String {
        format!("wire {}{}", range(self.width() as u32), self.name)
    }

    fn declaration(&self) -> String {
        let direction = if self.direction == Direction::Input { "input" } else { "output" };
        format!("{direction} {}", self.wire())
    }

    fn is_signed(&self) -> bool {
        self.signed && self.lanes == 1
    }

    fn connection(&self) -> String {
        if self.is_signed() { format!("{}_signed", self.name) } else { self.name.clone() }
    }
}

fn range(width: u32) -> String {
    if width == 1 { String::new() } else { format!("[{}:0] ", width - 1) }
}
