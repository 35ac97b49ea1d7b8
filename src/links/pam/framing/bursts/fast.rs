//! The fast model of what steers the data path through bursts. Each word is a run of its own.

use super::Plan;
use super::model::Steering;
use crate::links::pam::receiver::fast::{Control, DataPath, Reference, Run, RunStatus};
use crate::numeric::Tape;

#[derive(Clone, Debug)]
pub struct Model {
    steering: Steering,
    /// The values that wait, and then those of the batch.
    values: Tape<i32>,
}

impl Model {
    pub fn new(plan: &Plan) -> Self {
        let held = plan.held_words * plan.meter.lanes * plan.group;
        Self { steering: Steering::new(plan), values: Tape::new(held, 0) }
    }
}

impl Control for Model {
    fn run(
        &mut self,
        data: &mut DataPath,
        words: usize,
        _: Reference,
        deliver: &mut dyn FnMut(&Run),
    ) {
        // Behind an interpolator the sums are the values themselves. The data path takes the batch
        // again, as it leaves the wait.
        let count = data.downsampler.sums.len();
        self.values.advance(count).copy_from_slice(&data.downsampler.sums);
        let all = self.values.all();
        data.load(&all[..count]);
        for (word, values) in all[all.len() - count..].chunks_exact(count / words).enumerate() {
            let schedule = self.steering.step(values, data.lacks_tone);
            let Steering { settings, header, ref control, .. } = self.steering;
            data.path.run(
                #[inline(always)]
                || data.extend(word..word + 1, settings).len(),
            );
            data.equalize(&schedule, &[], |_| true);
            data.finish(1);
            let (accepted, inverted) = (header.is_some(), settings.gain < 0);
            let status = RunStatus { accepted, locked: control.locked, inverted };
            deliver(&data.run(1, &schedule, &[], status));
        }
    }
}
