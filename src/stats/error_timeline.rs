//! Errors against time, in a bounded number of intervals.

use std::ops::Range;

use serde::Serialize;

use super::Tally;

const MOST_INTERVALS: usize = 64;
const SHORTEST_INTERVAL: u64 = 256;

/// Its intervals double in length whenever they would be too many.
#[derive(Clone, Debug)]
pub struct Timeline {
    /// The symbols in an interval.
    length: u64,
    /// The wrong bits and the lost symbols of each.
    counts: Vec<[u64; 2]>,
}

/// The errors in a run of symbols. Half of the lost bits count as errors.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Interval {
    pub first_symbol: u64,
    pub bits: u64,
    pub bit_errors: u64,
    pub bits_lost: u64,
}

impl Interval {
    /// For `symbols` of `width` bits each, of which `lost` never came.
    pub fn new(symbols: Range<u64>, width: u32, wrong_bits: u64, lost: u64) -> Self {
        let [bits, bits_lost] = [symbols.end - symbols.start, lost].map(|n| n * u64::from(width));
        let bit_errors = Tally::of_trial(0, 0, bits, bits_lost, wrong_bits).errors;
        Self { first_symbol: symbols.start, bits, bit_errors, bits_lost }
    }

    pub fn ber(&self) -> f64 {
        self.bit_errors as f64 / self.bits as f64
    }
}

impl Default for Timeline {
    fn default() -> Self {
        Self { length: SHORTEST_INTERVAL, counts: vec![[0; 2]; MOST_INTERVALS] }
    }
}

impl Timeline {
    /// Counts `wrong_bits` in the symbol at `index`.
    pub fn add(&mut self, index: u64, wrong_bits: u64) {
        self.reach(index + 1);
        self.counts[(index / self.length) as usize][0] += wrong_bits;
    }

    pub fn lose(&mut self, symbols: Range<u64>) {
        self.reach(symbols.end);
        for at in symbols.start / self.length..symbols.end.div_ceil(self.length) {
            let (start, end) = (at * self.length, (at + 1) * self.length);
            self.counts[at as usize][1] += symbols.end.min(end) - symbols.start.max(start);
        }
    }

    /// The intervals of `symbols` in all, of `width` bits each. The last may be short.
    pub fn intervals(&self, symbols: u64, width: u32) -> Vec<Interval> {
        let mut all = self.clone();
        all.reach(symbols);
        let starts = (0..symbols).step_by(all.length as usize);
        let interval = |(start, &[wrong_bits, lost]): (u64, &[u64; 2])| {
            Interval::new(start..symbols.min(start + all.length), width, wrong_bits, lost)
        };
        starts.zip(&all.counts).map(interval).collect()
    }

    fn reach(&mut self, symbols: u64) {
        while symbols > self.length * MOST_INTERVALS as u64 {
            let joined = |pair: &[[u64; 2]]| [0, 1].map(|kind| pair[0][kind] + pair[1][kind]);
            self.counts = self.counts.chunks(2).map(joined).collect();
            self.counts.resize(MOST_INTERVALS, [0; 2]);
            self.length *= 2;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn errors_keep_their_place_as_the_intervals_grow() {
        let mut timeline = Timeline::default();
        timeline.add(5000, 2);
        timeline.lose(16_000..17_000);
        timeline.add(900_000, 1);
        let intervals = timeline.intervals(1_000_000, 2);
        assert_eq!(intervals.iter().map(|it| it.bits).sum::<u64>(), 2_000_000);
        let wrong = intervals.iter().filter(|it| it.bit_errors > 0);
        let wrong: Vec<_> = wrong.map(|it| (it.first_symbol, it.bit_errors)).collect();
        assert_eq!(wrong, [(0, 2 + 384), (16_384, 616), (54 * 16_384, 1)]);
    }
}
