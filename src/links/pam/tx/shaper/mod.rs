//! The Nyquist shaper: a polyphase pulse filter made of tables and adders.

pub mod model;
pub mod rtl;
#[cfg(test)]
mod tests;

use crate::dsp::{Pam, Srrc};
use crate::hdl::tree_stages;
use crate::numeric::{Format, Ratio, ceil_log2};

/// For `k / l` samples per symbol it interpolates by `k` and decimates by `l`, computing only the
/// outputs that are kept. A symbol's pulse peaks `span / 2` symbols after it goes in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shaper {
    /// A multiple of `l`.
    pub lanes: usize,
    pub pam: Pam,
    pub pulse: Srrc,
    pub samples_per_symbol: Ratio,
    pub dac_bits: u32,
}

impl Shaper {
    /// DAC samples in a word.
    pub fn word_samples(&self) -> usize {
        self.samples_per_symbol.of(self.lanes)
    }

    /// A DAC code, with full scale at 1.
    pub fn sample(&self) -> Format {
        Format::signed(self.dac_bits, self.dac_bits as i32 - 1)
    }

    /// A table entry's fraction bits: all entries' rounding errors add up to at most half an LSB.
    pub fn entry_frac(&self) -> i32 {
        self.sample().frac() + ceil_log2(self.most_terms()) as i32
    }

    /// The amplitude of an outer level. The worst run of symbols then just fills the DAC's
    /// range, so the output neither clips nor wraps.
    pub fn gain(&self) -> f64 {
        let phases = self.samples_per_symbol.numerator();
        let taps = self.pulse.taps(phases);
        let peak = |phase| taps.iter().skip(phase).step_by(phases).map(|tap| tap.abs()).sum();
        let rounding = self.most_terms() as f64 * f64::from(-self.entry_frac() - 1).exp2();
        let full_scale = self.sample().real(self.sample().max() as i64);
        (full_scale - rounding) / (0..phases).map(peak).fold(0.0, f64::max)
    }

    /// For each tap at `k` per symbol, its raw product with each level.
    pub fn entries(&self) -> Vec<Vec<i64>> {
        let (gain, format) = (self.gain(), Format::signed(32, self.entry_frac()));
        let products = |tap: f64| {
            let levels = 0..self.pam.levels as u8;
            levels.map(|level| format.quantize(gain * tap * self.pam.amplitude(level))).collect()
        };
        self.pulse.taps(self.samples_per_symbol.numerator()).into_iter().map(products).collect()
    }

    /// Clocks for the tables, the adder tree and the rounding.
    pub fn latency(&self) -> u32 {
        tree_stages(self.most_terms()) + 2
    }

    fn most_terms(&self) -> usize {
        self.pulse.span + 1
    }
}
