//! A range of signal strengths, as `FROM:TO:STEP`.

use std::str::FromStr;

use crate::keys::number;

pub const MOST_POINTS: usize = 1000;
/// The largest magnitude of a value, in dB or dBm.
pub const FARTHEST: f64 = 200.0;

/// One value or more, evenly spaced, with both ends included.
#[derive(Clone, Debug, PartialEq)]
pub struct Sweep(pub Vec<f64>);

impl FromStr for Sweep {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let read = |part: &str| {
            number::real(part).ok_or_else(|| {
                format!("`{part}` is not a number; write FROM:TO:STEP, as in 12:18:0.5")
            })
        };
        let (from, to, step) = match text.split(':').map(read).collect::<Result<Vec<_>, _>>()?[..] {
            [value] => (value, value, 1.0),
            [from, to, step] => (from, to, step),
            _ => return Err("write one value or FROM:TO:STEP, as in 12:18:0.5".into()),
        };
        if from.abs().max(to.abs()) > FARTHEST {
            return Err(format!("values are in decibels, from -{FARTHEST} to {FARTHEST}"));
        }
        let steps = if from == to { 0.0 } else { (to - from) / step };
        if step == 0.0 || steps < 0.0 {
            return Err(format!(
                "steps of {step} never lead from {from} to {to}; the order is FROM:TO:STEP"
            ));
        }
        // Neither the last point nor a value's digits may suffer from 0.1 being inexact.
        let last = (steps + 1e-9).floor() as usize;
        if last >= MOST_POINTS {
            return Err(format!("that is more than {MOST_POINTS} points; use a larger step"));
        }
        let value = |index| ((from + index as f64 * step) * 1e9).round() / 1e9 + 0.0;
        Ok(Self((0..=last).map(value).collect()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ends_are_included_in_either_direction() {
        for (text, values) in [
            ("16.54", &[16.54][..]),
            ("0:0.3:0.1", &[0.0, 0.1, 0.2, 0.3]),
            ("-10:-5:2", &[-10.0, -8.0, -6.0]),
            ("3:1:-1", &[3.0, 2.0, 1.0]),
            ("5:5:1", &[5.0]),
        ] {
            assert_eq!(text.parse::<Sweep>().unwrap().0, values);
        }
    }
}
