//! The ranges and choices of numeric keys.

use std::fmt::Display;
use std::ops::RangeInclusive;

use serde_json::{Value, json};

use super::{Invalid, node, suggest};
use crate::numeric::Ratio;

/// `Ok`, or the first invalid key.
pub type Checked = Result<(), Invalid>;

/// What a dotted key may hold, whatever the other keys are. It is stated once, and serves both the
/// check and the JSON Schema. It applies to each item of a list, and not to `auto`.
#[derive(Clone, Copy, Debug)]
pub enum Limit {
    Within(&'static str, f64, f64),
    OneOf(&'static str, &'static [u64]),
}

impl Limit {
    /// The key's sections and its name.
    pub fn path(self) -> impl Iterator<Item = &'static str> {
        let (Self::Within(key, ..) | Self::OneOf(key, _)) = self;
        key.split('.')
    }

    pub fn check(self, keys: &Value) -> Checked {
        match self.path().fold(keys, |section, key| &section[key]) {
            Value::Array(items) => items.iter().try_for_each(|item| self.check_value(item)),
            value => self.check_value(value),
        }
    }

    fn check_value(self, value: &Value) -> Checked {
        let ratio = || value.as_str().and_then(Ratio::parse).map(Ratio::to_f64);
        let Some(number) = value.as_f64().or_else(ratio) else { return Ok(()) };
        match self {
            Self::OneOf(key, choices) => one_of(key, value.as_u64().unwrap_or(0), choices),
            Self::Within(_, least, most) if (least..=most).contains(&number) => Ok(()),
            Self::Within(key, least, most) => {
                let shown = if value.is_f64() { number.to_string() } else { value.to_string() };
                Err(outside(key, shown.trim_matches('"'), &(least..=most)))
            }
        }
    }

    /// Adds this limit to the `schema` of its key.
    pub fn constrain(self, schema: &mut Value) {
        let bound = |it: f64| if it.fract() == 0.0 { json!(it as i64) } else { json!(it) };
        let schema = if schema["type"] == "array" { &mut schema["items"] } else { schema };
        match self {
            Self::OneOf(_, choices) => schema["enum"] = json!(choices),
            Self::Within(_, least, most) => {
                (schema["minimum"], schema["maximum"]) = (bound(least), bound(most));
            }
        }
    }
}

pub fn within<T: PartialOrd + Display>(key: &str, value: T, range: RangeInclusive<T>) -> Checked {
    if range.contains(&value) { Ok(()) } else { Err(outside(key, value, &range)) }
}

pub fn one_of<T: PartialEq + Display>(key: &str, value: T, choices: &[T]) -> Checked {
    if choices.contains(&value) {
        return Ok(());
    }
    let fix = format!("use {}", suggest::either(choices));
    Err(Invalid::new(key, format!("{value} is not one of the choices"), fix))
}

fn outside(key: &str, value: impl Display, range: &RangeInclusive<impl Display>) -> Invalid {
    let fix = format!("use a value from {} to {}", range.start(), range.end());
    Invalid::new(key, out_of_range(value), fix)
}

/// The problem with a `value` that is too small or too large.
pub fn out_of_range(value: impl Display) -> String {
    format!("{} is out of range", node::abridge(&value.to_string()))
}
