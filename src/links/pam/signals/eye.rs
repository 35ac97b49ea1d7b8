//! Traces of the matched filter's output, each two symbols long.

use std::collections::VecDeque;

use crate::links::pam::front_end::Downsampler;
use crate::links::pam::front_end::downsampler::model::Model;

/// Enough to show every transition of PAM-8, in a plot of about 100 kB.
const TRACES: usize = 400;
const LEAST_POINTS_PER_SYMBOL: usize = 8;

/// The first traces of payload; until there is any, the latest traces.
#[derive(Clone, Debug)]
pub struct Eye {
    block: Downsampler,
    /// The sums of the latest word, after those that its traces reach back to.
    recent: Vec<f64>,
    /// Each has a further sum at either end, to interpolate with.
    traces: VecDeque<Vec<f64>>,
    pub is_of_payload: bool,
}

impl Eye {
    pub fn new(block: &Downsampler) -> Self {
        let recent = vec![0.0; (4 + block.lanes) * block.phases];
        Self { block: *block, recent, traces: VecDeque::new(), is_of_payload: false }
    }

    pub fn observe(&mut self, downsampler: &Model, is_payload: bool) {
        self.recent.drain(..downsampler.sums.len());
        self.recent.extend(downsampler.waveform());
        if is_payload && !self.is_of_payload {
            self.traces.clear();
            self.is_of_payload = true;
        }
        if self.is_of_payload && (!is_payload || self.traces.len() == TRACES) {
            return;
        }
        let Downsampler { lanes, phases, .. } = self.block;
        for lane in 0..lanes {
            let centre = (lane + 2) * phases + downsampler.phase;
            if self.traces.len() == TRACES {
                self.traces.pop_front();
            }
            self.traces.push_back(self.recent[centre - phases - 1..=centre + phases + 1].to_vec());
        }
    }

    /// Trace after trace: symbols from the sampling instant, and the share of full scale.
    pub fn points(&self) -> Vec<(f64, f64)> {
        let phases = self.block.phases;
        let between = LEAST_POINTS_PER_SYMBOL.div_ceil(phases);
        let point = |trace: &[f64], step: usize| {
            let first = (step / between).min(2 * phases - 1);
            let around = [0, 1, 2, 3].map(|next| trace[first + next]);
            let share = (step - first * between) as f64 / between as f64;
            (step as f64 / (between * phases) as f64 - 1.0, catmull_rom(around, share))
        };
        let steps = || 0..=2 * phases * between;
        self.traces.iter().flat_map(|trace| steps().map(|step| point(trace, step))).collect()
    }
}

/// The cubic from `b` at a `share` of 0 to `c` at 1.
pub fn catmull_rom([a, b, c, d]: [f64; 4], share: f64) -> f64 {
    let cubic = 3.0 * (b - c) + d - a;
    b + 0.5 * share * (c - a + share * (2.0 * a - 5.0 * b + 4.0 * c - d + share * cubic))
}
