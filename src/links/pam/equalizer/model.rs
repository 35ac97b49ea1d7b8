//! The golden model of the equaliser.

use super::{Equalizer, Samples, Status, adaptation, eye, filter, mse_monitor};
use crate::dsp::Coefficients;
use crate::links::pam::detector::{self, Decisions};
use crate::links::pam::{RunTimeRegisters, Schedule};
use crate::numeric::Delay;

#[derive(Clone, Debug)]
pub struct Model {
    filter: filter::model::Model,
    detector: Box<dyn detector::Model>,
    adaptation: adaptation::model::Model,
    monitor: mse_monitor::model::Model,
    /// A blind equaliser has none: a lock detector watches its outputs.
    eye: Option<eye::model::Model>,
    statuses: Delay<Status>,
    /// The soft values less the ISI that feedback cancels, at the scale of [`Equalizer::fine`].
    pub estimates: Vec<i64>,
    pub decisions: Decisions<u8>,
    pub status: Status,
}

impl Model {
    pub fn new(block: &Equalizer) -> Self {
        Self {
            filter: filter::model::Model::new(block),
            detector: block.detector().model(),
            adaptation: adaptation::model::Model::new(block),
            monitor: mse_monitor::model::Model::new(&block.monitor()),
            eye: (!block.starts_blind).then(|| eye::model::Model::new(&block.eye())),
            statuses: Delay::new(block.status_lag(), Status::default()),
            estimates: vec![0; block.lanes],
            decisions: Decisions { early: vec![0; block.lanes], finals: vec![0; block.lanes] },
            status: Status::default(),
        }
    }

    pub fn set_registers(&mut self, registers: &RunTimeRegisters) {
        self.monitor.set_registers(registers);
        self.eye.iter_mut().for_each(|eye| eye.set_registers(registers));
        self.adaptation.registers = registers.clone();
    }

    /// Takes one word of samples, its schedule and, in training, the Gray codes that were sent.
    pub fn step(&mut self, samples: Samples, schedule: &Schedule, sent: &[u8]) {
        let Self { filter, detector, adaptation, estimates: soft, decisions, .. } = self;
        let (forward, learnt, bias) = adaptation.weights();
        filter.step(samples, forward, bias, soft);
        detector.step(soft, learnt, decisions);
        let &Schedule { adapt, train, blind, .. } = schedule;
        adaptation.measure(&**detector, soft, &decisions.early, train.then_some(sent), blind);
        let (errors, targets) = (&adaptation.errors, &adaptation.targets);
        let eye = self.eye.as_mut().map(|eye| eye.step(errors, targets, adapt, train));
        let error = self.monitor.step(errors, adapt, train || blind);
        self.status = Status { error, eye: eye.unwrap_or_default() };
        adaptation.adapt(filter, soft, schedule, self.statuses.shift(self.status));
    }

    /// A coefficient after the latest word's update, in the format of a weight.
    pub fn adapted(&self, index: usize) -> i64 {
        self.adaptation.adapted(index)
    }

    /// The coefficients that will filter the next word.
    pub fn coefficients(&self) -> Coefficients<f64> {
        self.adaptation.coefficients()
    }
}
