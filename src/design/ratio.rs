//! An exact ratio of rates.

use std::fmt;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::node::Node;
use super::number;

/// A fraction in lowest terms. It reads `4`, `11/10` and `1.1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ratio {
    numerator: usize,
    denominator: usize,
}

impl Ratio {
    /// The fraction, reduced; `None` if the denominator is zero.
    pub fn new(numerator: usize, denominator: usize) -> Option<Self> {
        let (mut divisor, mut rest) = (numerator, denominator);
        while rest != 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        (denominator != 0)
            .then(|| Self { numerator: numerator / divisor, denominator: denominator / divisor })
    }

    /// A whole number.
    pub const fn whole(value: usize) -> Self {
        Self { numerator: value, denominator: 1 }
    }

    /// The number above the line.
    pub fn numerator(self) -> usize {
        self.numerator
    }

    /// The number below the line, at least 1.
    pub fn denominator(self) -> usize {
        self.denominator
    }

    /// Whether the denominator is 1.
    pub fn is_whole(self) -> bool {
        self.denominator() == 1
    }

    /// The quotient.
    pub fn to_f64(self) -> f64 {
        self.numerator as f64 / self.denominator as f64
    }

    fn parse(text: &str) -> Option<Self> {
        if let Some((above, below)) = text.split_once('/') {
            let term = |text| usize::try_from(number::whole(text)?).ok();
            return Self::new(term(above)?, term(below)?);
        }
        // A float prints as the shortest decimal that reads back, so 1.1 is exactly 11/10.
        let decimal = number::real(text)?.to_string();
        let (units, places) = decimal.split_once('.').unwrap_or((&decimal, ""));
        let scale = 10_usize.checked_pow(places.len().try_into().ok()?)?;
        Self::new(format!("{units}{places}").parse().ok()?, scale)
    }
}

impl fmt::Display for Ratio {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.denominator {
            1 => write!(formatter, "{}", self.numerator),
            below => write!(formatter, "{}/{below}", self.numerator),
        }
    }
}

impl Serialize for Ratio {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.is_whole() {
            self.numerator.serialize(serializer)
        } else {
            serializer.collect_str(self)
        }
    }
}

impl<'de> Deserialize<'de> for Ratio {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let node = Node::deserialize(deserializer)?;
        node.text().and_then(Self::parse).ok_or_else(|| {
            D::Error::custom(format!(
                "expected a positive number or a ratio such as 11/10, found {node}"
            ))
        })
    }
}
