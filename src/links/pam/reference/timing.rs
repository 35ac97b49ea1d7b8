//! Timing recovery: an interpolator, an error detector and a second-order loop, without delay.

use std::collections::VecDeque;

use super::normalizer::Normalizer;
use crate::links::pam::Receiver;
use crate::links::pam::timing::tracking::Tracking;
use crate::links::pam::timing::tracking::error_detector::Method;
use crate::numeric::Delay;

/// Bounds on the drift and on one correction, in symbols, so that no signal can stop the clock.
const MOST_DRIFT: f64 = 0.01;
const MOST_CORRECTION: f64 = 0.25;
/// A locked clock within this many UI of a header's peak keeps its own phase.
const AGREEMENT: f64 = 1.0 / 3.0;

/// The timing error detector and the loop's gains. Errors are products of normalised amplitudes.
#[derive(Clone, Copy, Debug)]
pub struct Gains {
    pub method: Method,
    /// The delay of the next sampling instant, in symbols, for an error of 1.
    pub proportional: f64,
    /// The increase of the symbol period, in symbols, for an error of 1.
    pub integral: f64,
}

impl Gains {
    /// The gains of `plan`; `None` without a timing loop.
    pub fn of(plan: &Receiver) -> Option<Self> {
        let Tracking { method, weight, loop_filter, .. } = plan.tracking()?;
        // The hardware counts in samples and words, and uses level indices for amplitudes.
        let per_amplitude = match method {
            Method::Gardner => 1.0,
            Method::MuellerMuller => (plan.frame.pam.levels - 1) as f64 / 2.0,
        };
        let scale = per_amplitude * weight as f64 / loop_filter.phases as f64;
        let gain = |shift: i32| libm::scalbn(scale, -shift - Tracking::WEIGHT_FRAC);
        let integral = gain(loop_filter.integral_shift) / loop_filter.lanes as f64;
        Some(Self { method, proportional: gain(loop_filter.proportional_shift), integral })
    }
}

/// Cubic Lagrange interpolation through the four samples around an instant.
#[derive(Clone, Debug)]
pub struct Interpolator {
    /// The newest is the first.
    line: VecDeque<f64>,
}

impl Interpolator {
    pub fn new(most_age: usize) -> Self {
        Self { line: vec![0.0; most_age + 3].into() }
    }

    pub fn push(&mut self, sample: f64) {
        self.line.pop_back();
        self.line.push_front(sample);
    }

    /// The signal `age` samples before the newest, which is 1 or more.
    pub fn at(&self, age: f64) -> f64 {
        let (first, x) = (age as usize - 1, age.fract());
        let weights = [
            -x * (x - 1.0) * (x - 2.0) / 6.0,
            (x + 1.0) * (x - 1.0) * (x - 2.0) / 2.0,
            -(x + 1.0) * x * (x - 2.0) / 2.0,
            (x + 1.0) * x * (x - 1.0) / 6.0,
        ];
        weights.iter().zip(self.line.range(first..)).map(|(weight, sample)| weight * sample).sum()
    }
}

/// A symbol clock that tracks the signal. Without updates it free-runs at its last rate.
#[derive(Clone, Debug)]
pub struct TimingLoop {
    gains: Gains,
    samples_per_symbol: f64,
    /// The matched filter's output, for the detector, and the equaliser's input.
    matched: Interpolator,
    input: Interpolator,
    /// The samples from the newest to the next symbol's instant.
    due: f64,
    /// The symbol period over the nominal one, less 1.
    drift: f64,
    /// All its drifts and corrections so far, in symbols.
    pub slide: f64,
    /// The matched filter's output half a symbol before the latest instant, and at it.
    halves: [f64; 2],
    /// Samples that wait for the equaliser's decisions on them.
    undecided: Delay<f64>,
    /// The symbol before, as the detector saw it.
    last_value: f64,
    last_level: f64,
}

impl TimingLoop {
    /// The equaliser's decisions lag its input by `lead` symbols.
    pub fn new(gains: Gains, samples_per_symbol: usize, lead: usize) -> Self {
        let line = Interpolator::new(2 + samples_per_symbol.div_ceil(2));
        Self {
            gains,
            samples_per_symbol: samples_per_symbol as f64,
            matched: line.clone(),
            input: line,
            due: 0.0,
            drift: 0.0,
            slide: 0.0,
            halves: [0.0; 2],
            undecided: Delay::new(lead as u32, 0.0),
            last_value: 0.0,
            last_level: 0.0,
        }
    }

    /// Aligns to a header that puts a symbol on the newest sample. Restarts unless `is_locked`.
    pub fn align(&mut self, is_locked: bool) {
        let phase = self.due / self.samples_per_symbol;
        let offset = Some(phase - phase.round()).filter(|it| is_locked && it.abs() < AGREEMENT);
        self.due = (1.0 + offset.unwrap_or(0.0)) * self.samples_per_symbol;
        if !is_locked {
            self.forget_drift();
        }
    }

    pub fn forget_drift(&mut self) {
        self.drift = 0.0;
    }

    /// Takes a sample of both signals. Once a symbol's instant is a sample old, gives the `input`
    /// half a symbol before it, and at it.
    pub fn push(&mut self, matched: f64, input: f64) -> Option<[f64; 2]> {
        self.matched.push(matched);
        self.input.push(input);
        self.due -= 1.0;
        (self.due <= -1.0).then(|| {
            let ages = [self.samples_per_symbol / 2.0 - self.due, -self.due];
            self.due += (1.0 + self.drift) * self.samples_per_symbol;
            self.slide += self.drift;
            self.halves = ages.map(|age| self.matched.at(age));
            ages.map(|age| self.input.at(age))
        })
    }

    /// The latest symbol's timing error, which is positive if it was taken early. `level` is the
    /// amplitude that has just left the equaliser, as sent or as decided.
    pub fn detect(&mut self, normalizer: &Normalizer<f64>, level: f64) -> f64 {
        let [between, latest] = self.halves.map(|half| normalizer.apply(half));
        let (value, error) = match self.gains.method {
            Method::Gardner => (latest, between * (self.last_value - latest)),
            Method::MuellerMuller => {
                let value = self.undecided.shift(latest);
                (value, value * self.last_level - self.last_value * level)
            }
        };
        (self.last_value, self.last_level) = (value, level);
        error
    }

    /// Corrects the next instant and the period.
    pub fn steer(&mut self, error: f64) {
        if error.is_finite() {
            let Gains { proportional, integral, .. } = self.gains;
            let correction = (proportional * error).clamp(-MOST_CORRECTION, MOST_CORRECTION);
            self.due += correction * self.samples_per_symbol;
            self.slide += correction;
            self.drift = (self.drift + integral * error).clamp(-MOST_DRIFT, MOST_DRIFT);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interpolator_is_exact_on_a_cubic() {
        let cubic = |t: f64| 0.3 * t * t * t - 2.0 * t * t + t - 4.0;
        let mut interpolator = Interpolator::new(4);
        (0..=10).for_each(|t| interpolator.push(cubic(f64::from(t))));
        for age in [1.0, 1.25, 2.5, 4.9] {
            assert!((interpolator.at(age) - cubic(10.0 - age)).abs() < 1e-9, "{age}");
        }
    }
}
