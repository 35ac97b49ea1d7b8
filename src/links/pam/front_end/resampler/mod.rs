//! The matched filter and resampler: from any rational rate to four phases of each symbol.

pub mod fast;
pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use crate::dsp::Srrc;
use crate::hdl::tree_stages;
use crate::numeric::{Format, Ratio, ceil_log2};

/// Filters to two outputs per symbol, and interpolates the midpoints between them. Output `m` is at
/// time `(m - 3) / 4 - span / 2`, in symbols from the first sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Resampler {
    /// A multiple of the ratio's denominator.
    pub lanes: usize,
    pub pulse: Srrc,
    pub samples_per_symbol: Ratio,
    pub adc_bits: u32,
}

impl Resampler {
    /// Outputs for each symbol. One of them is within an eighth of a symbol of any instant.
    pub const PHASES: usize = 4;

    /// The midpoint interpolator's inner and outer taps, over 32. Its gain is within 3% of 1 up to
    /// half the symbol rate, so phase selection is not biased against the midpoints.
    pub const MIDPOINT: [i64; 2] = [19, -3];
    pub const MIDPOINT_FRAC: i32 = 5;

    /// ADC samples in a word.
    pub fn word_samples(&self) -> usize {
        self.samples_per_symbol.of(self.lanes)
    }

    /// The samples before a word that its first output needs.
    pub fn history(&self) -> usize {
        self.samples_per_symbol.of(self.pulse.span)
    }

    /// An ADC code, with full scale at 1.
    pub fn sample(&self) -> Format {
        Format::signed(self.adc_bits, self.adc_bits as i32 - 1)
    }

    /// An output, on the same scale and two bits finer. It saturates.
    pub fn output(&self) -> Format {
        Format::signed(self.adc_bits + 2, self.sample().frac() + 2)
    }

    /// A coefficient's fraction bits. The rounding error stays 40 dB under the signal.
    pub fn coefficient_frac(&self) -> i32 {
        7 + ceil_log2(self.samples_per_symbol.to_f64().ceil() as usize) as i32
    }

    /// The raw coefficients at `2 k` taps per symbol, for `k / l` samples per symbol. Each
    /// polyphase branch (every `2 l`th tap) sums to exactly 1; otherwise a DC offset would become a
    /// ripple that no later block could remove.
    pub fn coefficients(&self) -> Vec<i64> {
        let (ratio, one) = (self.samples_per_symbol, f64::from(self.coefficient_frac()).exp2());
        let (taps, stride) = (self.pulse.taps(2 * ratio.numerator()), 2 * ratio.denominator());
        let mut raws = vec![0; taps.len()];
        for first in 0..stride {
            let set = || (first..taps.len()).step_by(stride);
            let exact = |tap: usize| taps[tap] / ratio.to_f64() * one;
            let share = (one - set().map(exact).sum::<f64>()) / set().len() as f64;
            set().for_each(|tap| raws[tap] = (exact(tap) + share).round() as i64);

            // Give the rounding residue to the coefficients with the largest rounding errors.
            let missing = one as i64 - set().map(|tap| raws[tap]).sum::<i64>();
            let room = |&tap: &usize| (exact(tap) - raws[tap] as f64) * missing.signum() as f64;
            let mut order: Vec<usize> = set().collect();
            order.sort_by(|a, b| room(b).total_cmp(&room(a)));
            for &tap in order.iter().take(missing.unsigned_abs() as usize) {
                raws[tap] += missing.signum();
            }
        }
        raws
    }

    /// Clocks for the products, the adder tree and the requantisation.
    pub fn filter_latency(&self) -> u32 {
        tree_stages(self.history() + 1) + 2
    }

    /// Clocks for the filter, then for the midpoints' pre-adders and their weighting.
    pub fn latency(&self) -> u32 {
        self.filter_latency() + 2
    }
}
