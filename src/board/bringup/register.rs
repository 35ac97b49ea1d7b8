//! A register with a synchronous reset, which rust-hdl's own `DFF` lacks.

use rust_hdl::prelude::*;

use super::emit::PREFIX;

/// The system clock and its reset.
#[derive(LogicInterface, Default)]
pub struct Domain {
    pub clk: Signal<In, Clock>,
    pub rst: Signal<In, Bit>,
}

/// Resets to zero, which for an enum is its first variant. All instances share one module.
#[derive(LogicBlock, Default)]
pub struct Register<T: Synth> {
    pub sys: Domain,
    pub d: Signal<In, T>,
    pub q: Signal<Out, T>,
}

impl<T: Synth> Logic for Register<T> {
    fn update(&mut self) {
        if self.sys.clk.pos_edge() {
            self.q.next = if self.sys.rst.val() { T::default() } else { self.d.val() };
        }
    }

    fn connect(&mut self) {
        self.q.connect();
    }

    fn hdl(&self) -> Verilog {
        let name = format!("{PREFIX}register #(.WIDTH({}))", T::BITS);
        Verilog::Blackbox(BlackBox { name, code: String::new() })
    }
}
