//! The slicer and Gray de-mapper.

use num_traits::Float;

use super::real;
use crate::dsp::Pam;

/// A level of the alphabet.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Decision<T> {
    pub amplitude: T,
    /// The bits that it carries.
    pub code: u8,
}

/// Decides for the nearest level.
#[derive(Clone, Debug)]
pub struct Demapper<T> {
    levels: Vec<Decision<T>>,
    thresholds: Vec<T>,
}

impl<T: Float> Demapper<T> {
    pub fn new(pam: Pam) -> Self {
        let level = |at| Decision { amplitude: real(pam.amplitude(at)), code: Pam::gray(at) };
        Self {
            levels: (0..pam.levels as u8).map(level).collect(),
            thresholds: pam.thresholds().map(real).collect(),
        }
    }

    /// The level nearest to `estimate`; on a tie, the upper.
    pub fn decide(&self, estimate: T) -> Decision<T> {
        self.levels[self.thresholds.iter().filter(|&&at| estimate >= at).count()]
    }

    /// The amplitude that carries `code`.
    pub fn amplitude_of(&self, code: u8) -> T {
        self.levels[usize::from(Pam::index_of(code))].amplitude
    }
}
