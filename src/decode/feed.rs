//! What goes into the receiver, word by word.

use super::resample::Resampler;
use super::waveform::BLOCK;
use crate::cores::receiver::Receiver;
use crate::error::Result;
use crate::link::quantize;

/// ADC codes from reset. Its own time starts at 0 with the first, and is counted in symbols.
pub struct Feed<'a> {
    pub resampler: Resampler<'a>,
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
    /// Hands the first `words` to `take`, each with its reference if it has one.
    pub fn play(
        &self,
        receiver: &Receiver,
        words: usize,
        mut take: impl FnMut(&[i64], Option<&[u8]>),
    ) -> Result<()> {
        let never = |codes: &[i64], reference: Option<&[u8]>| {
            take(codes, reference);
            None::<()>
        };
        self.play_until(receiver, words, never).map(drop)
    }

    /// The same, up to the first word for which `take` returns something.
    pub fn play_until<T>(
        &self,
        receiver: &Receiver,
        words: usize,
        mut take: impl FnMut(&[i64], Option<&[u8]>) -> Option<T>,
    ) -> Result<Option<T>> {
        let (width, lanes) = (receiver.word_samples(), receiver.lanes());
        let (mut codes, mut reference) = (Vec::new(), vec![0; lanes]);
        for first in (0..words).step_by(BLOCK / width) {
            let count = (BLOCK / width).min(words - first) * width;
            let mut samples = self.resampler.read((first * width) as i64, count)?;
            samples.iter_mut().for_each(|sample| *sample = *sample * self.gain + self.offset);
            let preamble = self.preamble.iter().skip(first * width);
            samples.iter_mut().zip(preamble).for_each(|(sample, &value)| *sample = value);
            codes.clear();
            quantize(receiver.adc().sample, &samples, &mut codes);
            for (word, codes) in (first..).zip(codes.chunks_exact(width)) {
                let known = self.known.as_ref();
                let is_given = known.is_some_and(|known| known.fill(word * lanes, &mut reference));
                if let Some(found) = take(codes, is_given.then_some(&reference)) {
                    return Ok(Some(found));
                }
            }
        }
        Ok(None)
    }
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

    /// Fills in the codes of a word that starts with symbol `first`, if any of them trains.
    fn fill(&self, first: usize, codes: &mut [u8]) -> bool {
        let trains = first + codes.len() > self.start && first < self.end();
        if trains {
            (first..).zip(codes).for_each(|(symbol, code)| *code = self.code(symbol).unwrap_or(0));
        }
        trains
    }
}
