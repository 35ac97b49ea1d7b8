//! The BER to expect of a receiver, from a run too short to count many errors.

use std::f64::consts::SQRT_2;

use crate::links::pam::Receiver;
use crate::stats::Tally;
use crate::stats::correlate::Moments;

/// From the mean and the spread of each of the `levels` at the equaliser's output, as if the noise
/// were Gaussian. That varies far less than the count of errors does, but never leaves the count's
/// confidence interval.
pub fn of(receiver: &Receiver, levels: &[Moments], counted: Tally) -> f64 {
    let block = &receiver.equalizer;
    let has_trellis = block.detector().has_trellis();
    let crossings = levels.windows(2).zip(block.pam.thresholds()).map(|(pair, even)| {
        let learnt = (pair[0].mean() + pair[1].mean()) / 2.0;
        let threshold = if block.learns_levels || has_trellis { learnt } else { even };
        let beyond = |level: &Moments, side: f64| {
            let margin = side * (threshold - level.mean()) / level.variance().sqrt();
            level.count() * libm::erfc(margin / SQRT_2) / 2.0
        };
        beyond(&pair[0], 1.0) + beyond(&pair[1], -1.0)
    });
    // Precoding turns each lone error into two.
    let each = if receiver.frame.precoded { 2.0 } else { 1.0 };
    let gaussian = each * crossings.sum::<f64>() / counted.bits as f64;
    // A trellis or a code does better than a slicer on those levels, by how much only the count says.
    let (least, most) = match (counted.interval(), has_trellis || receiver.frame.fec.is_some()) {
        ((least, _), true) => (least, (counted.errors + 1) as f64 / counted.bits as f64),
        (interval, false) => interval,
    };
    // A level that was never sent makes the sum NaN, which `min` passes over.
    gaussian.min(most).max(least)
}
