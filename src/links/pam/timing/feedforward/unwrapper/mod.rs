//! The unwrapper: from each window's phase to a smooth sampling position, and its slips.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use crate::links::pam::timing::interpolator::Interpolator;
use crate::links::pam::timing::offset_meter::OffsetMeter;
use crate::numeric::{Format, ceil_log2};

/// An alpha-beta filter on the phase, in symbols modulo 1.
///
/// The *residual* is the filter's prediction less the estimate, taken to the nearest turn: that is
/// the unwrapping. Each word takes a share off the residual, and a smaller one corrects the *drift*.
/// Both shares shrink in *gears* as a tone lasts, as those of a least-squares line would.
#[derive(Clone, Copy, Debug)]
pub struct Unwrapper {
    pub lanes: usize,
    /// Samples in a symbol.
    pub phases: usize,
    /// Without it, each estimate is taken as it is, and the drift outlasts the tone.
    pub smoothing: Option<Smoothing>,
    /// The words from the middle of an estimate's window to the word that is sampled with it.
    pub horizon: f64,
    pub product_clocks: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Smoothing {
    /// The words of tone before the first gear that smooths.
    pub delay: usize,
    /// The shifts of that gear and of the last.
    pub shifts: [i32; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gear {
    /// A word takes `2^-shift` off the residual, and `2^-drift_shift` of it off the drift.
    pub shift: i32,
    pub drift_shift: i32,
    /// The words of tone after which the next gear follows.
    pub until: usize,
}

impl Unwrapper {
    /// Clocks for the phase's step, the residual, the smoothed phase, and its wrap.
    pub const LATENCY: u32 = 4;
    /// Word `n` has the drift from word `n - DRIFT_LAG`.
    pub const DRIFT_LAG: u32 = 3;
    /// The sampling phase, in symbols.
    pub const PHASE: Format =
        Format::unsigned(Interpolator::POSITION_FRAC as u32, Interpolator::POSITION_FRAC);
    /// The fraction bits of the residual that correct the drift.
    pub const COARSE_FRAC: i32 = 14;
    /// The symbols over which the drift is averaged in the gear that does not smooth.
    const UNSMOOTHED_SYMBOLS: usize = 1 << 15;
    /// The tone counts as there once coherent windows lead the others by the first of these, in
    /// symbols. The lead stops at the second, and the tone is gone when none is left.
    const LEAD_SYMBOLS: [usize; 2] = [512, 6144];

    /// The gears in turn. The first takes each estimate as it is, and the others are critically damped.
    pub fn gears(&self) -> Vec<Gear> {
        let drift_shift = ceil_log2(Self::UNSMOOTHED_SYMBOLS / self.lanes) as i32;
        let Some(Smoothing { delay, shifts: [first, last] }) = self.smoothing else {
            return vec![Gear { shift: 0, drift_shift, until: 0 }];
        };
        let smoothing = (first..=last).map(|shift| Gear {
            shift,
            drift_shift: 2 * shift + 2,
            until: delay + (8 << shift),
        });
        [Gear { shift: 0, drift_shift, until: delay }].into_iter().chain(smoothing).collect()
    }

    /// [`Self::LEAD_SYMBOLS`] in words.
    pub fn lead_words(&self) -> [usize; 2] {
        Self::LEAD_SYMBOLS.map(|symbols| symbols.div_ceil(self.lanes))
    }

    pub fn offset_meter(&self) -> OffsetMeter {
        OffsetMeter { lanes: self.lanes, units: 1, product_clocks: self.product_clocks }
    }

    /// The age of the clock offset.
    pub fn offset_age(&self) -> u32 {
        Self::DRIFT_LAG + self.offset_meter().latency()
    }

    /// From half a symbol early to half a symbol late.
    pub fn residual(&self) -> Format {
        let shift = self.smoothing.map_or(0, |it| it.shifts[1]);
        let frac = (Self::COARSE_FRAC + shift).max(self.offset_meter().coarse_drift().frac());
        Format::signed(frac as u32, frac)
    }

    /// In symbols a word, and fine enough for its smallest correction.
    pub fn drift(&self) -> Format {
        let shift = self.gears().iter().map(|gear| gear.drift_shift).max().unwrap_or(0);
        self.offset_meter().drift(Self::COARSE_FRAC + shift)
    }

    /// The horizon to five bits, which takes two adders at most: a raw integer and its fraction bits.
    pub fn rounded_horizon(&self) -> (i64, i32) {
        let frac = 4 - libm::ilogb(self.horizon.abs().max(1.0));
        (libm::scalbn(self.horizon, frac).round() as i64, frac)
    }

    pub fn position(&self) -> Format {
        Format::range(0, ((self.phases as i128) << Self::PHASE.frac()) - 1, Self::PHASE.frac())
    }

    /// The symbols in a word.
    pub fn count(&self) -> Format {
        Format::range(self.lanes as i128 - 1, self.lanes as i128 + 1, 0)
    }
}
