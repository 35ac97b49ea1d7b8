//! The eye monitor: whether the equaliser's outputs can be taken for data.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use crate::dsp::Pam;
use crate::hdl::tree_stages;
use crate::numeric::Format;

/// Two cumulative sum (CUSUM) tests on the errors, and a test for constant decisions.
///
/// Each saturating sum counts the errors past a threshold, minus an allowed rate. So it falls to
/// zero while the true rate is lower, and otherwise rises to full scale.
///
/// An error is *wrong* if it crosses a slicer threshold. Only training shows that, since the error
/// from a decision stays inside the decision margin. It is *far* if it exceeds 5/8 of that margin,
/// which needs no training: on pure noise 3/8 of the errors are far, and in an open eye fewer.
#[derive(Clone, Copy, Debug)]
pub struct Eye {
    pub lanes: usize,
    pub pam: Pam,
    pub error: Format,
    /// The fewest words of training that it sees before its flags are used.
    pub training_words: usize,
    /// An MSE threshold that is set in a run-time register overrides this monitor's matching flag.
    pub has_registers: bool,
    /// Report `readable` at any error rate, for a receiver whose output is only to be scored.
    pub passes_closed_eye: bool,
}

impl Eye {
    /// Allowed rates are multiples of `2^-SHARE_FRAC`.
    const SHARE_FRAC: i32 = 5;
    /// A sum holds `2^SUM_BITS` errors. At a BER of 0.05, chance keeps it over half for about one
    /// symbol in a million at worst.
    const SUM_BITS: u32 = 5;

    /// How many lanes, from lane 0, have their errors counted.
    pub fn watched(&self) -> usize {
        self.lanes.min(32)
    }

    /// The fraction bits that are compared: the LSB is about a tenth of the decision margin.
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

    /// The wrong errors allowed per word, as a raw sum: a BER of 0.07 to 0.12. That is far from
    /// both a BER of 0.05, which must pass, and a closed eye's 30% of wrong symbols.
    pub fn wrong_allowance(&self) -> i64 {
        let share = [4, 6, 7][self.pam.bits() as usize - 1];
        self.allowance(if self.passes_closed_eye { 1 << Self::SHARE_FRAC } else { share })
    }

    /// The far errors allowed per word, with hysteresis: the eye opens well below the rate on pure
    /// noise and closes just below it, so that a marginal signal does not toggle the flag.
    pub fn far_allowance(&self, is_open: bool) -> i64 {
        let of_noise = 1.0 - self.far_from() as f64 / self.coarse_margin();
        let of_noise = libm::scalbn(of_noise, Self::SHARE_FRAC).round() as i64;
        self.allowance(of_noise - if is_open { 1 } else { 4 })
    }

    /// Whether an open eye permits decision-directed adaptation. PAM-2 counts as open up to a BER
    /// of 0.05, where adapting would raise the gain until the MSE monitor sees divergence.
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

    /// That sum's value at the start of each frame: above the limit, but close enough for a noisy
    /// signal to bring it down within the shortest training.
    pub fn wrong_preset(&self) -> i64 {
        let descent = self.wrong_allowance() * self.training_words as i64 / 4;
        self.readable_below() + descent.min(self.readable_below() / 2)
    }

    /// Clocks for the comparisons, their count, the sums and the flags.
    pub fn latency(&self) -> u32 {
        3 + tree_stages(self.watched()).min(2)
    }
}
