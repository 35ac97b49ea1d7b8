//! The golden model of timing recovery.

use super::Tracking;
use crate::blocks::framer::model::Schedule;
use crate::blocks::tracker::model::{Aim, Reading};
use crate::blocks::{detector, gearbox, retimer, tracker};
use crate::cores::receiver::Receiver;
use crate::numeric::Delay;

/// Each word of samples takes one [`retime`](Self::retime), and then one [`steer`](Self::steer).
#[derive(Clone, Debug)]
pub struct Model {
    retimer: retimer::model::Model,
    gearbox: gearbox::model::Model,
    detector: detector::model::Model,
    weight: i64,
    /// On their way out of the core, which moves only when it takes a word.
    readings: Delay<Reading>,
    pub tracker: tracker::model::Model,
    aims: Delay<Aim>,
}

impl Model {
    pub fn new(receiver: &Receiver, tracking: &Tracking) -> Self {
        let tracker = tracker::model::Model::new(&tracking.tracker);
        Self {
            retimer: retimer::model::Model::new(&tracking.retimer),
            gearbox: gearbox::model::Model::new(&tracking.gearbox()),
            detector: detector::model::Model::new(&receiver.detector()),
            weight: tracking.weight,
            readings: Delay::new(receiver.timing_age() - 1, Reading::default()),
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

    /// Takes the normalised values and the schedule of that word, if there was one.
    pub fn steer(&mut self, word: Option<(&[i64], &Schedule)>) {
        self.tracker.step(word.map(|(halves, schedule)| {
            let error = self.detector.step(halves) * if schedule.adapt { self.weight } else { 0 };
            self.readings.shift(Reading { error, restart: schedule.restart })
        }));
        self.aims.shift(self.tracker.aim());
    }
}
