//! The golden model of acquisition.

use super::{Acquisition, Stage};
use crate::links::pam::framing::continuous::lock_detector::model::Verdict;

#[derive(Clone, Debug)]
pub struct Model {
    block: Acquisition,
    pub stage: Stage,
    /// The blocks of this stage, and the latest of them that were open or, once locked, not varied.
    elapsed: usize,
    streak: usize,
    /// An attempt has failed, so the taps may have wandered on noise.
    has_failed: bool,
}

impl Model {
    pub fn new(block: &Acquisition) -> Self {
        let elapsed = block.head_start;
        Self { block: *block, stage: Stage::Settling, elapsed, streak: 0, has_failed: false }
    }

    /// Takes the verdict on a block.
    pub fn step(&mut self, Verdict { open, closed, varied, silent }: Verdict) {
        let goes_on = if self.stage < Stage::Refining { open && varied } else { !varied };
        (self.elapsed, self.streak) = (self.elapsed + 1, if goes_on { self.streak + 1 } else { 0 });
        let is_over = self.block.blocks.get(self.stage as usize) == Some(&self.elapsed);
        let is_lost = closed || silent || self.streak == Acquisition::UNVARIED_BLOCKS;
        let next = match self.stage {
            Stage::Settling if is_over => Stage::Blind,
            Stage::Blind if varied && !closed && self.elapsed > self.block.early_blocks => {
                match std::mem::take(&mut self.has_failed) {
                    true => Stage::Settling,
                    false if open && self.block.open_blocks == 0 => Stage::Refining,
                    false => Stage::Proving,
                }
            }
            Stage::Proving if !closed && self.streak == self.block.open_blocks.max(1) => {
                Stage::Refining
            }
            Stage::Blind if is_over => self.fail(),
            Stage::Proving if is_over || closed => self.fail(),
            Stage::Refining | Stage::Tracking if is_lost => self.fail(),
            Stage::Refining if is_over => Stage::Tracking,
            _ => return,
        };
        if next != Stage::Tracking {
            self.streak = 0;
        }
        (self.stage, self.elapsed) = (next, 0);
    }

    fn fail(&mut self) -> Stage {
        self.has_failed = true;
        Stage::Settling
    }
}
