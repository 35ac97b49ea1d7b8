//! The golden model of the level tracker.

use super::Tracker;
use crate::dsp::Coefficients;
use crate::links::pam::detector::Learnt;
use crate::links::pam::equalizer::{Action, Equalizer};
use crate::numeric::Delay;

#[derive(Clone, Debug)]
pub struct Model {
    block: Tracker,
    even: Vec<i64>,
    /// Each mean times `2^SHIFT`.
    totals: Vec<i64>,
    is_moved: Vec<bool>,
}

impl Model {
    pub fn new(block: &Tracker) -> Self {
        Self {
            even: (0..block.pam.levels).map(|level| block.even(level)).collect(),
            totals: block.start.iter().map(|mean| mean << Tracker::SHIFT).collect(),
            is_moved: vec![false; block.entries()],
            block: block.clone(),
        }
    }

    /// Takes a word's `outputs`, which have `frac` fraction bits, and its `targets` after those
    /// that the tracker's memory needs.
    pub fn step(&mut self, (outputs, frac): (&[i64], i32), targets: &[u8], action: Action) {
        let Tracker { lanes, pam, memory, offset, .. } = self.block;
        match action {
            Action::Hold => {}
            Action::Restart => *self = Self::new(&self.block),
            Action::Update => {
                self.is_moved.fill(false);
                for (output, run) in outputs[..lanes].iter().zip(targets.windows(memory + 1)).rev()
                {
                    let entry = run.iter().fold(0, |all, &it| all * pam.levels + usize::from(it));
                    let even = self.even[usize::from(run[memory])];
                    let output = even + offset.saturate((output >> (frac - offset.frac())) - even);
                    if !std::mem::replace(&mut self.is_moved[entry], true) {
                        self.totals[entry] += output - (self.totals[entry] >> Tracker::SHIFT);
                    }
                }
            }
        }
    }

    pub fn means(&self) -> impl Iterator<Item = i64> {
        self.totals.iter().map(|total| total >> Tracker::SHIFT)
    }
}

/// Those trackers that an equaliser has, and their means on the way to its detector.
#[derive(Clone, Debug)]
pub struct Trackers {
    /// Of the levels, and of the branches.
    both: [Option<(Model, Delay<Vec<i64>>)>; 2],
    /// The fraction bits of an output, and the shift from a mean to an error.
    frac: i32,
    to_error: i32,
}

impl Trackers {
    pub fn new(block: &Equalizer) -> Self {
        let start = |it: Tracker| (Model::new(&it), Delay::new(block.tracker_lag(), it.start));
        Self {
            both: [block.level_tracker(), block.branch_tracker()].map(|it| it.map(start)),
            frac: block.fine().frac(),
            to_error: block.error().frac() - block.mean().frac(),
        }
    }

    /// What the detector takes with the next word, beside its `weights`.
    pub fn learnt<'a>(&'a self, weights: &'a [i64]) -> Learnt<'a, i64> {
        let [levels, branches] =
            self.both.each_ref().map(|it| it.as_ref().map_or(&[][..], |(_, means)| means.oldest()));
        Learnt { weights, levels, branches }
    }

    /// The learnt target of a `level` for that word, at an error's scale. The outer levels have
    /// none: with their targets fixed, the taps cannot lower the error by shrinking the signal.
    pub fn target(&self, level: usize) -> Option<i64> {
        let levels = self.learnt(&[]).levels;
        (level > 0 && level + 1 < levels.len()).then(|| levels[level] << self.to_error)
    }

    /// Takes that word's `outputs`, and its `targets` after those of the feedback taps.
    pub fn step(&mut self, outputs: &[i64], targets: &[u8], action: Action) {
        for (model, in_flight) in self.both.iter_mut().flatten() {
            let unread = targets.len() - outputs.len() - model.block.memory;
            model.step((outputs, self.frac), &targets[unread..], action);
            in_flight.recycle().iter_mut().zip(model.means()).for_each(|(to, mean)| *to = mean);
        }
    }

    /// The means for the next word, and no other coefficient.
    pub fn coefficients(&self) -> Coefficients<f64> {
        let real = |(model, means): &(Model, Delay<Vec<i64>>)| {
            means.oldest().iter().map(|&raw| model.block.mean().real(raw)).collect()
        };
        let [levels, branches] =
            self.both.each_ref().map(|it| it.as_ref().map_or(Vec::new(), real));
        Coefficients { levels, branches, ..Coefficients::default() }
    }
}
