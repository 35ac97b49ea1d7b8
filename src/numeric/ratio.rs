use std::fmt;

/// A fraction in lowest terms.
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

    pub const fn whole(value: usize) -> Self {
        Self { numerator: value, denominator: 1 }
    }

    pub fn numerator(self) -> usize {
        self.numerator
    }

    /// At least 1.
    pub fn denominator(self) -> usize {
        self.denominator
    }

    pub fn is_whole(self) -> bool {
        self.denominator == 1
    }

    pub fn to_f64(self) -> f64 {
        self.numerator as f64 / self.denominator as f64
    }

    /// `count` times the ratio, rounded down.
    pub fn of(self, count: usize) -> usize {
        count * self.numerator / self.denominator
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
