//! The symbol timing of a DMT stream: at which word each symbol starts.

use crate::hdl::{Builder, Value};
use crate::numeric::Format;

/// The first symbol begins `lag` words after a reset, and one follows with every `period`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SymbolTiming {
    pub period: usize,
    pub lag: usize,
}

impl SymbolTiming {
    /// The same timing, delayed by `words`.
    pub fn later(self, words: usize) -> Self {
        Self { lag: self.lag + words, ..self }
    }

    /// The index of each word, which has `age`, within its symbol period.
    pub fn position(self, m: &mut Builder, name: &str, age: u32) -> Value {
        let first = self.lag.next_multiple_of(self.period) - self.lag;
        let [position, _] =
            m.modulo_counter(&format!("{name}_counter"), self.period, first, &1.into(), age);
        m.wire(name, position)
    }

    /// The position of a symbol's last word.
    pub fn last(self) -> Value {
        Value::named("PERIOD", self.period, "words in a symbol") - 1
    }

    /// Whether the first symbol has begun.
    pub fn has_begun(self, m: &mut Builder, name: &str, age: u32) -> Value {
        m.after_words(name, self.lag, age)
    }
}

/// A place in a pipeline: the timing of the symbols there, and the age of their words.
#[derive(Clone, Copy, Debug)]
pub struct Stage {
    pub timing: SymbolTiming,
    pub age: u32,
}

impl Stage {
    /// Behind a block that holds back so many `words`, and has so many `registers` in a row.
    pub fn after(self, words: usize, registers: u32) -> Self {
        Self { timing: self.timing.later(words), age: self.age + registers }
    }

    pub fn before(self, registers: u32) -> Self {
        Self { age: self.age - registers, ..self }
    }

    /// The enabled clocks from a reset until the first symbol is there.
    pub fn clock(self) -> usize {
        self.timing.lag + self.age as usize
    }
}

/// A register that holds `entry(position)`, with `frac` fraction bits.
pub fn by_position(
    m: &mut Builder,
    name: &str,
    position: &Value,
    frac: i32,
    entry: impl Fn(usize) -> i64,
) -> Value {
    let key = Format::range(0, position.format().max(), 0);
    let table = m.table(&format!("{name}_at"), key, frac, |position| entry(position as usize));
    m.register(name, table.at(position))
}
