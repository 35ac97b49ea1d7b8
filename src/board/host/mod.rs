//! Host access to a programmed board, through its serial port.

mod bridge;
mod snapshot;
mod status;

use std::path::Path;
use std::time::Duration;

pub use snapshot::{Snapshot, Trigger};
pub use status::{Counted, Counts, Status};

use crate::error::{Error, Result};
use crate::registers::map::{self, COMMAND};
use crate::registers::{Field, Register};
use bridge::Bridge;

/// Consecutive registers, read in one request.
struct Page {
    first: u16,
    words: Vec<u32>,
}

impl Page {
    fn word(&self, register: Register) -> u32 {
        self.words[usize::from(register.address - self.first) / 4]
    }

    fn get(&self, field: Field) -> u32 {
        field.get(self.word(register_of(field)))
    }

    fn is_set(&self, field: Field) -> bool {
        self.get(field) != 0
    }
}

/// A board whose ID and register map version have been checked.
pub struct Board {
    bridge: Bridge,
    /// The registers that describe its design.
    shape: Page,
}

impl Board {
    /// `timeout` is the longest silence that is allowed before or within a reply.
    pub fn open(port: &Path, baud: u32, timeout: Duration) -> Result<Self> {
        let mut bridge = Bridge::open(port, baud, timeout)?;
        let shape = page(&mut bridge, map::ID, map::SNAPSHOT_LEAD)?;
        let (id, version) = (shape.word(map::ID), shape.word(map::VERSION));
        let is_sane =
            (1..=16).contains(&shape.get(map::adc::BITS)) && shape.is_set(map::adc::WORD_SAMPLES);
        if id == map::MAGIC && version == map::MAP_VERSION && is_sane {
            return Ok(Self { bridge, shape });
        }
        Err(Error::check(
            format!(
                "{} answers with id {id:#010x} and register map {version}, which this deeplane does not know",
                port.display()
            ),
            "use the deeplane that generated the board's design, or a newer one",
        ))
    }

    fn page(&mut self, first: Register, last: Register) -> Result<Page> {
        page(&mut self.bridge, first, last)
    }

    /// Gives one of the commands in [`map::command`].
    pub fn command(&mut self, command: Field) -> Result<()> {
        self.bridge.write(COMMAND.address, command.mask())
    }

    /// Restarts the whole board, as its reset button does.
    pub fn restart(&mut self) -> Result<()> {
        self.bridge.post(COMMAND.address, map::command::RESTART_BOARD.mask())
    }

    /// Changes one field of a register, by read-modify-write.
    pub fn set(&mut self, field: Field, value: u32) -> Result<()> {
        let register = register_of(field);
        let others = self.page(register, register)?.word(register) & !field.mask();
        self.bridge.write(register.address, others | field.put(value))
    }
}

fn register_of(field: Field) -> Register {
    let register = map::ALL.iter().find(|register| register.name == field.register);
    *register.expect("a field is defined with its register")
}

fn page(bridge: &mut Bridge, first: Register, last: Register) -> Result<Page> {
    let words = usize::from(last.address - first.address) / 4 + 1;
    Ok(Page { first: first.address, words: bridge.read(first.address, words)? })
}
