//! The eye monitor: whether the equaliser's outputs can be taken for data.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use crate::dsp::Pam;
use crate::hdl::tree_stages;
use crate::numeric::Format;

/// Two cumulative sum (CUSUM) tests on the errors, and a test for decisions that stand still.
///
/// Each sum adds the errors past a threshold, takes off the share that it allows, and stays within
/// its format. So it sinks to the bottom while the true share is lower, and else rises to the top.
///
/// An error is *wrong* if it passes a threshold of the slicer. Only training can tell, since the error
/// from a decision stays inside the margin. An error is *far* if it passes 5/8 of the margin. That
/// needs no training: 3/8 of the errors on noise are far, and fewer in an open eye.
#[derive(Clone, Copy, Debug)]
pub struct Eye {
    pub lanes: usize,
    pub pam: Pam,
    pub error: Format,
    /// The fewest words of training that it is sure to see before its verdict counts.
    pub training_words: usize,
    /// A threshold of the error monitor that a user has set takes the place of its own verdict.
    pub has_registers: bool,
    /// Any number of wrong errors is readable, for a receiver whose output is only to be scored.
    pub passes_closed_eye: bool,
}

impl Eye {
    /// Shares are multiples of `2^-SHARE_FRAC`.
    const SHARE_FRAC: i32 = 5;
    /// A sum holds `2^SUM_BITS` errors. At a BER of 0.05, chance keeps it over half for about one
    /// symbol in a million at worst.
    const SUM_BITS: u32 = 5;

    /// The first so many lanes' errors are counted.
    pub fn watched(&self) -> usize {
        self.lanes.min(32)
    }

    /// The bits after the point that are compared: the last is about a tenth of the margin.
    pub fn coarse_frac(&self) -> i32 {
        self.error.frac().min(3 + self.pam.bits() as i32)
    }

    fn coarse_margin(&self) -> f64 {
        libm::scalbn(self.pam.margin(), self.coarse_frac())
    }

    /// The least coarse magnitude of a wrong error.
    pub fn wrong_from(&self) -> i64 {
        self.coarse_margin().round() as i64
    }

    /// The least coarse magnitude of a far error.
    pub fn far_from(&self) -> i64 {
        (self.coarse_margin() * 0.625).round() as i64
    }

    /// The format of both sums. It has just the fraction that the allowances need.
    pub fn sum(&self) -> Format {
        let frac = Self::SHARE_FRAC - self.watched().trailing_zeros() as i32;
        Format::unsigned(Self::SUM_BITS + frac as u32, frac)
    }

    /// The wrong errors that a word may have, as a raw sum. That is a BER of 0.07 to
    /// 0.12, far from both the 0.05 that must pass and the 30% of symbols of a closed eye.
    pub fn wrong_allowance(&self) -> i64 {
        let share = [4, 6, 7][self.pam.bits() as usize - 1];
        self.allowance(if self.passes_closed_eye { 1 << Self::SHARE_FRAC } else { share })
    }

    /// The far errors that a word may have. An eye must be well clear of noise to count as open, and
    /// all but equal it to close again, so that a link between the two does not flicker.
    pub fn far_allowance(&self, is_open: bool) -> i64 {
        let of_noise = 1.0 - self.far_from() as f64 / self.coarse_margin();
        let of_noise = libm::scalbn(of_noise, Self::SHARE_FRAC).round() as i64;
        self.allowance(of_noise - if is_open { 1 } else { 4 })
    }

    /// Whether an open eye lets the taps follow the decisions. Two levels are open up to a BER of
    /// 0.05, where that would raise the gain until the error monitor sees divergence.
    pub fn vouches_for_decisions(&self) -> bool {
        self.pam.levels > 2
    }

    fn allowance(&self, share: i64) -> i64 {
        (share * self.watched() as i64) >> (Self::SHARE_FRAC - self.sum().frac())
    }

    /// The signal is readable while the sum of wrong errors is under this.
    pub fn readable_below(&self) -> i64 {
        (self.sum().max() as i64 + 1) / 2
    }

    /// That sum starts each frame above the limit, though no further than a noisy link can come
    /// down in the shortest training.
    pub fn wrong_preset(&self) -> i64 {
        let descent = self.wrong_allowance() * self.training_words as i64 / 4;
        self.readable_below() + descent.min(self.readable_below() / 2)
    }

    /// The comparisons, their count, the sums and the flags.
    pub fn latency(&self) -> u32 {
        3 + tree_stages(self.watched()).min(2)
    }
}
