//! A run's samples, laid out for the kernel.

use super::Samples;
use super::arithmetic::Factor;
use crate::dsp::Pam;
use crate::links::pam::equalizer::{Equalizer, Update};
use crate::numeric::Tape;
use crate::simd::WIDTH;

/// What follows the last sample, for vectors that reach past the last lane or tap to read.
const PADDING: usize = 4 * WIDTH;

#[derive(Clone, Debug)]
pub struct Input {
    spacing: usize,
    needs_signs: bool,
    factor: Factor,
    window: Tape<i32>,
    normalized: Tape<i32>,
    /// With T/2-spaced taps: the window's even samples, and its odd ones.
    planes: [Vec<i32>; 2],
    /// Each sample's factor for the update in the low 16 bits, and the next lane's in the high.
    pub regressors: Vec<i32>,
    /// The levels that were sent.
    pub targets: Vec<i32>,
}

impl Input {
    pub fn new(block: &Equalizer, factor: Factor) -> Self {
        let window = Tape::new(block.realloc().history, 0);
        Self {
            spacing: block.spacing,
            needs_signs: block.update == Update::SignData,
            factor,
            normalized: window.clone(),
            window,
            planes: Default::default(),
            regressors: Vec::new(),
            targets: Vec::new(),
        }
    }

    /// Takes the `samples` of a run, and in training the Gray codes that were `sent`.
    #[inline(always)]
    pub fn load(&mut self, samples: Samples, sent: Option<&[u8]>) {
        let count = samples.symbols.len();
        self.window.advance(count + PADDING)[..count].copy_from_slice(samples.symbols);
        let window = self.window.all();
        if self.spacing == 2 {
            for (half, plane) in self.planes.iter_mut().enumerate() {
                plane.clear();
                plane.extend(window.as_chunks::<2>().0.iter().map(|pair| pair[half]));
            }
        }

        self.regressors.resize(self.regressors.len().max(window.len()), 0);
        if self.needs_signs {
            let flip = samples.gains.first().map_or(0, |gain| gain >> 31);
            pack(&mut self.regressors, window, self.spacing, |sample| ((sample ^ flip) >> 31) | 1);
        } else {
            self.normalized.advance(count + PADDING)[..count].copy_from_slice(samples.normalized);
            pack(&mut self.regressors, self.normalized.all(), self.spacing, |it| {
                self.factor.of(it)
            });
        }

        let symbols = count / self.spacing;
        self.targets.resize(self.targets.len().max(symbols + PADDING), 0);
        for (target, &code) in self.targets[..symbols].iter_mut().zip(sent.unwrap_or_default()) {
            *target = Pam::index_of(code).into();
        }
    }

    /// The samples that the even taps meet and those that the odd ones do, oldest tap first. For
    /// T-spaced taps the first holds all.
    #[inline(always)]
    pub fn planes(&self) -> [&[i32]; 2] {
        match self.spacing {
            1 => [self.window.all(), &[]],
            _ => [&self.planes[0], &self.planes[1]],
        }
    }

    /// Keeps only the first `samples` of the run, as the history of the next.
    pub fn truncate(&mut self, samples: usize) {
        self.window.truncate(samples);
        if !self.needs_signs {
            self.normalized.truncate(samples);
        }
    }
}

#[inline(always)]
fn pack(pairs: &mut [i32], values: &[i32], spacing: usize, factor: impl Fn(i32) -> i32) {
    for (pair, (&low, &high)) in pairs.iter_mut().zip(values.iter().zip(&values[spacing..])) {
        *pair = (factor(low) & 0xffff) | (factor(high) << 16);
    }
}
