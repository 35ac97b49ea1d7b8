//! Sign-bit trellis shaping of one multicarrier symbol, and the syndrome former that undoes it.
//!
//! The shaper negates the QAM points where a codeword of a rate-1/8 convolutional code has ones. A
//! Viterbi search picks a codeword that makes the points' aperiodic autocorrelation small at the
//! lags of a window, which flattens the waveform's power.
//!
//! A point is two labels, I and Q, each with its sign lowest. In the payload, I's sign is a
//! syndrome bit, which the first point of each step lacks, and Q's sign is the XOR of both signs.

pub mod bank_rtl;
pub mod cosim;
pub mod former_rtl;
pub mod model;
#[cfg(test)]
mod reference;
pub mod shaper_rtl;
#[cfg(test)]
mod tests;

use super::modem::alphabet::magnitude;
use crate::hdl::Builder;
use crate::numeric::Format;

/// The points of one step of the trellis, and of one word of the hardware.
pub const STEP: usize = 8;
pub const STATES: usize = 4;
/// A branch is the code's input in bit 0, and the two inputs before it above that. So it leaves
/// state `branch / 2` for state `branch % STATES`.
pub const BRANCHES: usize = 2 * STATES;
/// All nonzero polynomials of memory 2, so that a step's points differ in as many ways as possible.
/// The first is 1, which makes the code systematic and the syndrome former free of feedback.
pub const GENERATORS: [usize; STEP] = [1, 2, 3, 4, 5, 6, 7, 7];
/// With fewer, the search has no choice to make.
pub const FEWEST_STEPS: usize = 4;

/// Whether `branch` negates the point at `place` in its step.
pub fn negates(branch: usize, place: usize) -> bool {
    (branch & GENERATORS[place]).count_ones() % 2 == 1
}

/// The odd number that a label stands for.
pub fn level(label: u8) -> i64 {
    (2 * i64::from(magnitude(label)) + 1) * (1 - 2 * i64::from(label & 1))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Trellis {
    /// A multiple of [`STEP`].
    pub subcarriers: usize,
    /// The metric counts the lags from 1 to this.
    pub window: usize,
    pub axis_bits: u32,
}

impl Trellis {
    /// The clocks of a step that work on no lag: the latency of the add-compare-select loop.
    const SPARE_CLOCKS: usize = 6;
    /// The clocks from a symbol's last lag until its best survivor is known.
    const CHOOSING_CLOCKS: usize = 3;
    /// The age of the shaper's outputs.
    const OUTPUT_AGE: u32 = 14;

    pub fn steps(&self) -> usize {
        self.subcarriers / STEP
    }

    /// The window, limited to the lags that a symbol has.
    pub fn lags(&self) -> usize {
        self.window.min(self.subcarriers - 1)
    }

    /// The clocks that the shaper takes for a word.
    pub fn step_clocks(&self) -> usize {
        self.lags() + Self::SPARE_CLOCKS
    }

    pub fn symbol_clocks(&self) -> usize {
        self.steps() * self.step_clocks()
    }

    /// The shaper's clocks from taking a symbol's last word to giving its first.
    pub fn latency(&self) -> usize {
        self.lags() + Self::CHOOSING_CLOCKS + Self::OUTPUT_AGE as usize
    }

    pub fn label(&self) -> Format {
        Format::unsigned(self.axis_bits, 0)
    }

    /// Starts one of its modules.
    fn top(&self, name: &str, purpose: &str) -> Builder {
        let mut m = Builder::new(name, purpose);
        m.parameter("subcarriers", self.subcarriers);
        m.parameter("constellation", format!("{}-QAM", 1 << (2 * self.axis_bits)));
        m.parameter("generators", format!("{GENERATORS:?}"));
        m
    }
}
