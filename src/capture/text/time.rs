//! The step of a column of time stamps, which may be rounded until they repeat.

/// How far, in steps, the stamps may stray from a straight line. Rounding explains half a step,
/// and the fit's own error as much again.
const STRAY_STEPS: f64 = 1.5;

/// How a column's values advance from row to row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spacing {
    /// Evenly; `error` bounds the step's relative error.
    Even { step: f64, error: f64 },
    /// They never fall, but change too seldom to tell.
    TooCoarse,
    /// They fall or jump at this row, counted from 0.
    BreaksAt(usize),
}

/// Fits a line through the moments at which `stamps`, which never fall, change. There the true
/// time is halfway between two stamps to within half a step, however coarsely they were rounded.
pub fn spacing(stamps: &[f64]) -> Spacing {
    let gap = |row: usize| stamps[row] - stamps[row - 1];
    let changes = || (1..stamps.len()).filter(|&row| gap(row) > 0.0);
    let time = |row: usize| stamps[row] - stamps[0] - gap(row) / 2.0;
    let (Some(first), Some(last)) = (changes().next(), changes().next_back()) else {
        return Spacing::TooCoarse;
    };
    if first == last {
        let even = Spacing::Even { step: gap(first), error: 1.0 };
        return if stamps.len() == 2 { even } else { Spacing::TooCoarse };
    }
    let count = changes().count() as f64;
    let mean_row = changes().map(|row| row as f64).sum::<f64>() / count;
    let mean_time = changes().map(time).sum::<f64>() / count;
    let centred = || changes().map(|row| (row as f64 - mean_row, time(row) - mean_time));
    let step =
        centred().map(|(x, y)| x * y).sum::<f64>() / centred().map(|(x, _)| x * x).sum::<f64>();
    let stray = centred().map(|(x, y)| (y / step - x).abs()).fold(0.0, f64::max);
    let widest = changes().max_by(|&a, &b| gap(a).total_cmp(&gap(b))).unwrap_or(first);
    // Where no gap is short, a long one is a lost row and not rounding.
    let lost_a_row =
        gap(widest) > 1.75 * step && (1..stamps.len()).all(|row| gap(row) > 0.8 * step);
    if stray > STRAY_STEPS || lost_a_row {
        return Spacing::BreaksAt(widest);
    }
    Spacing::Even { step, error: 4.0 / (last - first) as f64 }
}

/// Rounds a rate to six digits if that changes it by under 1 in 10^8, to drop numerical noise.
pub fn tidy(rate: f64) -> f64 {
    let short = format!("{rate:.5e}").parse().unwrap_or(rate);
    if (short / rate - 1.0).abs() < 1e-8 { short } else { rate }
}
