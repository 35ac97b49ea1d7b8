//! The golden model of what steers the data path through frames.

use std::collections::VecDeque;

use crate::dsp::{Pam, prbs};
use crate::links::pam::framing::Control;
use crate::links::pam::front_end::normalizer::model::Settings;
use crate::links::pam::front_end::{Trim, level_estimator, normalizer, trim};
use crate::links::pam::receiver::model::{Core, Status};
use crate::links::pam::sync::{self, frame_control};
use crate::links::pam::{Receiver, RunTimeRegisters, Schedule};
use crate::numeric::Delay;

#[derive(Clone, Debug)]
pub struct Model {
    pam: Pam,
    estimator: level_estimator::model::Model,
    sync: sync::model::Model,
    trim: Option<Trim>,
    normalizer: normalizer::model::Model,
    frame_control: frame_control::model::Model,
    prbs: prbs::model::Model,
    /// Each header's phase and settings, on their way back to the front end.
    settings: Delay<Option<(usize, Settings)>>,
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
            normalizer: normalizer::model::Model::new(&receiver.normalizer()),
            frame_control: frame_control::model::Model::new(&receiver.frame_control()),
            prbs: prbs::model::Model::new(&receiver.prbs()),
            settings: Delay::new(receiver.settings_lag(), None),
            schedules: Delay::new(receiver.schedule_lag(), unscheduled),
            reference: receiver
                .reference_port
                .then(|| vec![None; receiver.equalizer.lead()].into()),
        }
    }
}

impl Control for Model {
    fn step(&mut self, core: &mut Core, samples: &[i64], reference: Option<&[u8]>) {
        let (phase, settings) = self.settings.oldest().unzip();
        let (schedule, sent) = self.schedules.recycle();
        std::mem::swap(schedule, &mut core.schedule);
        std::mem::swap(sent, &mut core.sent);
        if let Some(given) = &mut self.reference {
            given.extend((0..sent.len()).map(|lane| reference.map(|codes| codes[lane])));
            for code in &mut core.sent {
                *code = given.pop_front().flatten().unwrap_or(*code);
            }
        }

        core.downsampler.step(samples, phase);
        self.normalizer.step(&core.downsampler.symbols, settings);
        core.normalized.copy_from_slice(&self.normalizer.outputs);
        core.decide();
        let Schedule { ref payload, last, .. } = core.schedule;
        core.totals.count(self.pam, &core.codes, &core.sent, payload.clone(), last);
        if let Some((packer, receive_path)) = &mut core.correction {
            receive_path.step(packer.step(&core.codes[payload.clone()], last));
        }

        let reading = self.estimator.step(&core.downsampler.sums);
        let verdict = self.sync.step(&self.estimator.slices, reading.phase);
        *schedule = self.frame_control.step(verdict, reading.level, core.equalizer.status);
        let header = verdict.filter(|_| self.frame_control.accepted);
        self.prbs.step(header.map(|header| header.end_lane));
        sent.copy_from_slice(&self.prbs.codes);
        self.settings.shift(header.map(|header| {
            (reading.phase, trim::model::settings(self.trim.as_ref(), reading, header))
        }));
        core.status = Status {
            locked: self.frame_control.locked,
            inverted: self.normalizer.inverted(),
            decision_directed: core.equalizer.status.error.decision_directed,
            header: header.map(|_| self.frame_control.position),
        };
    }

    fn set_registers(&mut self, registers: &RunTimeRegisters) {
        self.sync.set_registers(registers);
    }
}
