//! The fast model of what steers the data path without frames.
//!
//! The AGC reads no decision, so it runs ahead of the equaliser. The stage changes only with a
//! block of the lock detector, so a run ends there at the latest.

use std::ops::Range;

use super::acquisition::{self, Stage};
use super::{Plan, agc, checking, lock_detector, phase_selector};
use crate::links::pam::front_end::Settings;
use crate::links::pam::receiver::fast::{Control, DataPath, Reference, Run, RunStatus};
use crate::numeric::Delay;
use crate::simd::Path;

#[derive(Clone, Debug)]
pub struct Model {
    path: Path,
    /// With its choices on their way back to the down-sampler.
    selector: Option<(phase_selector::fast::Model, Delay<usize>)>,
    phase: usize,
    agc: agc::Model,
    detector: lock_detector::fast::Model,
    acquisition: acquisition::model::Model,
    /// The stage on its way back to the down-sampler, to the AGC and to the slicer. It enters with
    /// the word after the one that set it, so each line is a word shorter than its lag.
    stages: [Delay<Stage>; 3],
    checker: Option<checking::Model>,
}

impl Model {
    pub fn new(plan: &Plan, soft_frac: i32, path: Path) -> Self {
        let selector = plan.selector.map(|block| {
            (phase_selector::fast::Model::new(&block), Delay::new(plan.phase_lag(&block), 0))
        });
        Self {
            path,
            selector,
            phase: plan.first_phase,
            agc: agc::Model::new(&plan.agc),
            detector: lock_detector::fast::Model::new(&plan.detector, soft_frac),
            acquisition: acquisition::model::Model::new(&plan.acquisition),
            stages: plan.stage_lags().map(|lag| Delay::new(lag - 1, Stage::Settling)),
            checker: checking::Model::of(plan),
        }
    }

    /// Makes a run of the first of `words` that have the slicer's `stage`, and returns its length.
    #[inline(always)]
    fn gather(&mut self, data: &mut DataPath, words: Range<usize>, stage: Stage) -> usize {
        for word in words.clone() {
            if *self.stages[2].oldest() != stage {
                return word - words.start;
            }
            let latest = self.acquisition.stage;
            let [at_downsampler, at_agc, _] = self.stages.each_mut().map(|line| line.shift(latest));
            let (offset, gain) = self.agc.settings();
            let symbols = data.extend(word..word + 1, Settings { phase: self.phase, offset, gain });
            self.agc.step(symbols, at_agc > Stage::Blind);
            if let Some((selector, choices)) = &mut self.selector {
                let best = choices.shift(selector.choices[word]);
                if at_downsampler == Stage::Settling {
                    self.phase = best;
                }
            }
        }
        words.len()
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
        let (path, lanes, mut first) = (self.path, data.lanes, 0);
        if let Some((selector, _)) = &mut self.selector {
            path.run(
                #[inline(always)]
                || selector.run(&data.downsampler.sums),
            );
        }
        while first < words {
            let (stage, end) =
                (*self.stages[2].oldest(), words.min(first + self.detector.words_left()));
            let count = path.run(
                #[inline(always)]
                || self.gather(data, first..end, stage),
            );
            let schedule = stage.schedule(lanes);
            data.equalize(&schedule, &[], |_| true);
            let codes = data.finish(count);
            if let Some(checker) = &mut self.checker {
                codes.chunks_exact(lanes).for_each(|word| checker.step(word));
            }
            let verdict = path.run(
                #[inline(always)]
                || self.detector.run(&data.equalizer.estimates()[..count * lanes]),
            );
            if let Some(verdict) = verdict {
                self.acquisition.step(verdict.closed_if(data.lacks_tone));
            }
            let inverted = self.checker.as_ref().is_some_and(checking::Model::is_inverted);
            let status = RunStatus { accepted: false, locked: stage.is_locked(), inverted };
            deliver(&data.run(count, &schedule, &[], status));
            first += count;
        }
    }
}
