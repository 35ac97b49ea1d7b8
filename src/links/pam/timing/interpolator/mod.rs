//! The interpolator: resamples the matched filter's output at the instants that timing recovery sets.

pub mod fast;
pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use crate::dsp::gearbox::Gearbox;
use crate::numeric::{Format, ceil_log2};

/// Gives a *group* of evenly spaced values for each lane, and one for the lane before the first.
///
/// A lane's last value lies `position - reach` samples after the lane's first sample, so that its
/// neighbours have arrived. Interpolation is linear between two sums, or piecewise parabolic with
/// the curvature taken from the two sums outside them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interpolator {
    pub lanes: usize,
    /// Samples in a symbol.
    pub phases: usize,
    /// The samples in a sum: `phases`, or 1 if a matched filter has already combined them.
    pub summed: usize,
    /// Values in a group; it divides twice the `phases`.
    pub group: usize,
    /// Bits of a sample.
    pub bits: u32,
    /// `None` for linear interpolation.
    pub bend: Option<Bend>,
    /// The registers behind its multipliers, ahead of the one for the values.
    pub product_clocks: u32,
}

/// The weight of the parabolic term: `weight * 2^-shift`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bend {
    pub weight: i64,
    pub shift: i32,
}

impl Bend {
    /// The timing loop's, for so many samples per symbol.
    ///
    /// Midway between samples, linear interpolation loses 29% at half the symbol rate with 2
    /// samples per symbol, and 13% with 3. The equaliser cannot track so fast a change in loss.
    pub fn coarse(phases: usize) -> Option<Self> {
        (phases < 4).then_some(Self { weight: 1, shift: phases as i32 - 1 })
    }

    /// One that keeps the gain within 3% of 1 up to half the symbol rate, for an equaliser that is
    /// too slow to follow any of the change.
    pub fn flat(phases: usize) -> Option<Self> {
        let (weight, shift) = *[(3, 3), (5, 4), (1, 2), (1, 2), (1, 2)].get(phases - 2)?;
        Some(Self { weight, shift })
    }
}

impl Interpolator {
    /// Clocks to select and add, and to interpolate.
    pub const LEAST_LATENCY: u32 = 2;
    /// A step of 1/64 sample leaves an error 45 dB under the signal, at two samples a symbol.
    pub const POSITION_FRAC: i32 = 6;

    /// An input, with full scale at 1.
    pub fn sample(&self) -> Format {
        Format::signed(self.bits, self.bits as i32 - 1)
    }

    /// The sampling phase: in samples, within one symbol.
    pub fn position(&self) -> Format {
        Format::range(0, ((self.phases as i128) << Self::POSITION_FRAC) - 1, Self::POSITION_FRAC)
    }

    /// Clocks from the samples to the values.
    pub fn latency(&self) -> u32 {
        Self::LEAST_LATENCY + self.product_clocks
    }

    /// The gearbox for its values, with no register of its own.
    pub fn gearbox(&self) -> Gearbox {
        Gearbox { slots: self.lanes + 1, group: self.group, value: self.output(), registers: 0 }
    }

    /// The fraction bits that the parabolic term adds to the linear one's.
    pub fn bend_bits(&self) -> i32 {
        self.bend.map_or(0, |bend| bend.shift + Self::POSITION_FRAC)
    }

    /// The symbols after a symbol's centre that it may have to read.
    pub fn look_ahead(&self) -> usize {
        if self.phases < 4 { self.reach() } else { 1 }
    }

    /// The sums that it reads on either side of an instant.
    pub fn reach(&self) -> usize {
        1 + usize::from(self.bend.is_some())
    }

    /// How far a lane's last value lies before the lane's last sample, in symbols, at a `position`
    /// in samples.
    pub fn earliness(&self, position: f64) -> f64 {
        ((self.phases - 1 + self.reach()) as f64 - position) / self.phases as f64
    }

    /// The power of two by which a sum is divided, to keep it within -1..1.
    pub fn sum_shift(&self) -> i32 {
        ceil_log2(self.summed) as i32
    }

    /// A value: as fine as a sum, and finer for an ADC of few bits. It saturates.
    pub fn output(&self) -> Format {
        let bits = (self.bits + self.sum_shift() as u32).max(10);
        Format::signed(bits, bits as i32 - 1)
    }

    /// How far value `index` of a group precedes the group's last, in half samples.
    pub fn half_samples_early(&self, index: usize) -> usize {
        (self.group - 1 - index) * 2 * self.phases / self.group
    }

    /// The samples before a word that its first value needs.
    pub fn history(&self) -> usize {
        self.phases + self.half_samples_early(0).div_ceil(2) + self.summed + 2 * (self.reach() - 1)
    }
}
