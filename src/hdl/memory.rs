//! Memories, and the counters that address them.

use super::builder::Builder;
use super::netlist::{Driver, Memory, Net, NetId};
use super::value::Value;
use crate::numeric::Format;

/// What a word writes into a memory. All three have one age.
#[derive(Clone, Copy, Debug)]
pub struct Write<'a> {
    /// Whether this word writes.
    pub enable: &'a Value,
    /// Where it writes.
    pub address: &'a Value,
    /// What it writes.
    pub lanes: &'a [Value],
}

/// A memory that is read, and waits for its [`Builder::write`].
#[derive(Debug)]
#[must_use = "a memory must be written"]
pub struct Ram {
    bus: NetId,
    depth: usize,
    address: Value,
    /// The lanes at the address, one age older than it.
    pub lanes: Vec<Value>,
}

impl Builder {
    /// Reads a memory of `depth` words, two or more, each of `lanes` numbers.
    ///
    /// A reset does not clear it, and a cell shows its old content on the clock that writes it. So
    /// the caller uses only what it knows to have been written on an earlier clock.
    pub(crate) fn read_memory(
        &mut self,
        name: &str,
        (format, lanes): (Format, usize),
        depth: usize,
        address: &Value,
    ) -> Ram {
        let age = self.age_of(name, address).unwrap_or(0);
        self.expect(name, address, Format::index(depth).full(), age);
        // An index has a width and a sign of its own, unless it is a wire.
        let address = self.wire(format!("{name}_read_address"), address);
        let stem = name.to_owned();
        let bus = self.declare(Net {
            stem,
            age: None,
            format,
            lanes,
            driver: Driver::Open,
            resets: false,
        });
        Ram { bus, depth, address, lanes: self.unpack(bus, age + 1) }
    }

    /// Completes a memory, and gives what is read. One that is written from
    /// [`settings`](Self::settings) takes them on idle clocks too.
    pub(crate) fn write(&mut self, ram: Ram, write: Write) -> Vec<Value> {
        let net = &self.module.nets[ram.bus.0];
        let (name, format) = (net.name(), net.format);
        let age = self.age_of(&name, write.address);
        self.expect(&name, write.enable, Format::BIT, age.unwrap_or(0));
        self.expect(&name, write.address, Format::index(ram.depth).full(), age.unwrap_or(0));
        for lane in write.lanes {
            self.expect(&name, lane, format, age.unwrap_or(0));
        }
        let memory = Memory {
            depth: ram.depth,
            enable: write.enable.clone(),
            is_setting: age.is_none(),
            write_address: self.wire(format!("{name}_write_address"), write.address),
            written: write.lanes.to_vec(),
            read_address: ram.address,
        };
        self.drive(ram.bus, Driver::Memory(memory));
        ram.lanes
    }

    /// Both steps in one, where what is written does not depend on what is read.
    pub fn memory(
        &mut self,
        name: &str,
        format: Format,
        depth: usize,
        write: Write,
        address: &Value,
    ) -> Vec<Value> {
        let ram = self.read_memory(name, (format, write.lanes.len()), depth, address);
        self.write(ram, write)
    }

    /// A delay of `words` words inside a loop. `next` gets what it gave so many words before, and
    /// both have `age`, which is 1 or more. For the first words after a reset that is undefined.
    pub(crate) fn delay_loop(
        &mut self,
        name: &str,
        (format, lanes): (Format, usize),
        words: usize,
        age: u32,
        next: impl FnOnce(&mut Self, &[Value]) -> Vec<Value>,
    ) -> Vec<Value> {
        if words == 1 {
            let state = |lane| self.state(format!("{name}_lane{lane}"), format, 0, age);
            let states: Vec<_> = (0..lanes).map(state).collect();
            let held: Vec<Value> = states.iter().map(|state| state.previous.clone()).collect();
            for (state, next) in states.into_iter().zip(next(self, &held)) {
                self.update(state, next);
            }
            return held;
        }
        let always = Value::from(1);
        let [slot, _] = self.ring_counter(&format!("{name}_slot"), words, 0, &always, age - 1);
        let ram = self.read_memory(name, (format, lanes), words, &slot);
        let (address, lanes) = (self.align(&ram.address, age), next(self, &ram.lanes));
        self.write(ram, Write { enable: &always, address: &address, lanes: &lanes })
    }

    /// Counts the words of `age` for which `step` is set, round and round from `initial`. Gives
    /// the count that each word finds, and the one that it leaves, both at that age.
    pub(crate) fn ring_counter(
        &mut self,
        name: &str,
        period: usize,
        initial: usize,
        step: &Value,
        age: u32,
    ) -> [Value; 2] {
        if period == 1 {
            return [0.into(), 0.into()];
        }
        let range = Format::index(period);
        let state = self.state(name, range, initial as i64, age);
        let found = state.previous.clone();
        let onward = found.equals(period - 1).select(0, &found + 1).known_within(range);
        let left = self.wire(format!("{name}_next"), step.select(onward, &found));
        self.update(state, &left);
        [found, left]
    }

    /// Whether `words` words of `age` have come before this one.
    pub(crate) fn after_words(&mut self, name: &str, words: usize, age: u32) -> Value {
        if words == 0 {
            return 1.into();
        }
        let range = Format::index(words + 1);
        let state = self.state(format!("{name}_count"), range, 0, age);
        let has_come = self.wire(name, state.previous.equals(words));
        let next = (&state.previous + !&has_come).known_within(range);
        self.update(state, next);
        has_come
    }
}
