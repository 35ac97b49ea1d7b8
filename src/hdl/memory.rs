//! Memories, and the counters that address them.

use super::builder::Builder;
use super::netlist::{Driver, Memory, NetId};
use super::value::Value;
use crate::numeric::Format;

/// The write port of a [`Builder::memory`]. All three fields must have the same age.
#[derive(Clone, Copy, Debug)]
pub struct Write<'a> {
    /// The write enable.
    pub enable: &'a Value,
    /// The write address.
    pub address: &'a Value,
    /// The write data, one value a lane.
    pub lanes: &'a [Value],
}

/// A memory with its read port, waiting for [`Builder::write`] to add the write port.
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
    /// A reset does not clear it, and it is read-first: a cell gives its old content on the clock
    /// that writes it. So the caller may use only what was written on an earlier clock.
    pub(crate) fn read_memory(
        &mut self,
        name: &str,
        (format, lanes): (Format, usize),
        depth: usize,
        address: &Value,
    ) -> Ram {
        let age = self.age_of(name, address).unwrap_or(0);
        self.expect(name, address, Format::index(depth).full(), age);
        // Name the address: an index expression would take its own width and sign in Verilog.
        let address = self.wire(format!("{name}_read_address"), address);
        let bus = self.declare_bus(name, None, (format, lanes), Driver::Open, false);
        Ram { bus, depth, address, lanes: self.unpack(bus, name, None, age + 1) }
    }

    /// Adds the write port, and returns the read data. A memory that is written from
    /// [`settings`](Self::settings) is written on idle clocks too.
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

    /// A simple dual-port RAM of `depth` words, two or more. Returns the lanes at `address`, one
    /// age older. It is read-first, and a reset does not clear it.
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

    /// A delay line inside a loop: `next` gets its own result from `words` words ago, undefined for
    /// the first words after a reset. Both have `age`, which is 1 or more.
    pub(crate) fn delay_loop(
        &mut self,
        name: &str,
        (format, lanes): (Format, usize),
        words: usize,
        age: u32,
        next: impl FnOnce(&mut Self, &[Value]) -> Vec<Value>,
    ) -> Vec<Value> {
        if words == 1 {
            let states = self.states(name, format, lanes, age);
            let held = states.previous.clone();
            let next = next(self, &held);
            self.update_all(states, next);
            return held;
        }
        let always = Value::from(1);
        let [slot, _] = self.modulo_counter(&format!("{name}_slot"), words, 0, &always, age - 1);
        let ram = self.read_memory(name, (format, lanes), words, &slot);
        let (address, lanes) = (self.align(&ram.address, age), next(self, &ram.lanes));
        self.write(ram, Write { enable: &always, address: &address, lanes: &lanes })
    }

    /// Counts the words of `age` for which `step` is set, modulo `period` from `initial`. Returns
    /// the count before and after this word, both at that age.
    pub(crate) fn modulo_counter(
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
        let meaning = format!("{name} wraps to 0 after this");
        let last = Value::from(period - 1)
            .named_if_large(&format!("{}_LAST", name.to_uppercase()), &meaning);
        let onward = found.equals(last).select(0, &found + 1).known_within(range);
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
        let meaning = format!("the words before {name} is set");
        let words = Value::named(&format!("{}_AFTER", name.to_uppercase()), words, &meaning);
        let has_come = self.wire(name, state.previous.equals(words));
        let next = (&state.previous + !&has_come).known_within(range);
        self.update(state, next);
        has_come
    }
}
