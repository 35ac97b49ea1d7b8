//! The lengths of error bursts. A *burst* is a run of consecutive wrong symbols.

use std::collections::BTreeMap;

use serde::Serialize;

/// Counts bursts by their length.
#[derive(Clone, Debug, Default)]
pub struct BurstCounter {
    ended: BTreeMap<u64, u64>,
    /// The length of the latest burst, and the index of the symbol that would lengthen it.
    length: u64,
    next: u64,
}

#[derive(Clone, Debug, Serialize)]
pub struct ErrorBursts {
    pub count: u64,
    /// Both in symbols, and 0 without errors.
    pub longest: u64,
    pub mean_length: f64,
    /// The lengths that occur, ascending.
    pub histogram: Vec<Bin>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Bin {
    pub length: u64,
    pub count: u64,
}

impl BurstCounter {
    /// Takes the index of the next wrong symbol.
    pub fn add(&mut self, index: u64) {
        if index != self.next {
            self.interrupt();
        }
        (self.length, self.next) = (self.length + 1, index + 1);
    }

    /// Ends any burst, where the next symbol did not follow this one on the line.
    pub fn interrupt(&mut self) {
        if self.length > 0 {
            *self.ended.entry(std::mem::take(&mut self.length)).or_default() += 1;
        }
    }

    pub fn summary(&self) -> ErrorBursts {
        let mut all = self.clone();
        all.interrupt();
        let histogram: Vec<Bin> =
            all.ended.into_iter().map(|(length, count)| Bin { length, count }).collect();
        let count = histogram.iter().map(|bin| bin.count).sum::<u64>();
        let symbols = histogram.iter().map(|bin| bin.length * bin.count).sum::<u64>();
        let longest = histogram.last().map_or(0, |bin| bin.length);
        ErrorBursts { count, longest, mean_length: symbols as f64 / count.max(1) as f64, histogram }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_burst_ends_at_a_right_symbol_and_at_an_interruption() {
        let mut counter = BurstCounter::default();
        [0, 1, 2, 4, 9, 10].into_iter().for_each(|index| counter.add(index));
        counter.interrupt();
        counter.add(11);
        let ErrorBursts { count, longest, mean_length, histogram } = counter.summary();
        assert_eq!((count, longest, mean_length), (4, 3, 1.75));
        assert_eq!(
            histogram,
            [(1, 2), (2, 1), (3, 1)].map(|(length, count)| Bin { length, count })
        );
    }
}
