//! Constant look-up tables.

use std::rc::Rc;

use super::builder::Builder;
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
        let entry = match key.as_constant() {
            Some(raw) => {
                let entry = self.0.raws[(raw - self.key().min()) as usize];
                Value::constant(entry, self.format().frac())
            }
            None => Value::new(Op::Lookup(self.clone(), key.clone()), self.format()),
        };
        entry.named_if_large(&self.name().to_uppercase(), "its table's entry, which never changes")
    }

    pub(super) fn name(&self) -> &str {
        &self.0.name
    }

    /// Whether both are the same function, whatever their names.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        let ([a, b], same) = ([&self.0, &other.0], Rc::ptr_eq(&self.0, &other.0));
        same || (a.key, a.format, &a.raws) == (b.key, b.format, &b.raws)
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

impl Builder {
    /// A table for one element of an array, named after its index. Elements whose entries are the
    /// same share the first one's table, and so can share a loop.
    pub(crate) fn table(
        &mut self,
        name: &str,
        key: Format,
        frac: i32,
        entry: impl Fn(i64) -> i64,
    ) -> Table {
        let index: String = self.scope.iter().map(|position| format!("_{}", position.at)).collect();
        let table = Table::new(&format!("{name}{index}"), key, frac, entry);
        let known = self.tables.entry(name.to_owned()).or_default();
        known.iter().find(|known| known.is_like(&table)).cloned().unwrap_or_else(|| {
            known.push(table.clone());
            table
        })
    }
}
