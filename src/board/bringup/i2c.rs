//! An I2C master for messages of up to four bytes.
//!
//! rust-hdl's own controller has no reset and takes its rate at compile time.

use rust_hdl::prelude::*;

use super::register::{Domain, Register};

/// What the current clock pulse carries.
#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
enum Symbol {
    Start,
    Data,
    Acknowledge,
    Stop,
}

/// What the next tick does. A pulse is `Drive`, `Rise`, `High` and `Fall`.
#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
enum Phase {
    Idle,
    Drive,
    Rise,
    High,
    Stretched,
    Fall,
    StartHold,
    StartEnd,
}

/// Sends or fetches one message for each `go`, and always answers with `done`.
#[derive(LogicBlock, Default)]
pub struct I2c {
    pub sys: Domain,
    /// A pulse every quarter of a bit period.
    pub tick: Signal<In, Bit>,
    pub millisecond: Signal<In, Bit>,
    pub scl: Signal<In, Bit>,
    pub sda: Signal<In, Bit>,
    pub scl_low: Signal<Out, Bit>,
    pub sda_low: Signal<Out, Bit>,
    /// Starts a message, and latches the next four inputs.
    pub go: Signal<In, Bit>,
    pub address: Signal<In, Bits<7>>,
    pub read: Signal<In, Bit>,
    /// Bytes after the address.
    pub length: Signal<In, Bits<3>>,
    /// The bytes to write, the first one highest.
    pub data: Signal<In, Bits<32>>,
    /// A pulse. The outputs below then hold until the next `go`.
    pub done: Signal<Out, Bit>,
    /// The address or a written byte was not acknowledged.
    pub refused: Signal<Out, Bit>,
    /// A line stayed low: SCL if `scl_stuck`, and else SDA.
    pub stuck: Signal<Out, Bit>,
    pub scl_stuck: Signal<Out, Bit>,
    /// The last two bytes read. Writes leave it alone.
    pub answer: Signal<Out, Bits<16>>,
    phase: Register<Phase>,
    symbol: Register<Symbol>,
    outgoing: Register<Bits<40>>,
    incoming: Register<Bits<16>>,
    /// SCL pulses so far in this byte, or in bus recovery.
    pulses: Register<Bits<4>>,
    bytes_left: Register<Bits<3>>,
    is_read: Register<Bit>,
    receiving: Register<Bit>,
    stretched_ms: Register<Bits<5>>,
    pull_scl: Register<Bit>,
    pull_sda: Register<Bit>,
    finished: Register<Bit>,
    nacked: Register<Bit>,
    jammed: Register<Bit>,
}

impl Logic for I2c {
    #[hdl_gen]
    fn update(&mut self) {
        Domain::link(&mut self.sys, &mut self.phase.sys);
        Domain::link(&mut self.sys, &mut self.symbol.sys);
        Domain::link(&mut self.sys, &mut self.outgoing.sys);
        Domain::link(&mut self.sys, &mut self.incoming.sys);
        Domain::link(&mut self.sys, &mut self.pulses.sys);
        Domain::link(&mut self.sys, &mut self.bytes_left.sys);
        Domain::link(&mut self.sys, &mut self.is_read.sys);
        Domain::link(&mut self.sys, &mut self.receiving.sys);
        Domain::link(&mut self.sys, &mut self.stretched_ms.sys);
        Domain::link(&mut self.sys, &mut self.pull_scl.sys);
        Domain::link(&mut self.sys, &mut self.pull_sda.sys);
        Domain::link(&mut self.sys, &mut self.finished.sys);
        Domain::link(&mut self.sys, &mut self.nacked.sys);
        Domain::link(&mut self.sys, &mut self.jammed.sys);
        self.phase.d.next = self.phase.q.val();
        self.symbol.d.next = self.symbol.q.val();
        self.outgoing.d.next = self.outgoing.q.val();
        self.incoming.d.next = self.incoming.q.val();
        self.pulses.d.next = self.pulses.q.val();
        self.bytes_left.d.next = self.bytes_left.q.val();
        self.is_read.d.next = self.is_read.q.val();
        self.receiving.d.next = self.receiving.q.val();
        self.stretched_ms.d.next = self.stretched_ms.q.val();
        self.pull_scl.d.next = self.pull_scl.q.val();
        self.pull_sda.d.next = self.pull_sda.q.val();
        self.finished.d.next = false;
        self.nacked.d.next = self.nacked.q.val();
        self.jammed.d.next = self.jammed.q.val();

        self.scl_low.next = self.pull_scl.q.val();
        self.sda_low.next = self.pull_sda.q.val();
        self.done.next = self.finished.q.val();
        self.refused.next = self.nacked.q.val();
        self.stuck.next = self.jammed.q.val();
        self.scl_stuck.next = self.stretched_ms.q.val().all();
        self.answer.next = self.incoming.q.val();

        if self.millisecond.val() && self.phase.q.val() == Phase::Stretched {
            self.stretched_ms.d.next = self.stretched_ms.q.val() + 1;
        }
        if self.go.val() {
            self.outgoing.d.next = (bit_cast::<40, 7>(self.address.val()) << 33)
                | (bit_cast::<40, 1>(self.read.val().into()) << 32)
                | bit_cast::<40, 32>(self.data.val());
            self.bytes_left.d.next = self.length.val();
            self.is_read.d.next = self.read.val();
            self.receiving.d.next = false;
            self.nacked.d.next = false;
            self.jammed.d.next = false;
            self.pulses.d.next = 0.into();
            self.symbol.d.next = Symbol::Start;
            self.phase.d.next = Phase::Drive;
        } else if self.tick.val() {
            match self.phase.q.val() {
                Phase::Idle => {}
                Phase::Drive => {
                    match self.symbol.q.val() {
                        Symbol::Start => self.pull_sda.d.next = false,
                        Symbol::Data => {
                            self.pull_sda.d.next =
                                !self.receiving.q.val() && !self.outgoing.q.val().get_bit(39);
                        }
                        Symbol::Acknowledge => {
                            self.pull_sda.d.next =
                                self.receiving.q.val() && self.bytes_left.q.val().any();
                        }
                        Symbol::Stop => self.pull_sda.d.next = true,
                    }
                    self.phase.d.next = Phase::Rise;
                }
                Phase::Rise => {
                    self.pull_scl.d.next = false;
                    self.stretched_ms.d.next = 0.into();
                    self.phase.d.next = Phase::High;
                }
                Phase::High => {
                    if self.scl.val() {
                        self.phase.d.next = Phase::Fall;
                    } else {
                        self.phase.d.next = Phase::Stretched;
                    }
                }
                // Going back through `High` gives a stretched pulse its full high time.
                Phase::Stretched => {
                    if self.scl.val() {
                        self.phase.d.next = Phase::High;
                    } else if self.stretched_ms.q.val().all() {
                        self.stretched_ms.d.next = self.stretched_ms.q.val();
                        self.pull_sda.d.next = false;
                        self.jammed.d.next = true;
                        self.finished.d.next = true;
                        self.phase.d.next = Phase::Idle;
                    }
                }
                Phase::Fall => {
                    self.pull_scl.d.next = true;
                    self.pulses.d.next = self.pulses.q.val() + 1;
                    self.phase.d.next = Phase::Drive;
                    match self.symbol.q.val() {
                        // Bus recovery: a device cut off in mid-byte releases SDA within 9 pulses.
                        Symbol::Start => {
                            if self.sda.val() {
                                self.pull_scl.d.next = false;
                                self.pull_sda.d.next = true;
                                self.phase.d.next = Phase::StartHold;
                            } else if self.pulses.q.val() == 9 {
                                self.pull_scl.d.next = false;
                                self.jammed.d.next = true;
                                self.finished.d.next = true;
                                self.phase.d.next = Phase::Idle;
                            }
                        }
                        Symbol::Data => {
                            self.outgoing.d.next = self.outgoing.q.val() << 1;
                            if self.receiving.q.val() {
                                self.incoming.d.next = (self.incoming.q.val() << 1)
                                    | bit_cast::<16, 1>(self.sda.val().into());
                            }
                            if self.pulses.q.val() == 7 {
                                self.symbol.d.next = Symbol::Acknowledge;
                            }
                        }
                        Symbol::Acknowledge => {
                            self.pulses.d.next = 0.into();
                            self.bytes_left.d.next = self.bytes_left.q.val() - 1;
                            self.receiving.d.next = self.is_read.q.val();
                            self.symbol.d.next = Symbol::Stop;
                            if self.sda.val() && !self.receiving.q.val() {
                                self.nacked.d.next = true;
                            } else if self.bytes_left.q.val().any() {
                                self.symbol.d.next = Symbol::Data;
                            }
                        }
                        Symbol::Stop => {
                            self.pull_scl.d.next = false;
                            self.pull_sda.d.next = false;
                            self.finished.d.next = true;
                            self.phase.d.next = Phase::Idle;
                        }
                    }
                }
                Phase::StartHold => self.phase.d.next = Phase::StartEnd,
                Phase::StartEnd => {
                    self.pull_scl.d.next = true;
                    self.pulses.d.next = 0.into();
                    self.symbol.d.next = Symbol::Data;
                    self.phase.d.next = Phase::Drive;
                }
            }
        }
    }
}
