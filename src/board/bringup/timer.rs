//! The one time base of bring-up.

use rust_hdl::prelude::*;

use super::register::{Domain, Register};

/// Divides the clock into ticks, and ticks into milliseconds. Each is a pulse of one clock.
#[derive(LogicBlock, Default)]
pub struct Timer {
    pub sys: Domain,
    pub clocks_per_tick: Signal<In, Bits<12>>,
    pub ticks_per_ms: Signal<In, Bits<12>>,
    pub tick: Signal<Out, Bit>,
    pub millisecond: Signal<Out, Bit>,
    clocks_left: Register<Bits<12>>,
    ticks_left: Register<Bits<12>>,
    tick_due: Register<Bit>,
    ms_due: Register<Bit>,
}

impl Logic for Timer {
    #[hdl_gen]
    fn update(&mut self) {
        Domain::link(&mut self.sys, &mut self.clocks_left.sys);
        Domain::link(&mut self.sys, &mut self.ticks_left.sys);
        Domain::link(&mut self.sys, &mut self.tick_due.sys);
        Domain::link(&mut self.sys, &mut self.ms_due.sys);
        self.tick.next = self.tick_due.q.val();
        self.millisecond.next = self.ms_due.q.val();

        self.clocks_left.d.next = self.clocks_left.q.val() - 1;
        self.ticks_left.d.next = self.ticks_left.q.val();
        self.tick_due.d.next = !self.clocks_left.q.val().any();
        self.ms_due.d.next = false;
        if !self.clocks_left.q.val().any() {
            self.clocks_left.d.next = self.clocks_per_tick.val() - 1;
            self.ticks_left.d.next = self.ticks_left.q.val() - 1;
            if !self.ticks_left.q.val().any() {
                self.ticks_left.d.next = self.ticks_per_ms.val() - 1;
                self.ms_due.d.next = true;
            }
        }
    }
}
