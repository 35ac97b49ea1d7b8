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

    /// Whether the first symbol has begun.
    pub fn has_begun(self, m: &mut Builder, name: &str, age: u32) -> Value {
        m.after_words(name, self.lag, age)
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
