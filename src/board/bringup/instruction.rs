//! The sequencer's instructions, and the table that holds them.

use askama::Template;
use rust_hdl::prelude::*;

use crate::board::failure::{Failure, Step};

/// What an instruction does. All but `Pause` and `Watch` fail on a timeout. A failed `Await` or
/// `Train` is blamed on SYNC first, and sends the program back to the start of [`Step::Flashing`].
#[derive(LogicState, Clone, Copy, Debug, PartialEq)]
pub enum Op {
    /// Writes to the I2C switch.
    Select,
    /// Tries the SPI bridge's four I2C addresses in turn, and keeps the one that acknowledges.
    Probe,
    /// Writes to the bridge. The bits in `mask` are copied from the last value read.
    Write,
    /// Writes to the bridge and reads back, until the bits in `mask` equal `expected`.
    Check,
    /// Waits for `limit_ms`.
    Pause,
    /// Waits for `phy_ready`.
    Await,
    /// Waits for `train_done` or `train_failed`.
    Train,
    /// Reports `ready` while the ADC's clocks run.
    Watch,
}

/// The control lines to the ADC interface, in [`Instruction::levels`]. With none set, it is reset.
pub mod level {
    pub const SYNC: u8 = 1 << 0;
    pub const RELEASE: u8 = 1 << 1;
    pub const TRAIN_LANES: u8 = 1 << 2;
    pub const TRAIN_CORES: u8 = 1 << 3;
    pub const RUN: u8 = 1 << 4;
}

/// One row of the program.
#[derive(Clone, Debug)]
pub struct Instruction {
    pub op: Op,
    pub step: Step,
    pub levels: u8,
    /// The I2C message after its address: at most four bytes.
    pub bytes: Vec<u8>,
    pub mask: u16,
    pub expected: u16,
    pub limit_ms: u16,
    pub failure: Option<Failure>,
    pub remark: String,
}

impl Instruction {
    fn data(&self) -> u32 {
        self.bytes.iter().zip([24, 16, 8, 0]).map(|(&byte, shift)| u32::from(byte) << shift).sum()
    }

    fn failure_code(&self) -> u8 {
        self.failure.map_or(0, Failure::code)
    }
}

/// The program as a read-only memory, whose Verilog names what each row is for.
#[derive(LogicBlock, Default)]
pub struct Table {
    pub row: Signal<In, Bits<7>>,
    pub op: Signal<Out, Op>,
    pub step: Signal<Out, Bits<8>>,
    pub levels: Signal<Out, Bits<5>>,
    pub length: Signal<Out, Bits<3>>,
    pub data: Signal<Out, Bits<32>>,
    pub mask: Signal<Out, Bits<16>>,
    pub expected: Signal<Out, Bits<16>>,
    pub limit_ms: Signal<Out, Bits<12>>,
    pub failure: Signal<Out, Bits<8>>,
    _rows: Vec<Instruction>,
}

#[derive(Template)]
#[template(path = "board/bringup_table.v")]
struct Rows<'a> {
    rows: &'a [Instruction],
}

impl Table {
    pub fn new(rows: Vec<Instruction>) -> Self {
        assert!(rows.len() <= 1 << 7, "the row counter has 7 bits");
        Self { _rows: rows, ..Self::default() }
    }
}

impl Logic for Table {
    /// Rows past the end repeat the last one.
    fn update(&mut self) {
        let row = &self._rows[self.row.val().index().min(self._rows.len() - 1)];
        self.op.next = row.op;
        self.step.next = row.step.code().to_bits();
        self.levels.next = row.levels.to_bits();
        self.length.next = row.bytes.len().to_bits();
        self.data.next = row.data().to_bits();
        self.mask.next = row.mask.to_bits();
        self.expected.next = row.expected.to_bits();
        self.limit_ms.next = row.limit_ms.to_bits();
        self.failure.next = row.failure_code().to_bits();
    }

    fn connect(&mut self) {
        self.op.connect();
        self.step.connect();
        self.levels.connect();
        self.length.connect();
        self.data.connect();
        self.mask.connect();
        self.expected.connect();
        self.limit_ms.connect();
        self.failure.connect();
    }

    fn hdl(&self) -> Verilog {
        Verilog::Custom(Rows { rows: &self._rows }.to_string())
    }
}
