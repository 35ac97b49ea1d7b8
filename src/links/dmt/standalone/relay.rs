//! A small memory that hands one value for each symbol to another stage of the pipeline.

use crate::dsp::symbol_timing::{Stage, SymbolTiming};
use crate::hdl::{Builder, Fault, Value, Write};
use crate::numeric::Rounding;

/// It gives each symbol at the stage `to` what the one so many symbols `back` had in its first word
/// at the stage `from`. That may lie later in the pipeline. A symbol's words are a power of two.
#[derive(Clone, Copy, Debug)]
pub struct Relay {
    pub from: Stage,
    pub to: Stage,
    pub back: usize,
}

impl Relay {
    /// The clocks from reading the memory to the value.
    pub const LATENCY: u32 = 2;

    /// One that looks no further back than it must, to find its value there in time.
    pub fn new(from: Stage, to: Stage) -> Self {
        let wait = (from.clock() + 1).saturating_sub(to.before(Self::LATENCY).clock());
        Self { from, to, back: wait.div_ceil(to.timing.period) }
    }

    /// Places it behind `source`. The result stays the same throughout a symbol, and is zero until
    /// there is one to read.
    pub fn place(&self, parent: &mut Builder, name: &str, source: &Value) -> Result<Value, Fault> {
        let (period, format) = (self.to.timing.period, source.format());
        let reading = self.to.after(self.back * period, 0).before(Self::LATENCY);
        let depth =
            (1 + (reading.clock() - self.from.clock()).div_ceil(period)).next_power_of_two();
        let age = reading.age.min(self.from.age);
        let (writing, reading) = (self.from.before(age), reading.before(age));

        let purpose = "Relay. A small memory that hands one value for each symbol to another stage \
                       of the pipeline, where the symbols begin at another time.";
        let mut m = Builder::new(&format!("{name}_relay"), purpose);
        m.parameter("symbols back", self.back);
        let value = m.input("value", format, writing.age, "it is taken in a symbol's first word");
        let [(written, word), (read, _)] =
            [("written", writing), ("read", reading)].map(|(name, Stage { timing, age })| {
                let count = SymbolTiming { period: period * depth, ..timing };
                let count = count.position(&mut m, name, age);
                let cell = count.scaled(-(period.ilog2() as i32)).round(0, Rounding::Floor);
                (cell, count.wrapped_index(period))
            });
        let write = Write { enable: &word.equals(0), address: &written, lanes: &[value] };
        let kept = m.memory("kept", format, depth, write, &read);
        let is_written = reading.timing.has_begun(&mut m, "is_written", reading.age + 1);
        let given = m.cleared_register("given", is_written.select(&kept[0], 0));
        m.output("relayed", given.format(), &given, self.to.age - age, "for the symbol there");
        let outputs =
            parent.instance(format!("{name}_relay"), &m.finish()?, age, &[("value", source)]);
        Ok(outputs.one("relayed").clone())
    }
}
