//! The pulse-amplitude alphabet and its Gray labels.

use crate::numeric::Format;

/// Evenly spaced levels from -1 to 1, numbered from the lowest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pam {
    /// 2, 4 or 8.
    pub levels: usize,
}

impl Pam {
    /// Bits in a symbol.
    pub fn bits(self) -> u32 {
        self.levels.ilog2()
    }

    /// The format of a level's index, and of its Gray code.
    pub fn format(self) -> Format {
        Format::index(self.levels)
    }

    /// The distance from a level to the nearest threshold.
    pub fn margin(self) -> f64 {
        1.0 / (self.levels - 1) as f64
    }

    /// The amplitude of level `index`.
    pub fn amplitude(self, index: u8) -> f64 {
        2.0 * f64::from(index) * self.margin() - 1.0
    }

    /// The amplitudes midway between the levels, ascending.
    pub fn thresholds(self) -> impl Iterator<Item = f64> {
        (1..self.levels as u8).map(move |above| self.amplitude(above) - self.margin())
    }

    /// The mean square of random symbols.
    pub fn power(self) -> f64 {
        (self.levels + 1) as f64 * self.margin() / 3.0
    }

    /// The mean magnitude of random symbols.
    pub fn mean_magnitude(self) -> f64 {
        self.levels as f64 * self.margin() / 2.0
    }

    /// The Gray code of level `index`.
    pub fn gray(index: u8) -> u8 {
        index ^ (index >> 1)
    }

    /// The level that has the Gray `code`.
    pub fn index_of(code: u8) -> u8 {
        [1, 2, 4].into_iter().fold(code, |index, shift| index ^ (index >> shift))
    }
}
