//! Constant look-up tables.

use std::rc::Rc;

use super::value::{Age, Op, Value};
use crate::numeric::Format;

/// A named table. It becomes one Verilog function that all its look-ups share.
#[derive(Clone, Debug)]
pub struct Table(Rc<Entries>);

#[derive(Debug)]
struct Entries {
    name: String,
    key: Format,
    format: Format,
    raws: Vec<i128>,
}

impl Table {
    /// Makes the table that maps each raw integer of format `key` to `entry(raw) / 2^frac`.
    pub fn new(name: &str, key: Format, frac: i32, entry: impl Fn(i64) -> i64) -> Self {
        let raws: Vec<i128> = (key.min()..=key.max()).map(|raw| entry(raw as i64).into()).collect();
        let point = |&raw: &i128| Format::range(raw, raw, frac);
        let format = raws.iter().map(point).fold(point(&raws[0]), Format::union);
        Self(Rc::new(Entries { name: name.to_owned(), key, format, raws }))
    }

    /// The entry for `key`, which must lie in the table's key format.
    pub fn at(&self, key: &Value) -> Value {
        if !self.key().holds(key.format()) {
            return Value::aged(
                Op::Lookup(self.clone(), key.clone()),
                self.format(),
                Age::MissingKey,
            );
        }
        match key.as_constant() {
            Some(raw) => {
                let entry = self.0.raws[(raw - self.key().min()) as usize];
                Value::constant(entry, self.format().frac())
            }
            None => Value::new(Op::Lookup(self.clone(), key.clone()), self.format()),
        }
    }

    pub(super) fn name(&self) -> &str {
        &self.0.name
    }

    pub(super) fn key(&self) -> Format {
        self.0.key
    }

    pub(super) fn format(&self) -> Format {
        self.0.format
    }

    /// Each raw key with its raw entry.
    pub(super) fn rows(&self) -> impl Iterator<Item = (i128, i128)> {
        (self.key().min()..).zip(self.0.raws.iter().copied())
    }
}
