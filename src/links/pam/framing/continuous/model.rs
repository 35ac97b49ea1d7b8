//! The golden model of what steers the data path without frames.

use super::acquisition::{self, Stage};
use super::{Plan, agc, checking, lock_detector, phase_selector};
use crate::dsp::Pam;
use crate::links::pam::framing::Control;
use crate::links::pam::front_end::Settings;
use crate::links::pam::receiver::model::{Core, Status};
use crate::numeric::Delay;

#[derive(Clone, Debug)]
pub struct Model {
    pam: Pam,
    /// With its choices on their way back to the down-sampler.
    selector: Option<(phase_selector::model::Model, Delay<usize>)>,
    phase: usize,
    agc: agc::Model,
    detector: lock_detector::model::Model,
    acquisition: acquisition::model::Model,
    /// The stage on its way back to the down-sampler, to the AGC and to the slicer.
    stages: [Delay<Stage>; 3],
    checker: Option<checking::Model>,
    soft: Vec<i64>,
    was_counting: bool,
}

impl Model {
    pub fn new(plan: &Plan) -> Self {
        let selector = plan.selector.map(|block| {
            (phase_selector::model::Model::new(&block), Delay::new(plan.phase_lag(&block), 0))
        });
        Self {
            pam: plan.detector.pam,
            selector,
            phase: plan.first_phase,
            agc: agc::Model::new(&plan.agc),
            detector: lock_detector::model::Model::new(&plan.detector),
            acquisition: acquisition::model::Model::new(&plan.acquisition),
            stages: plan.stage_lags().map(|lag| Delay::new(lag, Stage::Settling)),
            checker: checking::Model::of(plan),
            soft: vec![0; plan.detector.lanes],
            was_counting: false,
        }
    }

    /// Counts the word, or a loss of synchronisation. Says whether the signal is upside down.
    fn count(&mut self, core: &mut Core) -> bool {
        let (mut counts, mut expected, mut inverted) = (core.status.locked, &core.codes[..], false);
        if let Some(checker) = &mut self.checker {
            checker.step(&core.codes);
            (expected, inverted) = (checker.expected().unwrap_or(expected), checker.is_inverted());
            counts &= checker.expected().is_some();
        }
        let is_lost = std::mem::replace(&mut self.was_counting, counts) && !counts;
        let lanes = if counts { core.codes.len() } else { 0 };
        core.totals.count(self.pam, &core.codes, expected, 0..lanes, is_lost);
        inverted
    }
}

impl Control for Model {
    fn step(&mut self, core: &mut Core, samples: &[i64], _: Option<&[u8]>) {
        let [at_downsampler, at_agc, stage] = self.stages.each_ref().map(|line| *line.oldest());
        let locked = stage.is_locked();
        core.schedule = stage.schedule(core.codes.len());
        let (offset, gain) = self.agc.settings();
        core.decide(samples, Settings { phase: self.phase, offset, gain });
        self.agc.step(&core.downsampler.symbols, at_agc > Stage::Blind);
        core.status =
            Status { locked, decision_directed: stage > Stage::Blind, ..Status::default() };
        core.status.inverted = self.count(core);

        if let Some((selector, choices)) = &mut self.selector {
            let best = choices.shift(selector.step(&core.downsampler.sums));
            if at_downsampler == Stage::Settling {
                self.phase = best;
            }
        }
        self.soft.iter_mut().enumerate().for_each(|(lane, soft)| *soft = core.soft(lane));
        if let Some(verdict) = self.detector.step(&self.soft) {
            self.acquisition.step(verdict.closed_if(core.lacks_tone));
        }
        for line in &mut self.stages {
            line.shift(self.acquisition.stage);
        }
    }
}
