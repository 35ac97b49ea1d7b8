//! The golden model of the timing loop.

use super::error_detector::{self, Method};
use super::loop_filter::model::Reading;
use super::{Tracking, loop_filter, precursor};
use crate::dsp::{Pam, gearbox};
use crate::links::pam::Receiver;
use crate::links::pam::receiver::model::Core;
use crate::links::pam::timing::{self, Recovery, SamplingPoint, Stamp, interpolator};
use crate::numeric::Delay;

#[derive(Clone, Debug)]
pub struct Model {
    interpolator: interpolator::model::Model,
    gearbox: gearbox::model::Model,
    detector: error_detector::model::Model,
    method: Method,
    /// The timing error detector's inputs.
    values: Vec<i64>,
    guides: Vec<i64>,
    weight: i64,
    /// Timing errors in the core's pipeline, which advances only when the core takes a word.
    readings: Delay<Reading>,
    /// The precursor check, and its slip requests in the same pipeline.
    precursor: Option<(precursor::model::Model, Delay<bool>)>,
    pam: Pam,
    loop_filter: loop_filter::model::Model,
    points: Delay<SamplingPoint>,
    lanes: usize,
    /// That of the latest word of samples.
    stamp: Stamp,
}

impl Model {
    pub fn new(receiver: &Receiver, tracking: &Tracking) -> Self {
        let loop_filter = loop_filter::model::Model::new(&tracking.loop_filter);
        Self {
            interpolator: interpolator::model::Model::new(&tracking.interpolator),
            gearbox: gearbox::model::Model::new(&tracking.gearbox()),
            detector: error_detector::model::Model::new(
                &receiver.timing_error_detector(tracking.method),
            ),
            method: tracking.method,
            values: vec![0; receiver.slots()],
            guides: vec![0; receiver.slots()],
            weight: tracking.weight,
            readings: Delay::new(receiver.timing_age(tracking.method) - 1, Reading::default()),
            precursor: tracking.precursor.map(|check| {
                (
                    precursor::model::Model::new(&check),
                    Delay::new(receiver.slip_age(&check) - 1, false),
                )
            }),
            pam: receiver.frame.pam,
            points: Delay::new(Tracking::LAG, loop_filter.point()),
            loop_filter,
            lanes: receiver.lanes(),
            stamp: Stamp::default(),
        }
    }

    /// Call after [`detect`](Self::detect), which leaves Gardner's on-time samples in `guides`.
    fn check_precursor(&mut self, core: &Core) -> bool {
        let Some((check, requests)) = &mut self.precursor else { return false };
        let is_positive = |code: &u8| code >> (self.pam.bits() - 1) == 1;
        let signs: Vec<bool> = core.sent.iter().map(is_positive).collect();
        requests.shift(check.step(&self.guides, &signs, core.schedule.train && core.schedule.adapt))
    }

    fn detect(&mut self, core: &Core) -> i64 {
        let normalized = &core.normalized;
        for (slot, symbol) in normalized.chunks(normalized.len() / self.values.len()).enumerate() {
            (self.values[slot], self.guides[slot]) = match self.method {
                Method::Gardner => (symbol[0], symbol[1]),
                Method::MuellerMuller => {
                    let level = match core.schedule.train {
                        true => Pam::index_of(core.sent[slot]),
                        false => core.equalizer.decisions.early[slot],
                    };
                    (symbol[symbol.len() - 1], level.into())
                }
            };
        }
        self.detector.step(&self.values, &self.guides)
    }
}

impl timing::Model for Model {
    fn will_fill(&self) -> bool {
        self.gearbox.is_filled_by(self.points.oldest().count)
    }

    fn interpolate(&mut self, samples: &[i64]) -> Option<(&[i64], Stamp)> {
        let point @ SamplingPoint { position, count, .. } = *self.points.oldest();
        self.stamp = self.stamp.after(point, self.lanes);
        self.interpolator.step(samples, position);
        let is_full = self.gearbox.step(&self.interpolator.values, count);
        is_full.then_some((&self.gearbox.word, self.stamp))
    }

    fn steer(&mut self, core: Option<&Core>) {
        let reading = core.map(|core| {
            let error = self.detect(core) * if core.schedule.adapt { self.weight } else { 0 };
            let reading = Reading { error, restart: core.schedule.restart, slip: false };
            Reading { slip: self.check_precursor(core), ..self.readings.shift(reading) }
        });
        self.loop_filter.step(reading);
        self.points.shift(self.loop_filter.point());
    }

    fn stamp(&self) -> Stamp {
        self.stamp
    }

    fn offset(&self) -> i64 {
        self.loop_filter.offset()
    }
}
