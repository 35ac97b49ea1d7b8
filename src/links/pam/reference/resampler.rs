//! The filter matched to a Nyquist pulse, from any rational rate to eight phases of each symbol.

use num_traits::Float;

use super::fir::Fir;
use super::real;
use crate::dsp::Srrc;
use crate::numeric::Ratio;

/// Evaluates the pulse at each output's own instant, so nothing is interpolated.
///
/// Output `m` stands for the time `m / PHASES - span / 2`, in symbols from the first sample.
#[derive(Clone, Debug)]
pub struct Resampler<T> {
    /// The polyphase branches, indexed by the ticks from the newest sample to the output. A sample
    /// lasts `sets.len()` ticks.
    sets: Vec<Vec<T>>,
    ticks_per_output: usize,
    /// Ticks from the next sample to the next output.
    due: usize,
    line: Fir<T>,
}

/// Outputs for each symbol.
pub const PHASES: usize = 8;

impl<T: Float> Resampler<T> {
    pub fn new(pulse: Srrc, samples_per_symbol: Ratio) -> Self {
        let ticks_per_output = samples_per_symbol.numerator();
        let ticks_per_sample = PHASES * samples_per_symbol.denominator();
        let (taps, rate) = (pulse.taps(PHASES * ticks_per_output), samples_per_symbol.to_f64());
        let set = |due: usize| -> Vec<T> {
            let exact = || taps[due..].iter().step_by(ticks_per_sample).map(|tap| tap / rate);
            // A truncated pulse's branches differ in DC gain, which turns an offset into ripple.
            let share = (1.0 - exact().sum::<f64>()) / exact().len() as f64;
            exact().map(|tap| real(tap + share)).collect()
        };
        let sets: Vec<_> = (0..ticks_per_sample).map(set).collect();
        Self { line: Fir::new(sets[0].clone()), sets, ticks_per_output, due: 0 }
    }

    /// Takes a sample, and hands `deliver` the outputs that are due before the next.
    pub fn push(&mut self, sample: T, mut deliver: impl FnMut(T)) {
        self.line.shift(sample);
        while let Some(taps) = self.sets.get(self.due) {
            deliver(self.line.weigh(taps));
            self.due += self.ticks_per_output;
        }
        self.due -= self.sets.len();
    }
}
