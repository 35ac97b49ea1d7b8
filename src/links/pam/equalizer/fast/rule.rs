//! The kernels' constants, and their rule for when a word updates.

use super::arithmetic::{Gradient, Rails};
use crate::links::pam::Schedule;
use crate::links::pam::equalizer::{Action, Equalizer, Status};
use crate::links::pam::front_end::Normalizer;
use crate::simd::WIDTH;

/// The scales of the kernel's numbers, as shifts between them.
///
/// The filter's sum lies at the top of its 32 bits, so that it wraps as the hardware's does.
#[derive(Clone, Copy, Debug)]
pub struct Scales {
    /// Down from that sum to an estimate, which is also up from a bias to the sum.
    pub to_estimate: i32,
    /// Down from an estimate to an error, and that error's range.
    pub to_error: i32,
    pub error: Rails,
    /// Down from an accumulator to a weight and to a bias, and its range.
    pub to_weight: i32,
    pub to_bias: i32,
    pub accumulator: Rails,
    /// Down from a weight times the gain to a folded tap, and then up to the sum's scale.
    pub to_folded: i32,
    pub to_top: i32,
    /// Each level's amplitude at an error's scale: as it is, and in a blind start.
    pub targets: [[i32; WIDTH]; 2],
}

impl Scales {
    pub fn of(block: &Equalizer) -> Self {
        let (word, fine, error) = (block.word(), block.fine(), block.error());
        let level = |level: usize| word.quantize(block.pam.amplitude(level as u8));
        let target = |is_blind: bool, level: i64| {
            let target = if is_blind { level.signum() * block.blind_target() } else { level };
            block.as_target(target) as i32
        };
        Self {
            to_estimate: 32 - block.soft().width() as i32,
            to_error: fine.frac() - error.frac(),
            error: Rails::of(error),
            to_weight: block.accumulator().frac() - word.frac(),
            to_bias: block.accumulator().frac() - fine.frac(),
            accumulator: Rails::of(block.accumulator()),
            to_folded: word.frac() + Normalizer::GAIN.frac() - block.folded().frac(),
            to_top: 32 - block.pfir().exact().width() as i32,
            targets: [false, true].map(|it| std::array::from_fn(|at| target(it, level(at)))),
        }
    }
}

/// The constants of the update with one step size.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// The shift from a gradient to an accumulator; and the same from the kernel's own sums.
    pub gain: i32,
    pub boost: i32,
    /// A sum beyond these takes any accumulator out of its range.
    pub largest: Rails,
    pub bias_gain: i64,
}

impl Step {
    /// One for each of the block's [shifts](Equalizer::shifts).
    pub fn all(block: &Equalizer, gradient: &Gradient) -> [Self; 3] {
        let shifts = block.steps.map_or([0; 3], |steps| block.shifts(steps));
        shifts.map(|shift| Self::of(block, gradient, shift))
    }

    fn of(block: &Equalizer, gradient: &Gradient, shift: u32) -> Self {
        let (format, width) = (block.accumulator(), block.accumulator().width() as i32);
        let gain = format.frac() - block.gradient_frac() - shift as i32;
        let boost = (gain + gradient.appended).min(width);
        // A quarter more than the range, since momentum may take a little of a change back.
        let range = 1 << (width - boost);
        let largest = range + range / 4;
        Self {
            gain,
            boost,
            largest: Rails(-largest, largest),
            bias_gain: i64::from(block.bias) << (gain + gradient.bias_appended),
        }
    }
}

/// Two flags of each recent status, the newest lowest; and the place of those that a word acts on.
#[derive(Clone, Copy, Debug)]
pub struct Gate {
    flags: u64,
    place: u32,
}

/// What a schedule has its words do.
#[derive(Clone, Copy, Debug)]
pub struct Rule {
    restarts: bool,
    /// The flags that let a word update: any, trust in the decisions, or none.
    needed: u64,
}

impl Gate {
    const TRUSTED: u64 = 1;
    const DIVERGED: u64 = 2;

    pub fn new(block: &Equalizer) -> Self {
        Self { flags: 0, place: 2 * (block.status_lag() - 1) }
    }

    /// For the accumulators, if the word's data excites them.
    pub fn rule(block: &Equalizer, schedule: &Schedule) -> Rule {
        Self::rule_if(block.steps.is_some(), block, schedule)
    }

    /// For the level trackers.
    pub fn learning_rule(block: &Equalizer, schedule: &Schedule) -> Rule {
        Self::rule_if(!schedule.blind, block, schedule)
    }

    fn rule_if(may_move: bool, block: &Equalizer, schedule: &Schedule) -> Rule {
        let awaits = block.steps.is_some_and(|steps| steps.awaits_convergence);
        let needed = match may_move && schedule.adapt {
            true if schedule.train || !awaits => 0,
            true => Self::TRUSTED,
            false => u64::MAX,
        };
        Rule { restarts: schedule.restart, needed }
    }

    #[inline(always)]
    pub fn action(self, Rule { restarts, needed }: Rule) -> Action {
        match self.flags >> self.place {
            flags if restarts || flags & Self::DIVERGED != 0 => Action::Restart,
            flags if flags & needed == needed => Action::Update,
            _ => Action::Hold,
        }
    }

    /// Whether the word that acts next may trust its decisions.
    #[inline(always)]
    pub fn trusts_decisions(self) -> bool {
        (self.flags >> self.place) & Self::TRUSTED != 0
    }

    #[inline(always)]
    pub fn flags_of(status: Status) -> u64 {
        (u64::from(status.trusts_decisions()) * Self::TRUSTED)
            | (u64::from(status.error.diverged) * Self::DIVERGED)
    }

    /// Takes the `flags` of a word's status.
    #[inline(always)]
    pub fn take(&mut self, flags: u64) {
        self.flags = (self.flags << 2) | flags;
    }

    pub fn newest(self) -> u64 {
        self.flags & 3
    }

    /// Takes the newest flags again, for so many `words`.
    pub fn repeat(&mut self, words: usize) {
        (0..words.min(1 + self.place as usize / 2)).for_each(|_| self.take(self.newest()));
    }

    /// Whether all the flags that words have yet to act on are alike.
    pub fn is_settled(self) -> bool {
        (self.flags ^ (self.flags >> 2)) & ((1 << self.place) - 1) == 0
    }
}
