//! The golden model of feed-forward timing recovery.

use super::{Feedforward, arctangent, clock_tone, unwrapper};
use crate::dsp::gearbox;
use crate::links::pam::timing::{self, Recovery, SamplingPoint, Stamp, interpolator};
use crate::numeric::Delay;

/// The blocks beside the data path, from the samples to the sampling points.
#[derive(Clone, Debug)]
pub struct Estimator {
    tone: clock_tone::model::Model,
    arctangent: arctangent::model::Model,
    pub unwrapper: unwrapper::model::Model,
    points: Delay<SamplingPoint>,
}

impl Estimator {
    pub fn new(block: &Feedforward) -> Self {
        let first =
            SamplingPoint { position: 0, count: block.interpolator.lanes, lacks_tone: true };
        Self {
            tone: clock_tone::model::Model::new(&block.clock_tone()),
            arctangent: arctangent::model::Model::new(&block.arctangent()),
            unwrapper: unwrapper::model::Model::new(&block.unwrapper()),
            points: Delay::new(block.lag(), first),
        }
    }

    /// Takes a word of samples, and gives the point for the word that now reaches the interpolator.
    #[inline(always)]
    pub fn step<T: Copy + Into<i64>>(&mut self, samples: &[T]) -> SamplingPoint {
        let estimate = self.arctangent.of(self.tone.step(samples));
        self.points.shift(self.unwrapper.step(estimate))
    }
}

#[derive(Clone, Debug)]
pub struct Model {
    estimator: Estimator,
    held: Delay<Vec<i64>>,
    interpolator: interpolator::model::Model,
    gearbox: gearbox::model::Model,
    lanes: usize,
    stamp: Stamp,
}

impl Model {
    pub fn new(block: &Feedforward) -> Self {
        let (lanes, phases) = (block.interpolator.lanes, block.interpolator.phases);
        Self {
            estimator: Estimator::new(block),
            held: Delay::new(block.held_words() as u32, vec![0; lanes * phases]),
            interpolator: interpolator::model::Model::new(&block.interpolator),
            gearbox: gearbox::model::Model::new(&block.gearbox()),
            lanes,
            stamp: Stamp { lacks_tone: true, ..Stamp::default() },
        }
    }
}

impl timing::Model for Model {
    fn will_fill(&self) -> bool {
        self.gearbox.is_filled_by(self.estimator.points.oldest().count)
    }

    fn interpolate(&mut self, samples: &[i64]) -> Option<(&[i64], Stamp)> {
        let point = self.estimator.step(samples);
        self.stamp = self.stamp.after(point, self.lanes);
        self.interpolator.step(&self.held.shift(samples.to_vec()), point.position);
        let is_full = self.gearbox.step(&self.interpolator.values, point.count);
        is_full.then_some((&self.gearbox.word, self.stamp))
    }

    fn stamp(&self) -> Stamp {
        self.stamp
    }

    fn offset(&self) -> i64 {
        self.estimator.unwrapper.offset()
    }
}
