//! The golden model of the receiver, one word at a time.

use std::collections::VecDeque;

use super::Receiver;
use crate::dsp::counter::model::Totals;
use crate::dsp::{Pam, prbs};
use crate::fec::receive_path;
use crate::links::pam::back_end::{demapper, packer};
use crate::links::pam::front_end::normalizer::model::Settings;
use crate::links::pam::front_end::{
    Trim, downsampler, level_estimator, normalizer, resampler, trim,
};
use crate::links::pam::sync::{self, frame_control};
use crate::links::pam::{RunTimeRegisters, Schedule, equalizer, timing};
use crate::numeric::Delay;

/// The receiver after reset.
#[derive(Clone, Debug)]
pub struct Model {
    resampler: Option<resampler::model::Model>,
    pub tracking: Option<timing::model::Model>,
    pub core: Core,
    /// The latest word of samples gave the core a word. Without tracking, each does.
    pub advanced: bool,
}

impl Model {
    pub fn new(receiver: &Receiver) -> Self {
        Self {
            resampler: receiver.resampler.as_ref().map(resampler::model::Model::new),
            tracking: receiver.tracking.map(|plan| timing::model::Model::new(receiver, &plan)),
            core: Core::new(receiver),
            advanced: false,
        }
    }

    /// Sets the run-time registers, on a receiver that has them.
    pub fn set_registers(&mut self, registers: &RunTimeRegisters) {
        self.core.equalizer.set_registers(registers);
        self.core.sync.set_registers(registers);
    }

    /// Whether the next word of samples will give the core a word, and so take a reference.
    pub fn will_advance(&self) -> bool {
        self.tracking.as_ref().is_none_or(timing::model::Model::will_fill)
    }

    /// Takes one word of ADC codes.
    pub fn step(&mut self, samples: &[i64]) {
        self.step_with_reference(samples, None);
    }

    /// The same, with the Gray code that was sent for each symbol of the core's word. It stands in
    /// for the PRBS, if the receiver has a reference port.
    pub fn step_with_reference(&mut self, samples: &[i64], reference: Option<&[u8]>) {
        let samples = self.resampler.as_mut().map_or(samples, |resampler| {
            resampler.step(samples);
            &resampler.outputs
        });
        let word =
            self.tracking.as_mut().map_or(Some(samples), |timing| timing.interpolate(samples));
        self.advanced = word.is_some();
        if let Some(word) = word {
            self.core.step(word, reference);
        }
        if let Some(timing) = &mut self.tracking {
            timing.steer(self.advanced.then_some(&self.core));
        }
    }

    /// The Gray codes of the payload symbols that the latest word of samples gave.
    pub fn payload(&self) -> &[u8] {
        if self.advanced { &self.core.codes[self.core.schedule.payload.clone()] } else { &[] }
    }
}

/// From the down-sampler on. Its public fields are the results for its latest word.
#[derive(Clone, Debug)]
pub struct Core {
    pam: Pam,
    /// The normaliser's values that the equaliser takes, and their stride.
    chosen: Vec<i64>,
    stride: usize,
    pub downsampler: downsampler::model::Model,
    estimator: level_estimator::model::Model,
    sync: sync::model::Model,
    trim: Option<Trim>,
    pub normalizer: normalizer::model::Model,
    pub equalizer: equalizer::model::Model,
    pub frame_control: frame_control::model::Model,
    prbs: prbs::model::Model,
    /// Each header's phase and settings, on their way back to the front end.
    settings: Delay<Option<(usize, Settings)>>,
    /// Schedules and PRBS codes for words yet to come.
    schedules: Delay<(Schedule, Vec<u8>)>,
    /// What the reference port gave for the symbols that are in the look-ahead taps.
    reference: Option<VecDeque<Option<u8>>>,
    pub schedule: Schedule,
    /// The Gray code of each lane, as decided and as expected.
    pub codes: Vec<u8>,
    pub sent: Vec<u8>,
    /// Counts before FEC. With FEC, the ports show the FEC receive path's counts instead.
    pub totals: Totals,
    pub correction: Option<(packer::model::Model, receive_path::model::Model)>,
}

impl Core {
    fn new(receiver: &Receiver) -> Self {
        let codes = vec![0; receiver.slots()];
        Self {
            pam: receiver.frame.pam,
            chosen: vec![0; receiver.equalizer.word_samples()],
            stride: receiver.equalizer_stride(),
            downsampler: downsampler::model::Model::new(&receiver.downsampler),
            estimator: level_estimator::model::Model::new(&receiver.estimator()),
            sync: sync::model::Model::new(&receiver.synchronizer()),
            trim: receiver.trim(),
            normalizer: normalizer::model::Model::new(&receiver.normalizer()),
            equalizer: equalizer::model::Model::new(&receiver.equalizer),
            frame_control: frame_control::model::Model::new(&receiver.frame_control()),
            prbs: prbs::model::Model::new(&receiver.prbs()),
            settings: Delay::new(receiver.settings_lag(), None),
            schedules: Delay::new(receiver.schedule_lag(), (Schedule::default(), codes.clone())),
            reference: receiver
                .reference_port
                .then(|| vec![None; receiver.equalizer.lead()].into()),
            schedule: Schedule::default(),
            sent: codes.clone(),
            codes,
            totals: Totals::default(),
            correction: receiver.correction().map(|(packer, receive_path)| {
                (packer::model::Model::new(&packer), receive_path::model::Model::new(&receive_path))
            }),
        }
    }

    fn step(&mut self, samples: &[i64], reference: Option<&[u8]>) {
        let (phase, settings) = self.settings.oldest().unzip();
        let (schedule, sent) = self.schedules.recycle();
        if let Some(given) = &mut self.reference {
            given.extend((0..sent.len()).map(|lane| reference.map(|codes| codes[lane])));
            for code in sent.iter_mut() {
                *code = given.pop_front().flatten().unwrap_or(*code);
            }
        }

        self.downsampler.step(samples, phase);
        self.normalizer.step(&self.downsampler.symbols, settings);
        for (value, run) in self.chosen.iter_mut().zip(self.normalizer.outputs.chunks(self.stride))
        {
            *value = run[self.stride - 1];
        }
        self.equalizer.step(&self.chosen, schedule, sent);
        demapper::model::demap(&self.equalizer.decisions.finals, &mut self.codes);
        self.totals.count(self.pam, &self.codes, sent, schedule.payload.clone(), schedule.last);
        if let Some((packer, receive_path)) = &mut self.correction {
            receive_path.step(packer.step(&self.codes[schedule.payload.clone()], schedule.last));
        }

        let reading = self.estimator.step(&self.downsampler.sums);
        let verdict = self.sync.step(&self.estimator.slices, reading.phase);
        let ahead = self.frame_control.step(verdict, reading.level, self.equalizer.status);
        let header = verdict.filter(|_| self.frame_control.accepted);
        self.prbs.step(header.map(|header| header.end_lane));

        self.schedule = std::mem::replace(schedule, ahead);
        std::mem::swap(sent, &mut self.sent);
        sent.copy_from_slice(&self.prbs.codes);
        self.settings.shift(header.map(|header| {
            (reading.phase, trim::model::settings(self.trim.as_ref(), reading, header))
        }));
    }
}
