//! Constants with a name and a meaning, which become `localparam`s.

use std::rc::Rc;

use super::value::{Op, Value};
use crate::numeric::Format;
use crate::verilog::one_line;

/// A reader can make sense of a bare number up to this size, such as a shift or a lane.
pub(super) const LARGEST_PLAIN: i128 = 64;

/// One named constant, or a list of them that a loop can index.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct Constants {
    pub name: String,
    pub meaning: String,
    pub raws: Vec<i128>,
    pub frac: i32,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Number,
    /// The size of a dimension, which bounds loops too.
    Size,
    Numbers,
    /// Bit patterns, which read best in hexadecimal.
    Masks,
}

impl Constants {
    pub fn values(name: &str, raws: Vec<i128>, frac: i32, kind: Kind, meaning: &str) -> Vec<Value> {
        let (name, meaning) = (name.to_owned(), one_line(meaning));
        let all = Rc::new(Self { name, meaning, raws, frac, kind });
        let value =
            |(at, &raw)| Value::new(Op::Named(all.clone(), at), Format::range(raw, raw, frac));
        all.raws.iter().enumerate().map(value).collect()
    }

    /// The least format that holds each of them.
    pub fn format(&self) -> Format {
        let (min, max) = (self.raws.iter().min(), self.raws.iter().max());
        Format::range(*min.unwrap_or(&0), *max.unwrap_or(&0), self.frac)
    }
}

impl Value {
    /// The same `constant` as a `localparam`, with its `meaning` as a comment. Sums and differences
    /// of constants keep their names. A value that is no constant comes back as it is.
    ///
    /// ```
    /// use deeplane::hdl::{Builder, Format, Value};
    ///
    /// let mut m = Builder::new("alarm", "Flags a high count.");
    /// let count = m.input("count", Format::index(1000), 0, "events so far");
    /// let is_high = count.at_least(Value::named("LIMIT", 900, "events that raise the alarm"));
    /// m.output("high", Format::BIT, &is_high, 0, "the limit is reached");
    /// let verilog = &m.finish()?.emit("lab", "cargo run")?.files[0].text;
    /// assert!(verilog.contains("localparam [9:0] LIMIT = 10'd900;  // events that raise the alarm"));
    /// assert!(verilog.contains("assign high = count >= LIMIT;"));
    /// # Ok::<(), deeplane::Error>(())
    /// ```
    pub fn named(name: &str, constant: impl Into<Self>, meaning: &str) -> Self {
        let constant = constant.into();
        let Some(raw) = constant.as_constant() else { return constant };
        let frac = constant.format().frac();
        Constants::values(name, vec![raw], frac, Kind::Number, meaning).swap_remove(0)
    }

    /// The named constant `raw / 2^frac`.
    pub(crate) fn named_raw(name: &str, raw: impl Into<i128>, frac: i32, meaning: &str) -> Self {
        Self::named(name, Self::constant(raw, frac), meaning)
    }

    /// A list of constants under one name, so that each lane of a loop can take its own.
    pub(crate) fn named_list(
        name: &str,
        raws: impl IntoIterator<Item = i64>,
        frac: i32,
        meaning: &str,
    ) -> Vec<Self> {
        let raws = raws.into_iter().map(i128::from).collect();
        Constants::values(name, raws, frac, Kind::Numbers, meaning)
    }

    /// The same for bit masks.
    pub(crate) fn masks(
        name: &str,
        masks: impl IntoIterator<Item: Into<i128>>,
        meaning: &str,
    ) -> Vec<Self> {
        Constants::values(
            name,
            masks.into_iter().map(Into::into).collect(),
            0,
            Kind::Masks,
            meaning,
        )
    }

    /// Names a constant that the builder made itself, if it is too large to speak for itself.
    pub(super) fn named_if_large(self, name: &str, meaning: &str) -> Self {
        match self.as_constant() {
            Some(raw) if raw.abs() > LARGEST_PLAIN => Self::named(name, self, meaning),
            _ => self,
        }
    }
}
