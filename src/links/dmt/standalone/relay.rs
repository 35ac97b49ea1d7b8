//! A small memory that hands one value for each symbol to another stage of the pipeline.

use crate::dsp::symbol_timing::{Stage, SymbolTiming};
use crate::hdl::{Builder, Ram, Value, Write};
use crate::numeric::{Format, Rounding};

/// The reading end of a relay, which [`Relay::close`] gives its source. The source may lie later in
/// the pipeline, if what is read is that of an earlier symbol.
#[must_use = "a relay needs a source"]
pub struct Relay {
    name: String,
    ram: Ram,
    from: Stage,
    depth: usize,
    /// It stays the same throughout a symbol, and is zero until there is one to read.
    pub value: Value,
}

impl Relay {
    /// The clocks from reading the memory to the value.
    pub const LATENCY: u32 = 2;

    /// How many symbols back a stage must look, to find the value `from` another there in time.
    pub fn symbols_needed(from: Stage, to: Stage) -> usize {
        let wait = (from.clock() + 1).saturating_sub(to.before(Self::LATENCY).clock());
        wait.div_ceil(to.timing.period)
    }

    /// Gives each symbol at the stage `to` what the one so many symbols `back` had at the stage
    /// `from`, in its first word. A symbol's words must be a power of two.
    pub fn open(
        m: &mut Builder,
        name: &str,
        format: Format,
        [from, to]: [Stage; 2],
        back: usize,
    ) -> Self {
        let period = to.timing.period;
        let reading = to.after(back * period, 0).before(Self::LATENCY);
        let depth = (1 + (reading.clock() - from.clock()).div_ceil(period)).next_power_of_two();
        let [cell, _] = cell_and_word(m, &format!("{name}_read"), reading, depth);
        let ram = m.read_memory(&format!("{name}_relay"), (format, 1), depth, &cell);
        let is_written = reading.timing.has_begun(m, &format!("{name}_is_due"), reading.age + 1);
        let value = m.cleared_register(name, is_written.select(&ram.lanes[0], 0));
        Self { name: name.to_owned(), ram, from, depth, value }
    }

    /// Gives it its source, and returns what it reads.
    pub fn close(self, m: &mut Builder, source: &Value) -> Value {
        let name = format!("{}_written", self.name);
        let [cell, word] = cell_and_word(m, &name, self.from, self.depth);
        let lanes = std::slice::from_ref(source);
        m.write(self.ram, Write { enable: &word.equals(0), address: &cell, lanes });
        self.value
    }
}

/// The cell of the symbol at `stage`, and the place of the word in that symbol.
fn cell_and_word(m: &mut Builder, name: &str, stage: Stage, depth: usize) -> [Value; 2] {
    let period = stage.timing.period;
    let count =
        SymbolTiming { period: period * depth, ..stage.timing }.position(m, name, stage.age);
    [count.scaled(-(period.ilog2() as i32)).round(0, Rounding::Floor), count.wrapped_index(period)]
}
