//! Columns in which two rows make one sample.

use super::cell;
use super::table::Table;
use crate::capture::{SAVE_AGAIN, envelope_warning};
use crate::error::Result;
use crate::warning::Warning;

/// With this many pairs or more in the same order, that order is unlikely to be chance.
const ORDERED_PAIRS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pairs {
    /// The in-phase and the quadrature part of a complex sample.
    Iq,
    /// The least and the greatest value in a sample's interval: an envelope, or peak detection.
    MinMax,
}

impl Pairs {
    /// The pairing that the settings state, or that `values` and the `time` column reveal.
    pub fn of(table: &Table, time: Option<usize>, values: &[f64]) -> Option<Self> {
        let is_named = |names: [&str; 2]| {
            let words = table.headings.iter().flat_map(|it| it.name.split(['_', ' ', '.', '(']));
            let words: Vec<String> = words.map(str::to_lowercase).collect();
            names.iter().all(|name| words.iter().any(|word| word == name))
        };
        // If the two parts have a column each, the rows are not paired.
        let stated = table.settings.pairs.filter(|_| !is_named(["i", "q"]));
        let stated = stated.filter(|_| !is_named(["min", "max"]));
        let shown = || time.filter(|&time| is_envelope(values) && stamps_repeat(table, time));
        stated.or_else(|| shown().map(|_| Self::MinMax))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Iq => "I/Q pairs",
            Self::MinMax => "min/max pairs",
        }
    }

    /// One value for each pair (I, or the midpoint), and a warning that says so.
    pub fn join(self, table: &Table, values: &[f64]) -> Result<(Vec<f64>, Warning)> {
        let (name, count) = (self.name(), values.len() / 2);
        if values.len() % 2 == 1 {
            let last = table.rows().last().map_or(0, |(line, _)| line);
            let fault = format!("ends the file within one of its {name}: it is truncated");
            return Err(table.fault(last, fault, SAVE_AGAIN));
        }
        let pairs = values.chunks(2);
        Ok(match self {
            Self::Iq => {
                let message = format!(
                    "{} holds {count} {name}, and no plain waveform: only I is read, so save the \
                     signal in the time domain",
                    table.path.display()
                );
                (pairs.map(|pair| pair[0]).collect(), Warning::general(message))
            }
            Self::MinMax => {
                let middles = pairs.map(|pair| pair[0].midpoint(pair[1]));
                (middles.collect(), envelope_warning(table.path, count))
            }
        })
    }
}

/// Whether every pair is in the same order and the values zigzag, which rules out a plain ramp.
fn is_envelope(values: &[f64]) -> bool {
    [1.0, -1.0].iter().any(|sign| {
        let steps =
            |first| values.windows(2).skip(first).step_by(2).map(|it| sign * (it[1] - it[0]));
        let apart = steps(0).filter(|&step| step > 0.0).count();
        let back = steps(1).filter(|&step| step < 0.0).count();
        steps(0).all(|step| step >= 0.0) && apart >= ORDERED_PAIRS && back > 0
    })
}

/// Whether both rows of each pair have one time stamp.
fn stamps_repeat(table: &Table, time: usize) -> bool {
    let mut stamps = table.column(time).map(|(_, stamp)| cell::number(stamp));
    std::iter::from_fn(|| stamps.next().zip(stamps.next())).all(|(first, second)| first == second)
}
