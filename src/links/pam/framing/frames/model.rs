//! The golden model of what steers the data path through frames.

use std::collections::VecDeque;

use crate::dsp::{Pam, prbs};
use crate::links::pam::framing::Control;
use crate::links::pam::front_end::level_estimator::model::Reading;
use crate::links::pam::front_end::{Normalizer, Settings, Trim, level_estimator, normalizer, trim};
use crate::links::pam::receiver::model::{Core, Status};
use crate::links::pam::sync::model::Detection;
use crate::links::pam::sync::{self, frame_control};
use crate::links::pam::{Receiver, RunTimeRegisters, Schedule};
use crate::numeric::Delay;

#[derive(Clone, Debug)]
pub struct Model {
    pam: Pam,
    estimator: level_estimator::model::Model,
    sync: sync::model::Model,
    trim: Option<Trim>,
    normalizer: Normalizer,
    /// What each word showed, on its way to frame control.
    findings: Delay<(Option<Detection>, Reading)>,
    frame_control: frame_control::model::Model,
    prbs: prbs::model::Model,
    /// The last header's settings, and those on their way back to the front end.
    held: Settings,
    settings: Delay<Settings>,
    /// Schedules and PRBS codes for words yet to come.
    schedules: Delay<(Schedule, Vec<u8>)>,
    /// What the reference port gave for the symbols that are in the look-ahead taps.
    reference: Option<VecDeque<Option<u8>>>,
}

impl Model {
    pub fn new(receiver: &Receiver) -> Self {
        let unscheduled = (Schedule::default(), vec![0; receiver.slots()]);
        Self {
            pam: receiver.frame.pam,
            estimator: level_estimator::model::Model::new(&receiver.estimator()),
            sync: sync::model::Model::new(&receiver.synchronizer()),
            trim: receiver.trim(),
            normalizer: receiver.normalizer(),
            findings: Delay::new(receiver.verdict_lag(), Default::default()),
            frame_control: frame_control::model::Model::new(&receiver.frame_control()),
            prbs: prbs::model::Model::new(&receiver.prbs()),
            held: Settings::NEUTRAL,
            settings: Delay::new(receiver.settings_lag(), Settings::NEUTRAL),
            schedules: Delay::new(receiver.schedule_lag(), unscheduled),
            reference: receiver
                .reference_port
                .then(|| vec![None; receiver.equalizer.lead()].into()),
        }
    }
}

impl Control for Model {
    fn step(&mut self, core: &mut Core, samples: &[i64], reference: Option<&[u8]>) {
        let (schedule, sent) = self.schedules.recycle();
        std::mem::swap(schedule, &mut core.schedule);
        std::mem::swap(sent, &mut core.sent);
        if let Some(given) = &mut self.reference {
            given.extend((0..sent.len()).map(|lane| reference.map(|codes| codes[lane])));
            for code in &mut core.sent {
                *code = given.pop_front().flatten().unwrap_or(*code);
            }
        }

        core.decide(samples, *self.settings.oldest());
        core.deliver_payload(self.pam);

        let reading = self.estimator.step(&core.downsampler.sums);
        let verdict = self.sync.step(&self.estimator.slices, reading.phase);
        let (verdict, reading) = self.findings.shift((verdict, reading));
        let status = core.equalizer.status.diverged_if(core.lacks_tone);
        *schedule = self.frame_control.step(verdict, reading.level, status);
        let header = verdict.filter(|_| self.frame_control.accepted);
        self.prbs.step(header.map(|header| header.end_lane));
        sent.copy_from_slice(&self.prbs.codes);
        if let Some(header) = header {
            self.held = settings(&self.normalizer, self.trim.as_ref(), reading, header);
        }
        self.settings.shift(self.held);
        core.status = Status {
            locked: self.frame_control.locked,
            inverted: core.gain < 0,
            decision_directed: core.equalizer.status.error.decision_directed,
            header: header.map(|_| self.frame_control.position),
        };
    }

    fn set_registers(&mut self, registers: &RunTimeRegisters) {
        self.sync.set_registers(registers);
    }
}

/// The settings from the level estimator's `reading` of a `header`, after any `trim`.
pub fn settings(
    block: &Normalizer,
    trim: Option<&Trim>,
    reading: Reading,
    header: Detection,
) -> Settings {
    let Detection { end_lane, inverted, .. } = header;
    let trimmed = trim.map(|trim| trim::model::correct(trim, reading, end_lane, inverted));
    normalizer::model::settings(block, trimmed.unwrap_or(reading), inverted)
}
