//! The golden model of timing recovery.

use super::Tracking;
use crate::blocks::detector::Method;
use crate::blocks::tracker::model::{Aim, Reading};
use crate::blocks::{Pam, detector, gearbox, precursor, retimer, tracker};
use crate::cores::receiver::Receiver;
use crate::cores::receiver::model::Core;
use crate::numeric::Delay;

/// Each word of samples takes one [`retime`](Self::retime), and then one [`steer`](Self::steer).
#[derive(Clone, Debug)]
pub struct Model {
    retimer: retimer::model::Model,
    gearbox: gearbox::model::Model,
    detector: detector::model::Model,
    method: Method,
    /// The detector's inputs.
    values: Vec<i64>,
    guides: Vec<i64>,
    weight: i64,
    /// On their way out of the core, which moves only when it takes a word.
    readings: Delay<Reading>,
    /// The precursor check, and its requests on the same way.
    precursor: Option<(precursor::model::Model, Delay<bool>)>,
    pam: Pam,
    pub tracker: tracker::model::Model,
    aims: Delay<Aim>,
}

impl Model {
    pub fn new(receiver: &Receiver, tracking: &Tracking) -> Self {
        let tracker = tracker::model::Model::new(&tracking.tracker);
        Self {
            retimer: retimer::model::Model::new(&tracking.retimer),
            gearbox: gearbox::model::Model::new(&tracking.gearbox()),
            detector: detector::model::Model::new(&receiver.detector(tracking.method)),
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
            aims: Delay::new(Tracking::LAG, tracker.aim()),
            tracker,
        }
    }

    /// Whether the next word of samples completes one for the core.
    pub fn will_fill(&self) -> bool {
        self.gearbox.is_filled_by(self.aims.oldest().count)
    }

    /// Gives the word for the core, if `samples` complete one.
    pub fn retime(&mut self, samples: &[i64]) -> Option<&[i64]> {
        let Aim { position, count } = *self.aims.oldest();
        self.retimer.step(samples, position);
        self.gearbox.step(&self.retimer.values, count).then_some(&self.gearbox.word)
    }

    /// Takes the core as that word left it, if there was one.
    pub fn steer(&mut self, core: Option<&Core>) {
        let reading = core.map(|core| {
            let error = self.detect(core) * if core.schedule.adapt { self.weight } else { 0 };
            let reading = Reading { error, restart: core.schedule.restart, slip: false };
            Reading { slip: self.check_precursor(core), ..self.readings.shift(reading) }
        });
        self.tracker.step(reading);
        self.aims.shift(self.tracker.aim());
    }

    /// After [`detect`](Self::detect), which leaves each symbol's value in Gardner's guides.
    fn check_precursor(&mut self, core: &Core) -> bool {
        let Some((check, requests)) = &mut self.precursor else { return false };
        let is_positive = |code: &u8| code >> (self.pam.bits() - 1) == 1;
        let signs: Vec<bool> = core.sent.iter().map(is_positive).collect();
        requests.shift(check.step(&self.guides, &signs, core.schedule.train && core.schedule.adapt))
    }

    fn detect(&mut self, core: &Core) -> i64 {
        let normalized = &core.normalizer.outputs;
        for (slot, symbol) in normalized.chunks(normalized.len() / self.values.len()).enumerate() {
            (self.values[slot], self.guides[slot]) = match self.method {
                Method::Gardner => (symbol[0], symbol[1]),
                Method::MuellerMuller => {
                    let codes = if core.schedule.train { &core.sent } else { &core.codes };
                    (symbol[symbol.len() - 1], Pam::index_of(codes[slot]).into())
                }
            };
        }
        self.detector.step(&self.values, &self.guides)
    }
}
