//! The detectors: a slicer whose levels may be learnt, and a serial Viterbi detector.

use num_traits::Float;

use super::demapper::Decision;
use super::real;
use crate::dsp::{Coefficients, Pam};
use crate::links::pam::equalizer::Equalizer;
use crate::links::pam::equalizer::tracker::Tracker;
use crate::links::pam::precoding::Precoding;

/// For each symbol: [`search`](Self::search), [`decide`](Self::decide), and then
/// [`learn`](Self::learn).
#[derive(Clone, Debug)]
pub struct Detector<T> {
    pam: Pam,
    precoding: Precoding,
    start: Coefficients<f64>,
    /// Each level's amplitude, and with a trellis each branch's mean after feedback.
    levels: Vec<T>,
    branches: Vec<T>,
    /// The latest targets, as a branch.
    run: usize,
    /// For each state of the trellis: its best path's cost, and its symbols, the newest lowest.
    paths: Vec<(T, u128)>,
    depth: usize,
}

impl<T: Float> Detector<T> {
    pub fn new(block: &Equalizer, precoding: Precoding) -> Self {
        let mut detector = Self {
            pam: block.pam,
            precoding,
            start: block.start.clone(),
            levels: Vec::new(),
            branches: Vec::new(),
            run: 0,
            paths: vec![(T::zero(), 0); block.start.branches.len() / block.pam.levels],
            depth: block.decision_delay(),
        };
        detector.restart();
        detector
    }

    pub fn restart(&mut self) {
        let learnt = |level: usize| self.start.levels.get(level).copied();
        let level = |level| real(learnt(level).unwrap_or(self.pam.amplitude(level as u8)));
        self.levels = (0..self.pam.levels).map(level).collect();
        self.branches = self.start.branches.iter().copied().map(real).collect();
    }

    pub fn has_trellis(&self) -> bool {
        !self.paths.is_empty()
    }

    /// The amplitude that is fed back for a `level`.
    pub fn amplitude(&self, level: u8) -> T {
        self.levels[usize::from(level)]
    }

    /// The amplitude that the filter aims at for it, which for an outer level is not learnt.
    pub fn target(&self, level: u8) -> T {
        let is_outer = level == 0 || usize::from(level) + 1 == self.pam.levels;
        if is_outer { real(self.pam.amplitude(level)) } else { self.amplitude(level) }
    }

    /// One step of the Viterbi algorithm, on an `output` with the ISI that `feedback` would cancel.
    pub fn search(&mut self, output: T, feedback: &[T]) {
        let (levels, states, bits) = (self.pam.levels, self.paths.len(), self.pam.bits() as usize);
        let mut paths = vec![(T::infinity(), 0); states];
        for (branch, &mean) in self.branches.iter().enumerate() {
            let earlier = (1..).map(|back| self.levels[(branch >> (bits * back)) % levels]);
            let cancelled = feedback.iter().zip(earlier).fold(output, |sum, (&w, x)| sum + w * x);
            let (cost, symbols) = self.paths[branch / levels];
            let cost = cost + (cancelled - mean).powi(2);
            if cost < paths[branch % states].0 {
                paths[branch % states] = (cost, symbols << bits | (branch % levels) as u128);
            }
        }
        // Taps that have run away leave no number, and then no path is better than another.
        let least = paths.iter().map(|path| path.0).fold(T::infinity(), T::min);
        let lower = |cost: T| if least.is_finite() { cost - least } else { T::zero() };
        self.paths = paths.into_iter().map(|(cost, symbols)| (lower(cost), symbols)).collect();
    }

    /// The even level for an `estimate` by the thresholds, and the data by the final decision.
    pub fn decide(&mut self, estimate: T) -> Decision<T> {
        let is_above = |pair: &&[T]| estimate + estimate >= pair[0] + pair[1];
        let early = self.levels.windows(2).filter(is_above).count() as u8;
        let best = self.paths.iter().find(|path| path.0.is_zero());
        let last = best.map_or(early, |(_, symbols)| {
            ((symbols >> (self.depth * self.pam.bits() as usize)) % self.pam.levels as u128) as u8
        });
        let code = Pam::gray(self.precoding.decode(last));
        Decision { amplitude: real(self.pam.amplitude(early)), code }
    }

    /// Takes the symbol's `target` level, and moves its means towards any `estimate`.
    pub fn learn(&mut self, target: u8, estimate: Option<T>) {
        self.run = (self.run * self.pam.levels + usize::from(target)) % self.branches.len().max(1);
        let Some(estimate) = estimate else { return };
        let [even, reach, rate] =
            [self.pam.amplitude(target), Tracker::reach(self.pam), 0.5f64.powi(Tracker::SHIFT)]
                .map(real::<T>);
        let estimate = estimate.max(even - reach).min(even + reach);
        let level = (!self.start.levels.is_empty()).then(|| &mut self.levels[usize::from(target)]);
        for mean in level.into_iter().chain(self.branches.get_mut(self.run)) {
            *mean = *mean + rate * (estimate - *mean);
        }
    }

    /// The levels, if they are learnt, and the branches' means.
    pub fn means(&self) -> [Vec<T>; 2] {
        [self.levels[..self.start.levels.len()].to_vec(), self.branches.clone()]
    }
}
