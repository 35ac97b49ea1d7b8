//! The feed-forward filter: the folded taps, the parallel FIR filter, and any Volterra terms.

mod line;
pub mod model;
mod placed;
pub mod rtl;

use super::Equalizer;
use super::volterra::Volterra;
use crate::dsp::pfir::Pfir;
use crate::dsp::realloc::Realloc;

/// Placed taps whose samples came some words ago. Their products are summed ahead of time and join
/// the bias, so they do not deepen the other taps' adder tree. Their weights are as much older.
#[derive(Clone, Debug, Default)]
pub struct FarTaps {
    pub taps: Vec<usize>,
    pub words: u32,
}

impl Equalizer {
    /// The samples from the newest to the one that `tap` meets.
    pub fn delay(&self, tap: usize) -> usize {
        self.placed.get(tap).copied().unwrap_or(tap)
    }

    /// Each tap's delay less the cursor's.
    pub fn positions(&self) -> Vec<isize> {
        (0..self.taps).map(|tap| self.delay(tap) as isize - self.cursor as isize).collect()
    }

    /// The index of the tap at the cursor.
    pub fn main_tap(&self) -> usize {
        self.placed.iter().position(|&delay| delay == self.cursor).unwrap_or(self.cursor)
    }

    /// The samples from the newest to the oldest that a tap meets, and at least a symbol's.
    pub fn span(&self) -> usize {
        self.placed.iter().max().map_or(self.taps, |oldest| self.spacing.max(oldest + 1))
    }

    /// The further samples that the update reaches back: its errors are those of decided symbols.
    pub fn update_delay(&self) -> usize {
        self.decision_delay() * self.spacing
    }

    pub fn realloc(&self) -> Realloc {
        let history = self.span() - self.spacing + self.update_delay();
        Realloc { lanes: self.word_samples(), history, sample: self.input }
    }

    /// With placed taps, each lane has a run of samples to itself.
    pub fn volterra(&self) -> Volterra {
        let (lanes, taps, kernels) = (self.lanes, self.taps, self.kernels.clone());
        let (sample, soft, pipeline) = (self.word(), self.soft(), self.pipeline);
        let stride = if self.placed.is_empty() { self.spacing } else { taps };
        Volterra { lanes, taps, stride, kernels, sample, soft, pipeline }
    }

    /// The filter in the data path: all taps but the [far ones](Self::far_taps).
    pub fn pfir(&self) -> Pfir {
        let (direct, far) = (self.direct(self.taps), self.far_taps().taps.len());
        match far {
            0 if self.is_fast && self.placed.is_empty() => {
                Pfir { nesting: direct.best_nesting(), ..direct }
            }
            0 => direct,
            _ => Pfir { offset: direct.exact(), ..self.direct(self.taps - far) },
        }
    }

    /// None, unless that saves the others a clock.
    pub fn far_taps(&self) -> FarTaps {
        let clocks = |taps: usize| self.direct(taps).latency();
        let in_time = |words: u32| {
            let is_far = |&tap: &usize| self.placed[tap] >= words as usize * self.word_samples();
            let taps = Vec::from_iter((0..self.placed.len()).filter(is_far));
            (taps.is_empty() || clocks(taps.len()) < words).then_some(FarTaps { taps, words })
        };
        let saves = |far: &FarTaps| clocks(self.taps - far.taps.len()) < clocks(self.taps);
        (1..).find_map(in_time).filter(saves).unwrap_or_default()
    }

    /// The multipliers of all the taps, in all the lanes.
    pub fn filter_multipliers(&self) -> usize {
        self.pfir().multipliers() + self.far_taps().taps.len() * self.lanes
    }

    /// Whether the fast form of its filter has fewer multipliers than the direct one.
    pub fn can_share_multipliers(&self) -> bool {
        self.placed.is_empty() && self.pfir().best_nesting() > 0
    }

    /// A filter in direct form with so many of the `taps`.
    fn direct(&self, taps: usize) -> Pfir {
        Pfir {
            lanes: self.lanes,
            taps,
            stride: self.spacing,
            sample: self.input,
            tap: self.folded(),
            offset: self.fine(),
            output: self.soft(),
            pipeline: self.pipeline,
            nesting: 0,
        }
    }
}
