//! Runs the program. It retries SYNC and training, and stops at any other failure.

use rust_hdl::prelude::*;

use super::i2c::I2c;
use super::instruction::{Instruction, Op, Table};
use super::register::{Domain, Register};
use super::timer::Timer;
use crate::board::failure::{Failure, Step};

const MUX_ADDRESS: u8 = 0x74;
const FIRST_BRIDGE_ADDRESS: u8 = 0x28;

#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
enum State {
    Fetch,
    Execute,
    Transfer,
    Advance,
}

/// The ports are described in the header of its wrapper, `hdl-templates/board/bringup.v`.
#[derive(LogicBlock)]
pub struct Sequencer {
    pub sys: Domain,
    pub clocks_per_tick: Signal<In, Bits<12>>,
    pub ticks_per_ms: Signal<In, Bits<12>>,
    pub scl: Signal<In, Bit>,
    pub sda: Signal<In, Bit>,
    pub scl_low: Signal<Out, Bit>,
    pub sda_low: Signal<Out, Bit>,
    /// The bits of [`level`](super::instruction::level).
    pub levels: Signal<Out, Bits<5>>,
    pub clocks_alive: Signal<In, Bits<4>>,
    pub phy_ready: Signal<In, Bit>,
    pub train_done: Signal<In, Bit>,
    pub train_failed: Signal<In, Bit>,
    pub fault_kind: Signal<In, Bits<2>>,
    pub fault_lane: Signal<In, Bits<6>>,
    pub step: Signal<Out, Bits<8>>,
    pub failure: Signal<Out, Bits<8>>,
    pub detail: Signal<Out, Bits<8>>,
    pub ready: Signal<Out, Bit>,
    pub retries: Signal<Out, Bits<3>>,
    /// An `Await` or a `Train` has failed.
    out_of_sync: Signal<Local, Bit>,
    timer: Timer,
    rom: Table,
    i2c: I2c,
    state: Register<State>,
    row: Register<Bits<7>>,
    elapsed_ms: Register<Bits<12>>,
    overdue: Register<Bit>,
    /// Time since the bridge last acknowledged, so that a busy one is not taken for a dead one.
    silent_ms: Register<Bits<4>>,
    /// The low bits of the bridge's address.
    slot: Register<Bits<2>>,
    /// A `Check` has sent its request, and now reads the answer.
    fetching: Register<Bit>,
    held_levels: Register<Bits<5>>,
    held_step: Register<Bits<8>>,
    held_failure: Register<Bits<8>>,
    held_detail: Register<Bits<8>>,
    held_ready: Register<Bit>,
    held_retries: Register<Bits<3>>,
    retry_row: Constant<Bits<7>>,
    mux_address: Constant<Bits<7>>,
    first_bridge_address: Constant<Bits<7>>,
    bus_stuck: Constant<Bits<8>>,
    bridge_silent: Constant<Bits<8>>,
    no_adc_clock: Constant<Bits<8>>,
    first_training_fault: Constant<Bits<8>>,
}

impl Sequencer {
    pub fn new(program: Vec<Instruction>) -> Self {
        let code = |failure: Failure| Constant::new(failure.code().to_bits());
        let retry_row = program.iter().take_while(|row| row.step != Step::Flashing).count();
        Self {
            sys: Domain::default(),
            clocks_per_tick: Signal::default(),
            ticks_per_ms: Signal::default(),
            scl: Signal::default(),
            sda: Signal::default(),
            scl_low: Signal::default(),
            sda_low: Signal::default(),
            levels: Signal::default(),
            clocks_alive: Signal::default(),
            phy_ready: Signal::default(),
            train_done: Signal::default(),
            train_failed: Signal::default(),
            fault_kind: Signal::default(),
            fault_lane: Signal::default(),
            step: Signal::default(),
            failure: Signal::default(),
            detail: Signal::default(),
            ready: Signal::default(),
            retries: Signal::default(),
            out_of_sync: Signal::default(),
            timer: Timer::default(),
            rom: Table::new(program),
            i2c: I2c::default(),
            state: Register::default(),
            row: Register::default(),
            elapsed_ms: Register::default(),
            overdue: Register::default(),
            silent_ms: Register::default(),
            slot: Register::default(),
            fetching: Register::default(),
            held_levels: Register::default(),
            held_step: Register::default(),
            held_failure: Register::default(),
            held_detail: Register::default(),
            held_ready: Register::default(),
            held_retries: Register::default(),
            retry_row: Constant::new(retry_row.to_bits()),
            mux_address: Constant::new(MUX_ADDRESS.to_bits()),
            first_bridge_address: Constant::new(FIRST_BRIDGE_ADDRESS.to_bits()),
            bus_stuck: code(Failure::BusStuck),
            bridge_silent: code(Failure::BridgeSilent),
            no_adc_clock: code(Failure::NoAdcClock),
            first_training_fault: code(Failure::DeadLane),
        }
    }
}

impl Logic for Sequencer {
    #[hdl_gen]
    fn update(&mut self) {
        Domain::link(&mut self.sys, &mut self.timer.sys);
        Domain::link(&mut self.sys, &mut self.i2c.sys);
        Domain::link(&mut self.sys, &mut self.state.sys);
        Domain::link(&mut self.sys, &mut self.row.sys);
        Domain::link(&mut self.sys, &mut self.elapsed_ms.sys);
        Domain::link(&mut self.sys, &mut self.overdue.sys);
        Domain::link(&mut self.sys, &mut self.silent_ms.sys);
        Domain::link(&mut self.sys, &mut self.slot.sys);
        Domain::link(&mut self.sys, &mut self.fetching.sys);
        Domain::link(&mut self.sys, &mut self.held_levels.sys);
        Domain::link(&mut self.sys, &mut self.held_step.sys);
        Domain::link(&mut self.sys, &mut self.held_failure.sys);
        Domain::link(&mut self.sys, &mut self.held_detail.sys);
        Domain::link(&mut self.sys, &mut self.held_ready.sys);
        Domain::link(&mut self.sys, &mut self.held_retries.sys);
        self.state.d.next = self.state.q.val();
        self.row.d.next = self.row.q.val();
        self.elapsed_ms.d.next = self.elapsed_ms.q.val();
        self.overdue.d.next = self.elapsed_ms.q.val() >= self.rom.limit_ms.val();
        self.silent_ms.d.next = self.silent_ms.q.val();
        self.slot.d.next = self.slot.q.val();
        self.fetching.d.next = self.fetching.q.val();
        self.held_levels.d.next = self.held_levels.q.val();
        self.held_step.d.next = self.held_step.q.val();
        self.held_failure.d.next = self.held_failure.q.val();
        self.held_detail.d.next = self.held_detail.q.val();
        self.held_ready.d.next = false;
        self.held_retries.d.next = self.held_retries.q.val();

        self.levels.next = self.held_levels.q.val();
        self.step.next = self.held_step.q.val();
        self.failure.next = self.held_failure.q.val();
        self.detail.next = self.held_detail.q.val();
        self.ready.next = self.held_ready.q.val();
        self.retries.next = self.held_retries.q.val();
        self.scl_low.next = self.i2c.scl_low.val();
        self.sda_low.next = self.i2c.sda_low.val();

        self.rom.row.next = self.row.q.val();
        self.timer.clocks_per_tick.next = self.clocks_per_tick.val();
        self.timer.ticks_per_ms.next = self.ticks_per_ms.val();
        self.i2c.tick.next = self.timer.tick.val();
        self.i2c.millisecond.next = self.timer.millisecond.val();
        self.i2c.scl.next = self.scl.val();
        self.i2c.sda.next = self.sda.val();

        self.i2c.go.next = false;
        self.i2c.address.next =
            self.first_bridge_address.val() | bit_cast::<7, 2>(self.slot.q.val());
        self.i2c.read.next = self.fetching.q.val();
        self.i2c.length.next = self.rom.length.val();
        self.i2c.data.next = self.rom.data.val();
        // Read as many bytes as went out on SPI: the message less its chip-select byte.
        if self.fetching.q.val() {
            self.i2c.length.next = self.rom.length.val() - 1;
        }
        if self.rom.op.val() == Op::Select {
            self.i2c.address.next = self.mux_address.val();
        }
        if self.rom.op.val() == Op::Write {
            self.i2c.data.next = self.rom.data.val()
                | bit_cast::<32, 16>(self.i2c.answer.val() & self.rom.mask.val());
        }
        if self.timer.millisecond.val() {
            self.elapsed_ms.d.next = self.elapsed_ms.q.val() + 1;
            if !self.silent_ms.q.val().all() {
                self.silent_ms.d.next = self.silent_ms.q.val() + 1;
            }
        }

        self.out_of_sync.next = false;
        if self.state.q.val() == State::Execute {
            if self.rom.op.val() == Op::Await {
                self.out_of_sync.next = self.overdue.q.val() && !self.phy_ready.val();
            }
            if self.rom.op.val() == Op::Train {
                self.out_of_sync.next =
                    self.train_failed.val() || (self.overdue.q.val() && !self.train_done.val());
            }
        }

        if self.held_failure.q.val().any() {
            self.held_levels.d.next = 0.into();
        } else if self.out_of_sync.val() && !self.held_retries.q.val().all() {
            // SYNC is asynchronous to the ADC's clock, so now and then it misses its setup time.
            self.held_retries.d.next = self.held_retries.q.val() + 1;
            self.row.d.next = self.retry_row.val();
            self.state.d.next = State::Fetch;
        } else {
            match self.state.q.val() {
                State::Fetch => {
                    self.held_levels.d.next = self.rom.levels.val();
                    self.held_step.d.next = self.rom.step.val();
                    self.elapsed_ms.d.next = 0.into();
                    self.overdue.d.next = false;
                    self.silent_ms.d.next = 0.into();
                    self.fetching.d.next = false;
                    self.state.d.next = State::Execute;
                }
                State::Execute => match self.rom.op.val() {
                    Op::Pause => {
                        if self.overdue.q.val() {
                            self.state.d.next = State::Advance;
                        }
                    }
                    Op::Await => {
                        if self.phy_ready.val() {
                            self.state.d.next = State::Advance;
                        } else if self.overdue.q.val() {
                            self.held_failure.d.next = self.rom.failure.val();
                            if !self.clocks_alive.val().all() {
                                self.held_failure.d.next = self.no_adc_clock.val();
                                self.held_detail.d.next = bit_cast::<8, 4>(self.clocks_alive.val());
                            }
                        }
                    }
                    Op::Train => {
                        if self.train_failed.val() {
                            self.held_failure.d.next = self.first_training_fault.val()
                                + bit_cast::<8, 2>(self.fault_kind.val());
                            self.held_detail.d.next = bit_cast::<8, 6>(self.fault_lane.val());
                        } else if self.train_done.val() {
                            self.state.d.next = State::Advance;
                        } else if self.overdue.q.val() {
                            self.held_failure.d.next = self.rom.failure.val();
                        }
                    }
                    Op::Watch => {
                        if self.phy_ready.val() && self.clocks_alive.val().all() {
                            self.held_ready.d.next = true;
                        } else {
                            self.held_failure.d.next = self.rom.failure.val();
                            self.held_detail.d.next = bit_cast::<8, 4>(self.clocks_alive.val());
                        }
                    }
                    _ => {
                        self.i2c.go.next = true;
                        self.state.d.next = State::Transfer;
                    }
                },
                // Unless a branch below advances or fails, the instruction is retried.
                State::Transfer => {
                    if self.i2c.done.val() {
                        self.state.d.next = State::Execute;
                        if self.i2c.stuck.val() {
                            self.held_failure.d.next = self.bus_stuck.val();
                            self.held_detail.d.next =
                                bit_cast::<8, 1>(self.i2c.scl_stuck.val().into());
                        } else if self.i2c.refused.val() {
                            if self.rom.op.val() == Op::Probe {
                                self.slot.d.next = self.slot.q.val() + 1;
                            }
                            if self.rom.op.val() == Op::Select || self.rom.op.val() == Op::Probe {
                                if self.overdue.q.val() {
                                    self.held_failure.d.next = self.rom.failure.val();
                                }
                            } else if self.overdue.q.val() && self.silent_ms.q.val().all() {
                                self.held_failure.d.next = self.bridge_silent.val();
                                self.held_detail.d.next = self.rom.data.val().get_bits::<8>(24);
                            }
                        } else if self.rom.op.val() == Op::Check {
                            self.silent_ms.d.next = 0.into();
                            self.fetching.d.next = !self.fetching.q.val();
                            if self.fetching.q.val() {
                                if (self.i2c.answer.val() & self.rom.mask.val())
                                    == self.rom.expected.val()
                                {
                                    self.state.d.next = State::Advance;
                                } else if self.overdue.q.val() {
                                    self.held_failure.d.next = self.rom.failure.val();
                                    self.held_detail.d.next =
                                        self.i2c.answer.val().get_bits::<8>(0);
                                }
                            }
                        } else {
                            self.state.d.next = State::Advance;
                        }
                    }
                }
                State::Advance => {
                    self.row.d.next = self.row.q.val() + 1;
                    self.state.d.next = State::Fetch;
                }
            }
        }
    }
}
