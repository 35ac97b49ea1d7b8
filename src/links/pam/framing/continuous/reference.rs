//! The continuous receiver in floating point, a symbol at a time and without a pipeline.
//!
//! It has the hardware's time constants, and takes its stages by the same rules.

use super::Plan;
use super::acquisition::{self, Stage};
use super::agc::START_GAIN;
use super::agc::feedback::FeedbackAgc;
use super::lock_detector::model::Counts;
use crate::contract::receiver::{Batch, Status, SymbolReceiver};
use crate::error::Result;
use crate::links::pam::Receiver;
use crate::links::pam::reference::equalizer::Equalizer;
use crate::links::pam::reference::matched_filter::{Filtered, MatchedFilter};
use crate::links::pam::reference::normalizer::Normalizer;
use crate::links::pam::reference::timing::{Gains, TimingLoop};
use crate::numeric::{Delay, Format};

pub struct Reference {
    receiver: Receiver,
    filter: MatchedFilter,
    /// The filter's outputs so far, and the ADC's samples.
    filtered: usize,
    taken: u64,
    timing: Option<TimingLoop>,
    /// Without a loop: the phase in use, and the mean step from one symbol to the next at each.
    phase: usize,
    steps: Vec<f64>,
    earlier_symbol: Delay<f64>,
    earlier_half: Delay<f64>,
    normalizer: Normalizer<f64>,
    equalizer: Equalizer<f64>,
    /// The lock detector sees one symbol in so many, which makes its blocks the hardware's.
    stride: usize,
    signs: u32,
    counts: Counts,
    acquisition: acquisition::model::Model,
    /// The symbols so far, and those that were delivered, with the loop's slide over them.
    index: usize,
    delivered: (f64, f64),
}

impl Reference {
    pub fn new(receiver: &Receiver, plan: &Plan) -> Self {
        let (adc, block, gains) = (receiver.adc(), &receiver.equalizer, Gains::of(receiver));
        let parts = if gains.is_some() { 1 } else { block.spacing };
        let filter = MatchedFilter::new(adc.samples_per_symbol, adc.pulse, parts);
        let phases = filter.phases();
        Self {
            receiver: receiver.clone(),
            filter,
            filtered: 0,
            taken: 0,
            timing: gains.map(|gains| TimingLoop::new(gains, phases, block.lead())),
            phase: 0,
            steps: vec![0.0; phases],
            earlier_symbol: Delay::new(phases as u32, 0.0),
            earlier_half: Delay::new(phases.div_ceil(2) as u32, 0.0),
            normalizer: Normalizer { offset: 0.0, gain: START_GAIN as f64 },
            equalizer: Equalizer::new(block, plan.precoding),
            stride: (plan.detector.lanes / plan.detector.watched()).max(1),
            signs: 0,
            counts: Counts::default(),
            acquisition: acquisition::model::Model::new(&plan.acquisition),
            index: 0,
            delivered: (0.0, 0.0),
        }
    }

    /// The equaliser's input half a symbol before a sampling instant and at it, if one has come.
    fn sample(&mut self, Filtered { whole, part }: Filtered) -> Option<[f64; 2]> {
        if let Some(timing) = &mut self.timing {
            return timing.push(whole, part);
        }
        let (phase, step) =
            (self.filtered % self.steps.len(), (whole - self.earlier_symbol.shift(whole)).abs());
        self.steps[phase] += (step - self.steps[phase]) / 512.0;
        self.filtered += 1;
        if self.acquisition.stage == Stage::Settling && self.steps[phase] > self.steps[self.phase] {
            self.phase = phase;
        }
        let halves = [self.earlier_half.shift(part), part];
        (phase == self.phase).then_some(halves)
    }

    /// Takes one symbol through the AGC and the equaliser. Gives its output and its Gray code.
    fn equalize(&mut self, halves: [f64; 2]) -> (f64, u8) {
        let (stage, block) = (self.acquisition.stage, &self.receiver.equalizer);
        let normalized = halves.map(|half| self.normalizer.apply(half).clamp(-4.0, 4.0));
        let estimate = self.equalizer.filter(&normalized[2 - block.spacing..]);
        let decision = self.equalizer.decide();
        match stage {
            Stage::Settling => self.equalizer.restart(),
            Stage::Blind => self.equalizer.start_blind(decision.amplitude),
            Stage::Proving | Stage::Refining => self.equalizer.train(decision.amplitude),
            Stage::Tracking => self.equalizer.track(decision.amplitude),
        }
        if let Some(timing) = &mut self.timing {
            let error = timing.detect(&self.normalizer, decision.amplitude);
            if stage == Stage::Settling { timing.forget_drift() } else { timing.steer(error) }
        }

        let rate = libm::exp2(-f64::from(FeedbackAgc::SHIFTS[usize::from(stage > Stage::Blind)]));
        let Normalizer { offset, gain } = &mut self.normalizer;
        *offset += rate * (halves[1] - *offset);
        *gain *= 1.0 + rate * (block.pam.mean_magnitude() - normalized[1].abs());
        *gain = gain.clamp(0.25, 64.0);

        self.signs = self.signs << 1 | u32::from(estimate < 0.0);
        if self.index.is_multiple_of(self.stride) {
            // Taps that have run away leave no number, which must count as a closed eye.
            self.counts.add(block.pam.margin(), estimate.abs().min(4.0), self.signs);
        }
        if let Some(verdict) = self.counts.verdict(block.pam) {
            self.acquisition.step(verdict);
        }
        (estimate, decision.code)
    }

    fn slide(&self) -> f64 {
        self.timing.as_ref().map_or(0.0, |timing| timing.slide)
    }
}

impl SymbolReceiver for Reference {
    fn input(&self) -> (Format, usize) {
        self.receiver.input()
    }

    fn push(&mut self, codes: &[i64], deliver: &mut dyn FnMut(&Batch)) -> Result<()> {
        let (adc, mut outputs) = (self.receiver.adc(), Vec::new());
        let filter = adc.pulse.map_or(0.5, |pulse| pulse.span as f64 / 2.0 + 1.0);
        let delay = filter + self.receiver.equalizer.lead() as f64;
        for &code in codes {
            self.filter.push(adc.sample.real(code), &mut outputs);
            self.taken += 1;
            for output in outputs.drain(..) {
                let (slide, locked) = (self.slide(), self.acquisition.stage > Stage::Proving);
                let Some(halves) = self.sample(output) else { continue };
                let (estimate, code) = self.equalize(halves);
                self.index += 1;
                if !locked {
                    continue;
                }
                self.delivered = (self.delivered.0 + 1.0, self.delivered.1 + self.slide() - slide);
                let now = self.taken as f64 / adc.samples_per_symbol.to_f64();
                deliver(&Batch {
                    codes: &[code],
                    soft: &|_| estimate,
                    coefficients: &|| self.equalizer.coefficients(),
                    index: self.index,
                    centre: now - delay,
                    given_at: [now as u64; 2],
                    status: Status { locked, ..Status::default() },
                });
            }
        }
        Ok(())
    }

    fn clock_offset_ppm(&self) -> Option<f64> {
        let (symbols, slide) = self.delivered;
        (self.timing.is_some() && symbols > 0.0).then(|| 1e6 * slide / symbols)
    }
}
