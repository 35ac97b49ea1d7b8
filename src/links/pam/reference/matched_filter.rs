//! The filter that is matched to the pulse, at several phases of each symbol.

use super::downsampler::integrator;
use super::fir::Fir;
use super::resampler::{self, Resampler};
use crate::dsp::Srrc;
use crate::numeric::Ratio;

#[derive(Clone, Debug)]
pub enum MatchedFilter {
    /// Means over a symbol, and over the part of it that one tap spans.
    Rectangular {
        phases: usize,
        whole: Fir<f64>,
        part: Fir<f64>,
    },
    Nyquist(Resampler<f64>),
}

/// One output of the matched filter, and what the equaliser would take at that instant.
#[derive(Clone, Copy, Debug)]
pub struct Filtered {
    pub whole: f64,
    pub part: f64,
}

impl MatchedFilter {
    /// The taps see a rectangular pulse in so many `parts`. Behind a timing loop the hardware's
    /// take whole-symbol sums, T/2 apart, and given coefficients must mean the same here.
    pub fn new(samples_per_symbol: Ratio, pulse: Option<Srrc>, parts: usize) -> Self {
        let phases = samples_per_symbol.numerator();
        match pulse {
            Some(pulse) => Self::Nyquist(Resampler::new(pulse, samples_per_symbol)),
            None => Self::Rectangular {
                phases,
                whole: integrator(phases),
                part: integrator(phases / parts),
            },
        }
    }

    /// Its outputs for each symbol.
    pub fn phases(&self) -> usize {
        match *self {
            Self::Rectangular { phases, .. } => phases,
            Self::Nyquist(_) => resampler::PHASES,
        }
    }

    /// Takes a sample, and appends the `outputs` that it completes.
    pub fn push(&mut self, sample: f64, outputs: &mut Vec<Filtered>) {
        match self {
            Self::Rectangular { whole, part, .. } => {
                outputs.push(Filtered { whole: whole.filter(sample), part: part.filter(sample) });
            }
            Self::Nyquist(filter) => {
                filter.push(sample, |whole| outputs.push(Filtered { whole, part: whole }));
            }
        }
    }
}
