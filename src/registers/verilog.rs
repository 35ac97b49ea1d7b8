//! The Verilog of the register block, and of the wrapper that joins it to the receiver.

use askama::Template;

use super::block::Block;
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

/// How the templates declare a port.
trait Declared {
    fn wire(&self) -> String;
    fn declaration(&self) -> String;
}

impl Declared for Port {
    fn wire(&self) -> String {
        format!("wire {}{}", range(self.width() as u32), self.name)
    }

    fn declaration(&self) -> String {
        let direction = if self.direction == Direction::Input { "input" } else { "output" };
        format!("{direction} {}", self.wire())
    }
}

fn range(width: u32) -> String {
    if width == 1 { String::new() } else { format!("[{}:0] ", width - 1) }
}
