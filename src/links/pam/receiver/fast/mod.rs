//! The fast model of the receiver. It gives the same bits as [`model`](super::model).
//!
//! Blocks that depend only on the samples take a whole batch first. The data path then takes it in
//! *runs*: words that share their schedule.

mod data_path;
#[cfg(test)]
mod tests;

pub use data_path::{DataPath, Run, RunStatus};

use std::fmt::Debug;

use dyn_clone::DynClone;

use super::Receiver;
use crate::links::pam::front_end::resampler;
use crate::links::pam::timing::{FastModel, Samples, Stamp};
use crate::simd::Path;

/// Few enough symbols for a batch to stay in the cache.
const BATCH_SYMBOLS: usize = 1024;

/// Maps a symbol's index since reset to its code on the reference port, if any.
pub type Reference<'a> = Option<&'a dyn Fn(usize) -> Option<u8>>;

/// The fast model of everything in the core but its data path.
pub(crate) trait Control: Debug + DynClone + Send {
    /// Takes the batch of `words` that `data` has loaded through it, and hands on each run.
    fn run(
        &mut self,
        data: &mut DataPath,
        words: usize,
        reference: Reference,
        deliver: &mut dyn FnMut(&Run),
    );
}

dyn_clone::clone_trait_object!(Control);

/// The receiver after reset.
#[derive(Clone, Debug)]
pub struct Model {
    path: Path,
    batch_words: usize,
    word_samples: usize,
    resampler: Option<resampler::fast::Model>,
    timing: Option<Box<dyn FastModel>>,
    data: DataPath,
    control: Box<dyn Control>,
}

impl Model {
    pub fn new(receiver: &Receiver, path: Path) -> Self {
        Self {
            path,
            batch_words: BATCH_SYMBOLS / receiver.slots(),
            word_samples: receiver.word_samples(),
            resampler: receiver.resampler.as_ref().map(resampler::fast::Model::new),
            timing: receiver.recovery.map(|recovery| recovery.fast_model(receiver, path)),
            data: DataPath::new(receiver, path),
            control: receiver.framing.fast_control(receiver, path),
        }
    }

    /// Takes whole words of ADC codes, and hands each run of the core's words to `deliver`. With
    /// timing recovery, each word of the run comes with its stamp.
    pub fn push(
        &mut self,
        codes: &[i64],
        reference: Reference,
        deliver: &mut dyn FnMut(&Run, &[Stamp]),
    ) {
        let mut resampler = self.resampler.take();
        for batch in codes.chunks(self.batch_words * self.word_samples) {
            let words = batch.len() / self.word_samples;
            match &mut resampler {
                None => self.receive((Samples::Codes(batch), words), reference, deliver),
                Some(resampler) => {
                    self.path.run(
                        #[inline(always)]
                        || resampler.run(batch),
                    );
                    let samples = Samples::Filtered(&resampler.outputs);
                    self.receive((samples, words), reference, deliver);
                }
            }
        }
        self.resampler = resampler;
    }

    /// Takes a batch on from behind any resampler.
    fn receive(
        &mut self,
        (samples, words): (Samples, usize),
        reference: Reference,
        deliver: &mut dyn FnMut(&Run, &[Stamp]),
    ) {
        let Self { timing, data, control, .. } = self;
        let Some(timing) = timing else {
            match samples {
                Samples::Codes(codes) => data.load(codes),
                Samples::Filtered(values) => data.load(values),
            }
            return control.run(data, words, reference, &mut |run| deliver(run, &[]));
        };
        timing.push(samples, words, &mut |values, mut stamps, observe| {
            data.lacks_tone = stamps.first().is_some_and(|stamp| stamp.lacks_tone);
            data.load(values);
            control.run(data, stamps.len(), reference, &mut |run| {
                observe(run);
                deliver(run, stamps.split_off(..run.words.len()).unwrap_or_default());
            });
        });
    }
}
