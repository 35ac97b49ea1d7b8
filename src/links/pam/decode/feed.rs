//! What goes into the receiver, word by word.

use super::clock::MOST_OFFSET;
use crate::capture::resample::Resampler;
use crate::capture::waveform::BLOCK;
use crate::channel::quantize;
use crate::error::Result;
use crate::links::pam::receiver::Receiver;
use crate::links::pam::receiver::model::Model;

/// ADC codes from reset. Its own time starts at 0 with the first, and is counted in symbols.
pub struct Feed<'a> {
    pub resampler: Resampler<'a>,
    /// The sample from which another resampler takes over.
    pub sequel: Option<(usize, Resampler<'a>)>,
    /// A sample, with full scale at 1, is `gain` times the resampler's output plus `offset`.
    pub gain: f64,
    pub offset: f64,
    /// Samples that take the place of the first ones.
    pub preamble: Vec<f64>,
    pub known: Option<Known>,
    pub words: usize,
}

/// The training symbols, for the reference port.
#[derive(Clone, Debug)]
pub struct Known {
    /// The symbols that the down-sampler completes before the first of them.
    pub start: usize,
    pub codes: Vec<u8>,
}

impl Feed<'_> {
    /// Hands the first `words` to `take`.
    pub fn play(
        &self,
        receiver: &Receiver,
        words: usize,
        mut take: impl FnMut(&[i64]),
    ) -> Result<()> {
        let never = |codes: &[i64]| {
            take(codes);
            None::<()>
        };
        self.play_until(receiver, words, never).map(drop)
    }

    /// The same, up to the first word for which `take` returns something.
    pub fn play_until<T>(
        &self,
        receiver: &Receiver,
        words: usize,
        mut take: impl FnMut(&[i64]) -> Option<T>,
    ) -> Result<Option<T>> {
        let (width, mut codes) = (receiver.word_samples(), Vec::new());
        for first in (0..words).step_by(BLOCK / width) {
            let count = (BLOCK / width).min(words - first) * width;
            let mut samples = self.samples(first * width, count)?;
            samples.iter_mut().for_each(|sample| *sample = *sample * self.gain + self.offset);
            let preamble = self.preamble.iter().skip(first * width);
            samples.iter_mut().zip(preamble).for_each(|(sample, &value)| *sample = value);
            codes.clear();
            quantize(receiver.adc().sample, &samples, &mut codes);
            if let Some(found) = codes.chunks_exact(width).find_map(&mut take) {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    fn samples(&self, start: usize, count: usize) -> Result<Vec<f64>> {
        let Some((change, sequel)) = &self.sequel else {
            return self.resampler.read(start as i64, count);
        };
        let before = change.saturating_sub(start).min(count);
        let mut samples = self.resampler.read(start as i64, before)?;
        samples.extend(sequel.read((start + before) as i64, count - before)?);
        Ok(samples)
    }
}

/// The words of samples in which the core of `receiver` is sure to take `symbols`.
pub fn words_for(receiver: &Receiver, symbols: usize) -> usize {
    let slips = (symbols as f64 * MOST_OFFSET) as usize + 2 * receiver.slots();
    (symbols + receiver.tracking.map_or(0, |_| slips)).div_ceil(receiver.lanes())
}

/// The model, with the training at its reference port.
pub struct Driver<'a> {
    pub model: Model,
    known: Option<&'a Known>,
    reference: Vec<u8>,
    is_given: bool,
    /// The symbols that the core has taken.
    taken: usize,
}

impl<'a> Driver<'a> {
    pub fn new(receiver: &Receiver, known: Option<&'a Known>) -> Self {
        let reference = vec![0; receiver.slots()];
        Self { model: Model::new(receiver), known, reference, is_given: false, taken: 0 }
    }

    /// Takes a word of samples. If that gives the core a word, says how many symbols came before.
    pub fn step(&mut self, codes: &[i64]) -> Option<usize> {
        let (first, known) = (self.taken, self.known.filter(|_| self.model.will_advance()));
        self.is_given = known.is_some_and(|known| known.fill(first, &mut self.reference));
        self.model.step_with_reference(codes, self.is_given.then_some(&self.reference));
        self.taken += usize::from(self.model.advanced) * self.reference.len();
        self.model.advanced.then_some(first)
    }

    /// What the reference port took with the latest word.
    pub fn reference(&self) -> Option<&[u8]> {
        self.is_given.then_some(&self.reference)
    }
}

/// The equaliser's input in the core's latest word.
pub fn equalizer_input(receiver: &Receiver, model: &Model) -> Vec<f64> {
    let (stride, word) = (receiver.equalizer_stride(), receiver.equalizer.word());
    model.core.normalizer.outputs.chunks(stride).map(|run| word.real(run[stride - 1])).collect()
}

impl Known {
    /// The code of a completed symbol, if it trains.
    pub fn code(&self, symbol: usize) -> Option<u8> {
        self.codes.get(symbol.checked_sub(self.start)?).copied()
    }

    /// The first symbol after the training.
    pub fn end(&self) -> usize {
        self.start + self.codes.len()
    }

    /// What the reference port takes with a completed symbol, in words of `lanes`.
    pub fn at_port(&self, symbol: usize, lanes: usize) -> Option<u8> {
        self.trains(symbol - symbol % lanes, lanes).then(|| self.code(symbol).unwrap_or(0))
    }

    /// Whether any of `count` symbols from `first` on trains.
    fn trains(&self, first: usize, count: usize) -> bool {
        first + count > self.start && first < self.end()
    }

    /// Fills in the codes of a word that starts with symbol `first`, if any of them trains.
    fn fill(&self, first: usize, codes: &mut [u8]) -> bool {
        let trains = self.trains(first, codes.len());
        if trains {
            (first..).zip(codes).for_each(|(symbol, code)| *code = self.code(symbol).unwrap_or(0));
        }
        trains
    }
}
