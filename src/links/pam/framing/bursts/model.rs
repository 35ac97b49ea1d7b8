//! The golden model of what steers the data path through bursts.

use super::burst_control::model::Finding;
use super::{Plan, burst_control, burst_meter};
use crate::dsp::{Pam, prbs};
use crate::links::pam::framing::Control;
use crate::links::pam::front_end::{Reciprocal, Settings, reciprocal};
use crate::links::pam::receiver::model::{Core, Status};
use crate::links::pam::sync::model::Detection;
use crate::links::pam::{Schedule, sync};
use crate::numeric::Delay;

/// The blocks beside the data path. Nothing comes back to them from it.
#[derive(Clone, Debug)]
pub struct Steering {
    group: usize,
    meter: burst_meter::model::Model,
    reciprocal: Reciprocal,
    sync: sync::model::Model,
    pub control: burst_control::model::Model,
    /// The readings of earlier words.
    means: Delay<i64>,
    level: i64,
    pub settings: Settings,
    /// The header that the latest word held.
    pub header: Option<Detection>,
}

impl Steering {
    pub fn new(plan: &Plan) -> Self {
        Self {
            group: plan.group,
            meter: burst_meter::model::Model::new(&plan.meter),
            reciprocal: plan.reciprocal,
            sync: sync::model::Model::new(&plan.sync),
            control: burst_control::model::Model::new(&plan.control),
            means: Delay::new(plan.mean_lag, 0),
            level: 0,
            settings: Settings { phase: plan.group - 1, ..Settings::NEUTRAL },
            header: None,
        }
    }

    /// Takes a word of `values`, and schedules the one that now leaves the wait.
    pub fn step<T: Copy + Into<i64>>(&mut self, values: &[T], lacks_tone: bool) -> Schedule {
        let on_time = values.iter().skip(self.group - 1).step_by(self.group);
        let (mean, level) = self.meter.step(on_time.map(|&value| value.into()));
        let (mean, last_level) =
            (self.means.shift(mean), std::mem::replace(&mut self.level, level));
        self.header = self.sync.step(&self.meter.slices, 0).filter(|header| header.certain);
        if let Some(Detection { inverted, .. }) = self.header {
            let gain = reciprocal::model::gain(&self.reciprocal, last_level);
            (self.settings.offset, self.settings.gain) =
                (mean, if inverted { -gain } else { gain });
        }
        let end_lane = self.header.map(|header| header.end_lane);
        self.control.step(Finding { end_lane, level: last_level, lacks_tone })
    }
}

#[derive(Clone, Debug)]
pub struct Model {
    pam: Pam,
    steering: Steering,
    prbs: prbs::model::Model,
    held: Delay<Vec<i64>>,
}

impl Model {
    pub fn new(plan: &Plan) -> Self {
        Self {
            pam: plan.prbs.pam,
            steering: Steering::new(plan),
            prbs: prbs::model::Model::new(&plan.prbs),
            held: Delay::new(plan.held_words as u32, vec![0; plan.meter.lanes * plan.group]),
        }
    }
}

impl Control for Model {
    fn step(&mut self, core: &mut Core, samples: &[i64], _: Option<&[u8]>) {
        core.schedule = self.steering.step(samples, core.lacks_tone);
        let Steering { header, settings, ref control, .. } = self.steering;
        self.prbs.step(header.map(|header| header.end_lane));
        core.sent.copy_from_slice(&self.prbs.codes);
        core.decide(&self.held.shift(samples.to_vec()), settings);
        core.deliver_payload(self.pam);
        core.status = Status {
            locked: control.locked,
            inverted: settings.gain < 0,
            decision_directed: control.locked,
            header: header.map(|_| control.position),
        };
    }
}
