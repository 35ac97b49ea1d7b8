//! The streaming datapath of a DMT modem.
//!
//! ```text
//! amplitudes -> [Björck] -> reorder -> IFFT -> clip -> prefix -> DAC
//! ADC -> FFT -> reorder -> one-tap equaliser -> [Björck] -> de-mapper -> bit labels
//! ```
//!
//! A word holds `lanes` samples, or half as many *slots*, each with one subcarrier or none.

pub mod bjorck;
pub mod model;
pub mod one_tap;
pub mod ports;
pub mod receiver;
pub mod reorder;
pub mod transmitter;

use crate::dsp::fft::Fft;
use crate::dsp::symbol_timing::{Stage, SymbolTiming};
use crate::hdl::{Builder, Fault, Value};
use crate::numeric::Format;
use bjorck::{Bjorck, Sequence};
use one_tap::OneTap;
use reorder::Reorder;

/// Everything that the models and the RTL of both ends have in common.
#[derive(Clone, Debug, PartialEq)]
pub struct Datapath {
    pub points: usize,
    /// The cyclic prefix in samples, a whole number of words.
    pub prefix: usize,
    /// Subcarrier `k` is bin `k + 1`.
    pub subcarriers: usize,
    pub lanes: usize,
    /// The datapath's format, in which a subcarrier of unit power has a magnitude of about 1.
    pub word: Format,
    /// The format of the DAC and the ADC. Full scale is 1.
    pub converter: Format,
    pub axis_bits: u32,
    /// The clipping ratio: full scale over the signal's RMS.
    pub crest: f64,
    /// The groups interleave: with G of them, group `g` has subcarriers `g`, `g + G` and so on.
    pub bjorck: Option<Sequence>,
}

impl Datapath {
    /// The clocks from the IFFT's output to the DAC, for clipping and the cyclic prefix.
    const PREFIX_LATENCY: u32 = 2;

    /// The slots in a word.
    pub fn slot_lanes(&self) -> usize {
        self.lanes / 2
    }

    /// The samples of a symbol with its prefix.
    pub fn symbol_samples(&self) -> usize {
        self.points + self.prefix
    }

    /// The words of a symbol with its prefix.
    pub fn period(&self) -> usize {
        self.symbol_samples() / self.lanes
    }

    pub fn prefix_words(&self) -> usize {
        self.prefix / self.lanes
    }

    /// The subcarrier in each slot of a symbol's words.
    pub fn slots(&self) -> Vec<Option<usize>> {
        let size = self.bjorck.map_or(self.subcarriers, |sequence| sequence.size);
        let (groups, padded) = (self.subcarriers / size, size.next_multiple_of(self.slot_lanes()));
        let of_group = |group| {
            (0..padded).map(move |member| (member < size).then_some(member * groups + group))
        };
        (0..groups).flat_map(of_group).collect()
    }

    /// The words that hold a symbol's slots.
    pub fn slot_words(&self) -> usize {
        self.slots().len() / self.slot_lanes()
    }

    pub fn fft(&self, is_inverse: bool) -> Fft {
        Fft { points: self.points, lanes: self.lanes, word: self.word, is_inverse }
    }

    pub fn precoder(&self, is_decoder: bool) -> Option<Bjorck> {
        let (sequence, lanes, word) = (self.bjorck?, self.slot_lanes(), self.word);
        Some(Bjorck { sequence, groups: self.subcarriers / sequence.size, lanes, word, is_decoder })
    }

    pub fn one_tap(&self) -> OneTap {
        OneTap { lanes: self.slot_lanes(), word: self.word, axis_bits: self.axis_bits }
    }

    /// From the slots to the IFFT's order, or from the FFT's to the slots.
    fn reorder(&self, to_bins: bool) -> Reorder {
        let (fft, slots) = (self.fft(to_bins), self.slots());
        let bins: Vec<Option<usize>> =
            (0..self.points / 2).map(|index| fft.bin(index).checked_sub(1)).collect();
        let (from, to) = if to_bins { (slots, bins) } else { (bins, slots) };
        let mut place_of = vec![None; self.points / 2];
        for (place, subcarrier) in from.into_iter().enumerate() {
            subcarrier.into_iter().for_each(|subcarrier| place_of[subcarrier] = Some(place));
        }
        let sources = to.into_iter().map(|subcarrier| place_of[subcarrier?]).collect();
        Reorder { lanes: self.slot_lanes(), word: self.word, sources }
    }

    pub fn precoder_gain(&self) -> f64 {
        self.precoder(false).map_or(1.0, |block| block.gain())
    }

    /// The DAC's RMS over its target, for unit-power subcarriers and an unscaled IFFT output.
    fn overdrive(&self) -> f64 {
        self.crest
            * self.precoder_gain()
            * self.fft(true).gain()
            * (self.subcarriers as f64 / 2.0).sqrt()
    }

    /// The right shift, in bits, from the IFFT's samples to the DAC's.
    pub fn dac_shift(&self) -> i32 {
        libm::log2(self.overdrive()).floor() as i32
    }

    /// The RMS amplitude, above 1/2 and at most 1, at which the transmitter takes its subcarriers.
    pub fn amplitude(&self) -> f64 {
        f64::from(self.dac_shift()).exp2() / self.overdrive()
    }

    /// The magnitude of a unit-power subcarrier's bin in an unscaled DFT of the DAC's samples.
    pub fn bin_amplitude(&self) -> f64 {
        self.points as f64 / (self.crest * (2.0 * self.subcarriers as f64).sqrt())
    }

    /// The input of either end: the first word after a reset begins a symbol.
    pub fn start(&self) -> Stage {
        Stage { timing: SymbolTiming { period: self.period(), lag: 0 }, age: 0 }
    }

    /// Where slots that are at this `stage` leave any precoder, or its decoder.
    pub fn after_precoder(&self, stage: Stage) -> Stage {
        self.precoder(false).map_or(stage, |block| stage.after(block.lag(), block.latency()))
    }

    /// Where the transmitter's samples leave, for precoded slots that are at this `stage`.
    pub fn at_dac(&self, stage: Stage) -> Stage {
        let fft = self.fft(true);
        let words = self.reorder(true).lag() + fft.lag() + fft.words() - self.prefix_words();
        stage.after(words, Reorder::LATENCY + fft.latency() - Fft::INPUT_AGE + Self::PREFIX_LATENCY)
    }

    /// Where the receiver has each slot's bin.
    pub fn at_slots(&self) -> Stage {
        let fft = self.fft(false);
        let words = self.prefix_words() + fft.lag() + self.reorder(false).lag();
        self.start().after(words, fft.latency() + Reorder::LATENCY)
    }

    /// Where the transmitter's samples leave.
    pub fn transmitter_delay(&self) -> Stage {
        self.at_dac(self.after_precoder(self.start()))
    }

    /// Where the receiver's labels leave.
    pub fn receiver_delay(&self) -> Stage {
        let equalized = self.at_slots().after(0, OneTap::EQUALIZER_LATENCY);
        self.after_precoder(equalized).after(0, OneTap::DEMAPPER_LATENCY + 1)
    }

    /// The receiver's clocks from a symbol's last sample to its last labels.
    pub fn latency(&self) -> u32 {
        (self.receiver_delay().clock() + self.slot_words() - self.period()) as u32
    }

    /// Places any precoder, or its decoder, behind the `values` at this `stage`.
    pub fn precode(
        &self,
        m: &mut Builder,
        is_decoder: bool,
        values: &[Value],
        stage: Stage,
    ) -> Result<Vec<Value>, Fault> {
        let Some(block) = self.precoder(is_decoder) else { return Ok(values.to_vec()) };
        let module = bjorck::rtl::build(&block, stage.timing)?;
        Ok(m.instance("bjorck", &module, stage.age, &[("values", &values)])["mixed"].to_vec())
    }

    /// Opens the top module of one end.
    pub fn top(&self, name: &str, purpose: &str) -> Builder {
        let mut m = Builder::new(name, purpose);
        m.parameter("FFT", format!("{} points, and a prefix of {}", self.points, self.prefix));
        m.parameter("subcarriers", self.subcarriers);
        m.dimension("lane", self.lanes);
        m.parameter(
            "words in a symbol",
            format!("{}, of which {} hold slots", self.period(), self.slot_words()),
        );
        m
    }
}
