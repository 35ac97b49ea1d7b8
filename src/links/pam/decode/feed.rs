//! What goes into the receiver, word by word.

use super::clock::MOST_OFFSET;
use crate::capture::resample::Resampler;
use crate::capture::waveform::BLOCK;
use crate::channel::quantize;
use crate::error::Result;
use crate::links::pam::Receiver;
use crate::links::pam::engines::Known;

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

impl Feed<'_> {
    /// Passes the first `words` words of ADC codes to `take`.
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

/// The input words that ensure `symbols` symbols reach the core, allowing for timing slips.
pub fn words_for(receiver: &Receiver, symbols: usize) -> usize {
    let slips = (symbols as f64 * MOST_OFFSET) as usize + 2 * receiver.slots();
    (symbols + receiver.recovery.map_or(0, |_| slips)).div_ceil(receiver.lanes())
}
