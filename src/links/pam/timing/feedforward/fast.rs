//! The fast model of feed-forward timing recovery. Nothing comes back from the core, so that takes
//! all the words of a batch at once.

use super::Feedforward;
use super::model::Estimator;
use crate::links::pam::timing::{FastCore, FastModel, Recovery, Samples, Stamp, interpolator};
use crate::numeric::Tape;
use crate::simd::Path;

#[derive(Clone, Debug)]
pub struct Model {
    path: Path,
    lanes: usize,
    /// The values in a symbol.
    group: usize,
    estimator: Estimator,
    /// The samples that wait, and then those of the batch.
    held: Tape<i32>,
    interpolator: interpolator::fast::Model,
    /// The values that the core has not taken, and the stamp of each full word of them.
    values: Vec<i32>,
    stamps: Vec<Stamp>,
    latest: Stamp,
}

impl Model {
    pub fn new(block: &Feedforward, path: Path) -> Self {
        let interpolator::Interpolator { lanes, phases, group, .. } = block.interpolator;
        Self {
            path,
            lanes,
            group,
            estimator: Estimator::new(block),
            held: Tape::new(block.held_words() * lanes * phases, 0),
            interpolator: interpolator::fast::Model::new(&block.interpolator),
            values: Vec::new(),
            stamps: Vec::new(),
            latest: Stamp::default(),
        }
    }

    #[inline(always)]
    fn interpolate<T: Copy + Into<i64>>(&mut self, samples: &[T], words: usize) {
        for (held, &sample) in self.held.advance(samples.len()).iter_mut().zip(samples) {
            *held = sample.into() as i32;
        }
        self.interpolator.load(&self.held.all()[..samples.len()]);
        for (word, samples) in samples.chunks_exact(samples.len() / words).enumerate() {
            let (point, held) = (self.estimator.step(samples), self.values.len());
            self.values.resize(held + point.count * self.group, 0);
            self.interpolator.interpolate(word, point.position, &mut self.values[held..]);
            self.latest = self.latest.after(point, self.lanes);
            let fills = self.values.len() >= (self.stamps.len() + 1) * self.word_values();
            self.stamps.extend(fills.then_some(self.latest));
        }
    }

    fn word_values(&self) -> usize {
        (self.lanes + 1) * self.group
    }
}

impl FastModel for Model {
    fn push(&mut self, samples: Samples, words: usize, core: FastCore) {
        self.path.run(
            #[inline(always)]
            || match samples {
                Samples::Codes(codes) => self.interpolate(codes, words),
                Samples::Filtered(values) => self.interpolate(values, words),
            },
        );
        let mut taken = 0;
        for stamps in self.stamps.chunk_by(|a, b| a.lacks_tone == b.lacks_tone) {
            let count = stamps.len() * self.word_values();
            core(&self.values[taken..][..count], stamps, &mut |_| {});
            taken += count;
        }
        self.values.drain(..taken);
        self.stamps.clear();
    }
}
