//! Automatic gain control (AGC) and DC removal, for a signal that has no header to measure.
//!
//! Both kinds set the down-sampler's offset so that its symbols' mean is zero, and the gain so that
//! their mean magnitude, times it, is that of the levels. They are quick until decisions take over,
//! and then so slow that neither their noise nor an unbalanced stretch of data moves the eye faster
//! than the equaliser follows.

pub mod feedback;
pub mod open_loop;

use std::rc::Rc;

use crate::dsp::Pam;
use crate::hdl::{Fault, Module};
use crate::numeric::Format;
use feedback::FeedbackAgc;
use open_loop::OpenLoopAgc;

/// The gain after a reset, which suits a signal at half of full scale.
pub const START_GAIN: i64 = 2;

/// What an AGC measures.
#[derive(Clone, Copy, Debug)]
pub struct Agc {
    /// Symbols in a word, and values in a symbol. The last value of a symbol is on time.
    pub lanes: usize,
    pub group: usize,
    /// The down-sampler's symbols, and its offset.
    pub input: Format,
    pub offset: Format,
    pub pam: Pam,
}

impl Agc {
    /// From this many lanes on, a loop's delay would be longer than the time that it has to settle.
    const OPEN_LOOP_LANES: usize = 64;

    fn open_loop(&self) -> Option<OpenLoopAgc> {
        (self.lanes >= Self::OPEN_LOOP_LANES).then_some(OpenLoopAgc(*self))
    }

    /// The words in which it settles while it is quick.
    pub fn settling_words(&self) -> usize {
        self.open_loop().map_or(FeedbackAgc(*self).settling_words(), |it| it.settling_words())
    }

    /// Word `n` has the offset from word `n - lag`.
    pub fn offset_lag(&self) -> u32 {
        self.open_loop().map_or(FeedbackAgc(*self).offset_lag(), |it| it.offset_lag())
    }

    /// The same for the gain.
    pub fn gain_lag(&self) -> u32 {
        self.open_loop().map_or(FeedbackAgc(*self).gain_lag(), |it| it.gain_lag())
    }

    /// Its hardware: `symbols` and `slow` in, `offset` and `gain` out.
    pub fn build(&self) -> Result<Rc<Module>, Fault> {
        match self.open_loop() {
            Some(block) => open_loop::rtl::build(&block),
            None => feedback::rtl::build(&FeedbackAgc(*self)),
        }
    }
}

/// The golden model of either kind. The fast model calls it for every word, and so inlines it.
#[derive(Clone, Debug)]
pub enum Model {
    Feedback(feedback::model::Model),
    OpenLoop(open_loop::model::Model),
}

impl Model {
    pub fn new(block: &Agc) -> Self {
        match block.open_loop() {
            Some(block) => Self::OpenLoop(open_loop::model::Model::new(&block)),
            None => Self::Feedback(feedback::model::Model::new(&FeedbackAgc(*block))),
        }
    }

    /// The raw offset and the raw gain for the next word.
    #[inline(always)]
    pub fn settings(&self) -> (i64, i64) {
        match self {
            Self::Feedback(model) => model.settings(),
            Self::OpenLoop(model) => model.settings(),
        }
    }

    /// Takes that word's `symbols`, and follows them slowly if `is_slow`.
    #[inline(always)]
    pub fn step<T: Copy + Into<i64>>(&mut self, symbols: &[T], is_slow: bool) {
        match self {
            Self::Feedback(model) => model.step(symbols, is_slow),
            Self::OpenLoop(model) => model.step(symbols, is_slow),
        }
    }
}
