//! The DMT modem: everything between bits and the datapath, and the datapath in floating point.
//!
//! ```text
//! bits -> scrambler -> CCDM -> bit labels -> amplitudes -> precoder -> IFFT, prefix, clipping
//! bits <- descrambler <- inverse CCDM <- decisions <- decoder <- one tap <- FFT <- synchroniser
//! ```
//!
//! A trellis shaper may follow the labels, and its syndrome former the decisions.
//! A frame is known training symbols, then symbols of payload.

pub mod alphabet;
mod bits;
mod catalog;
mod ccdm;
mod chain;
mod clock;
mod estimate;
pub mod loading;
pub mod mixer;
mod payload;
mod receive;
mod score;
mod signal;
#[cfg(test)]
mod tests;

pub use bits::Bits;
pub use catalog::Catalog;
pub use chain::Chain;
pub use clock::ClockOffset;
pub use estimate::ChannelEstimate;
pub use payload::{Payload, Prbs};
pub use receive::Received;
pub use score::Score;
pub use signal::Signal;

use std::borrow::Cow;

use rayon::prelude::*;

use super::datapath::Datapath;
use super::datapath::one_tap::Entry;
use super::trellis::{self, Trellis};
use loading::Loading;
use mixer::{Mixer, Precoder};
use rustfft::num_complex::Complex64;

/// The bit labels of a QAM point's I and Q, as the de-mapper gives them.
pub type Labels = [u8; 2];

/// The bit positions of one of [`Modem::masks`], which has no gaps.
pub fn mask_places(mask: u8) -> std::ops::Range<u32> {
    mask.trailing_zeros()..u8::BITS - mask.leading_zeros()
}

/// Everything that both ends of a DMT link agree on.
#[derive(Clone, Debug)]
pub struct Modem {
    pub path: Datapath,
    pub sample_rate_hz: f64,
    /// The training symbols and the payload symbols of a frame.
    pub training: usize,
    pub symbols: usize,
    pub precoder: Precoder,
    /// The subcarriers that one matrix mixes.
    pub group_size: usize,
    pub trellis: Option<Trellis>,
    pub loading: Loading,
    /// The noise that the design expects on each subcarrier, after the precoder's decoder.
    pub expected_noise: Vec<f64>,
    /// Whether its Verilog takes and gives bits, with no software.
    pub is_standalone: bool,
}

impl Modem {
    pub fn frame_samples(&self) -> usize {
        (self.training + self.symbols) * self.path.symbol_samples()
    }

    /// A subcarrier's frequency, in cycles a sample.
    pub fn frequency(&self, subcarrier: usize) -> f64 {
        (subcarrier + 1) as f64 / self.path.points as f64
    }

    /// That of the highest subcarrier that carries payload. A precoder spreads it over them all.
    pub fn band(&self) -> f64 {
        let is_spread = self.precoder != Precoder::None;
        let highest = self.loading.tones.iter().rposition(|tone| is_spread || tone.bits() > 0);
        self.frequency(highest.unwrap_or(0))
    }

    /// The pre-FEC bits in a DMT symbol.
    pub fn pre_fec_bits(&self) -> usize {
        (0..self.path.subcarriers)
            .flat_map(|at| self.masks(at))
            .map(|mask| mask.count_ones() as usize)
            .sum()
    }

    /// Masks of those bits in one subcarrier's labels. Trellis shaping spends one sign a step.
    pub fn masks(&self, subcarrier: usize) -> Labels {
        let [i, q] =
            self.loading.tones[subcarrier].axes.each_ref().map(|axis| (1 << axis.bits) - 1);
        let is_spent = self.trellis.is_some() && subcarrier.is_multiple_of(trellis::STEP);
        [i - u8::from(is_spent), q]
    }

    /// The subcarriers in the order in which they take the training's and the payload's bits.
    /// Hardware that deals those out itself goes by its slots.
    fn order(&self) -> Vec<usize> {
        match self.is_standalone {
            true => self.path.slots().into_iter().flatten().collect(),
            false => (0..self.path.subcarriers).collect(),
        }
    }

    /// The pre-FEC bits of whole symbols' unshaped `labels`, in that order.
    pub fn label_bits(&self, labels: &[Labels]) -> Vec<u8> {
        let masks: Vec<Labels> = (0..self.path.subcarriers).map(|at| self.masks(at)).collect();
        let places = payload::places(&masks, self.order(), labels.len() / masks.len());
        places.map(|(axis, place)| labels.as_flattened()[axis] >> place & 1).collect()
    }

    /// Applies the trellis shaper, if any, to the labels of whole symbols of payload.
    pub fn shaped(&self, labels: Vec<Labels>) -> Vec<Labels> {
        let Some(block) = &self.trellis else { return labels };
        let symbols = labels.par_chunks(block.subcarriers);
        symbols.flat_map_iter(|symbol| trellis::model::shape(block, symbol).labels).collect()
    }

    /// Undoes the trellis shaper, if any, with its syndrome former.
    pub fn unshaped<'a>(&self, labels: &'a [Labels]) -> Cow<'a, [Labels]> {
        let Some(block) = &self.trellis else { return labels.into() };
        labels.chunks(block.subcarriers).flat_map(trellis::model::syndrome).collect()
    }

    pub fn mixer(&self) -> Mixer {
        Mixer::interleaved(self.precoder, self.path.subcarriers, self.group_size)
    }

    /// The hardware's table: `taps`, which equalise an unscaled DFT's bins to unit gain, rescaled
    /// for the datapath, and the decision thresholds for this `noise`.
    pub fn table(&self, taps: &[Complex64], noise: &[f64]) -> Vec<Entry> {
        let block = self.path.one_tap();
        let gain = self.path.fft(false).gain() * self.path.precoder_gain();
        let entry = |subcarrier: Option<usize>| {
            // An empty slot's entry is never used, and a copy of another's costs no logic.
            let at = subcarrier.unwrap_or(0);
            let coefficient =
                [taps[at].re, taps[at].im].map(|part| block.coefficient().quantize(part / gain));
            let thresholds = self.loading.tones[at].axes.iter().flat_map(|axis| {
                let unused = std::iter::repeat(f64::INFINITY);
                axis.thresholds(noise[at] / 2.0).into_iter().chain(unused).take(block.thresholds())
            });
            Entry {
                coefficient,
                thresholds: thresholds.map(|it| block.threshold().quantize(it)).collect(),
            }
        };
        self.path.slots().into_iter().map(entry).collect()
    }

    /// The table for the transmitter's own samples, and for the noise that the design expects.
    pub fn default_table(&self) -> Vec<Entry> {
        let taps = vec![Complex64::from(1.0 / self.path.bin_amplitude()); self.path.subcarriers];
        self.table(&taps, &self.loading.assumed(&self.expected_noise))
    }
}
