//! The golden model of the eye monitor.

use super::Eye;
use crate::links::pam::RunTimeRegisters;

/// What the equaliser's outputs look like.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Status {
    /// The recent symbol error rate in training is low enough.
    pub readable: bool,
    /// The errors are clearly smaller than those on noise, so the taps may follow the decisions.
    pub open: bool,
    /// The eye was open in this frame, and now looks like noise.
    pub closed: bool,
    /// Every symbol of the word equals the last symbol of the word before.
    pub constant: bool,
}

/// One word's wrong and far errors, as [`Eye`] defines them, and whether its level is constant.
#[derive(Clone, Copy, Debug)]
pub struct Counts {
    pub wrong: u32,
    pub far: u32,
    pub constant: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Model {
    block: Eye,
    limits: Limits,
    wrong: i64,
    far: i64,
    is_open: bool,
    has_opened: bool,
    /// A run-time register overrides the threshold for lock, and that for decision-directed mode.
    has_lock_set: bool,
    has_switch_set: bool,
    last_level: u8,
}

/// The block's constants, computed once.
#[derive(Clone, Copy, Debug)]
struct Limits {
    one: i64,
    full: i64,
    readable: i64,
    preset: i64,
    wrong_allowance: i64,
    /// While the eye is not open, then while it is.
    far_allowances: [i64; 2],
    thresholds: [i64; 2],
}

impl Model {
    pub fn new(block: &Eye) -> Self {
        let dropped = block.error.frac() - block.coarse_frac();
        let limits = Limits {
            one: 1 << block.sum().frac(),
            full: block.sum().max() as i64,
            readable: block.readable_below(),
            preset: block.wrong_preset(),
            wrong_allowance: block.wrong_allowance(),
            far_allowances: [false, true].map(|is_open| block.far_allowance(is_open)),
            thresholds: [block.wrong_from(), block.far_from()].map(|least| least << dropped),
        };
        Self {
            block: *block,
            wrong: limits.preset,
            far: limits.full,
            is_open: false,
            has_opened: false,
            has_lock_set: false,
            has_switch_set: false,
            last_level: 0,
            limits,
        }
    }

    pub fn set_registers(&mut self, registers: &RunTimeRegisters) {
        (self.has_lock_set, self.has_switch_set) = (registers.lock != 0, registers.handover != 0);
    }

    /// The thresholds for wrong and for far errors. Negative errors must be below their negatives.
    pub fn thresholds(&self) -> [i64; 2] {
        self.limits.thresholds
    }

    /// Takes a word's errors and their target levels. Errors count while `adapt`, and can be wrong
    /// only if `supervised`, that is, in training.
    pub fn step(&mut self, errors: &[i64], levels: &[u8], adapt: bool, supervised: bool) -> Status {
        let ([wrong_from, far_from], top) = (self.thresholds(), self.block.pam.levels as u8 - 1);
        let (mut wrong, mut far) = (0, 0);
        for (&error, &level) in errors[..self.block.watched()].iter().zip(levels) {
            let (is_under, is_over) = (error >= wrong_from, error < -wrong_from);
            wrong += u32::from(supervised && ((is_under && level > 0) || (is_over && level < top)));
            far += u32::from(!(-far_from..far_from).contains(&error));
        }
        let constant = levels.iter().all(|&level| level == self.last_level);
        self.last_level = levels[levels.len() - 1];
        self.judge(Counts { wrong, far, constant }, adapt)
    }

    /// The same, for a word that has been counted.
    #[inline(always)]
    pub fn judge(&mut self, counts: Counts, adapt: bool) -> Status {
        let (full, earlier) = (self.limits.full, self.far);
        if adapt {
            if self.wrong > 0 || counts.wrong > 0 {
                self.wrong = self.added(self.wrong, counts.wrong, self.limits.wrong_allowance);
            }
            let allowance = self.limits.far_allowances[self.is_open as usize];
            self.far = self.added(earlier, counts.far, allowance);
            self.is_open = earlier == 0 || (self.is_open && earlier < full);
            self.has_opened |= self.is_open;
        } else {
            (self.wrong, self.far) = (self.limits.preset, full);
            (self.is_open, self.has_opened) = (false, false);
        }
        Status {
            readable: self.has_lock_set || self.wrong < self.limits.readable,
            open: self.is_open && self.block.vouches_for_decisions() && !self.has_switch_set,
            closed: self.has_opened && !self.is_open,
            constant: counts.constant,
        }
    }

    /// Whether the next word of decisions leaves the eye open and as readable, whatever it holds.
    #[inline(always)]
    pub fn stays_open(&self) -> bool {
        self.is_open && self.wrong == 0 && self.far < self.limits.full
    }

    /// Takes the `far` errors of such a word.
    #[inline(always)]
    pub fn count_while_open(&mut self, far: u32) {
        self.far = self.added(self.far, far, self.limits.far_allowances[1]);
    }

    #[inline(always)]
    fn added(&self, sum: i64, count: u32, allowance: i64) -> i64 {
        let sum = sum + (i64::from(count) * self.limits.one - allowance);
        // In noise the sum touches zero at random, so a branch there would be slow.
        std::hint::select_unpredictable(sum < 0, 0, sum.min(self.limits.full))
    }
}
