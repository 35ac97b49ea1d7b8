//! The excitation monitor: whether the data is varied enough to adapt the taps on.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

/// Detects symbol signs that repeat after a short *lag*, as in a run or a periodic pattern.
///
/// Such data puts all its power into a few eigenmodes. In those the delayed LMS loop has many times
/// its usual gain, and oscillates; in the others nothing keeps the taps from drifting.
#[derive(Clone, Copy, Debug)]
pub struct Excitation {
    pub lanes: usize,
    /// The symbols that the equaliser's taps span.
    pub reach: usize,
}

impl Excitation {
    /// Clocks for the counts, their comparison and the flag.
    pub const LATENCY: u32 = 3;
    const LEAST_SPAN: usize = 16;

    /// How many lanes, at the end of each word, are compared.
    pub fn watched(&self) -> usize {
        self.lanes.min(Self::LEAST_SPAN)
    }

    /// The words whose comparisons are counted together.
    pub fn words(&self) -> usize {
        Self::LEAST_SPAN.div_ceil(self.watched())
    }

    /// The comparisons in those words.
    pub fn span(&self) -> usize {
        self.words() * self.watched()
    }

    /// Signs count as repeating if at most this many differ. Random signs do at one lag in 500.
    pub fn most_changes(&self) -> usize {
        self.span() / 8
    }

    /// The longest period that it finds.
    pub fn longest_lag(&self) -> usize {
        self.reach.clamp(8, 32)
    }

    /// How many lanes, at the end of each word, are read: the compared signs and their history.
    pub fn input_lanes(&self) -> usize {
        self.lanes.min(self.watched() + self.longest_lag())
    }

    /// Every period up to the longest divides a lag in the upper half. Lags of 1 and 2 find what
    /// changes too slowly to have such a period, at DC and at half the symbol rate.
    pub fn lags(&self) -> impl Iterator<Item = usize> + use<> {
        [1, 2].into_iter().chain(self.longest_lag() / 2 + 1..=self.longest_lag())
    }
}
