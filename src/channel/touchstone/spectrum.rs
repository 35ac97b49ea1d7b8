//! A through path at every frequency from DC to its last point, without its delay.

use std::f64::consts::{PI, TAU};

use rustfft::num_complex::Complex64;

use super::Through;

/// The phase that the first step is expected to turn. A line delays, so that step is taken to be
/// a lag of up to nine tenths of a turn, and not a lead.
const FIRST_TURN: f64 = -0.4 * TAU;

pub struct Spectrum {
    /// Strictly rising, from 0.
    pub hertz: Vec<f64>,
    /// Relative to `peak`.
    pub magnitudes: Vec<f64>,
    /// Unwrapped.
    phases: Vec<f64>,
    /// The greatest magnitude.
    pub peak: f64,
    pub lacks_phase: bool,
}

impl Spectrum {
    pub fn of(through: &Through) -> Self {
        let mut points = through.points.clone();
        // The segments of a sweep may share their ends.
        points.dedup_by_key(|point| point[0]);
        let peak = points.iter().map(|it| it[1].hypot(it[2])).fold(f64::MIN_POSITIVE, f64::max);
        let hertz = Vec::from_iter(points.iter().map(|point| point[0]));
        let values =
            Vec::from_iter(points.iter().map(|it| Complex64::new(it[1] / peak, it[2] / peak)));
        let magnitudes = values.iter().map(|value| value.norm()).collect();
        let (phases, lacks_phase) = (phases_without_delay(&hertz, &values), through.lacks_phase());
        Self { hertz, magnitudes, phases, peak, lacks_phase }.with_dc()
    }

    /// A network analyser cannot measure DC. The loss in dB is carried on in a straight line from
    /// the first octave, and the phase ends at a multiple of pi, as that of a real signal must.
    fn with_dc(mut self) -> Self {
        let (first, magnitude) = (self.hertz[0], self.magnitudes[0]);
        if first > 0.0 {
            let octave = self.hertz.iter().position(|&hertz| hertz >= 2.0 * first);
            let rise = octave.filter(|&at| self.magnitudes[at] > 0.0).map_or(1.0, |at| {
                (magnitude / self.magnitudes[at]).powf(first / (self.hertz[at] - first))
            });
            self.hertz.insert(0, 0.0);
            self.magnitudes.insert(0, magnitude * rise.min(2.0));
            self.phases.insert(0, self.phases[0]);
        }
        self.phases[0] = PI * (self.phases[0] / PI).round();
        self
    }

    pub fn last_hz(&self) -> f64 {
        self.hertz[self.hertz.len() - 1]
    }

    /// The usual distance between two points.
    pub fn step_hz(&self) -> f64 {
        let mut steps = Vec::from_iter(self.hertz.windows(2).map(|pair| pair[1] - pair[0]));
        steps.sort_by(f64::total_cmp);
        steps.get(steps.len() / 2).copied().unwrap_or(0.0)
    }

    pub fn magnitude(&self, hertz: f64) -> f64 {
        self.interpolate(&self.magnitudes, hertz)
    }

    pub fn value(&self, hertz: f64) -> Complex64 {
        Complex64::from_polar(self.magnitude(hertz), self.interpolate(&self.phases, hertz))
    }

    /// Linear between `values`, which belong to the first points, and constant past the last.
    pub fn interpolate(&self, values: &[f64], hertz: f64) -> f64 {
        match self.hertz[..values.len()].partition_point(|&point| point <= hertz) {
            next if next == values.len() => values[next - 1],
            next => {
                let (low, high) = (self.hertz[next - 1], self.hertz[next]);
                values[next - 1] + (values[next] - values[next - 1]) * (hertz - low) / (high - low)
            }
        }
    }
}

/// Unwraps the phase, and takes out its mean slope. A long line may turn by more than half a turn
/// between two points, so each step is predicted from the delay that the earlier ones show.
fn phases_without_delay(hertz: &[f64], values: &[Complex64]) -> Vec<f64> {
    let mut phases = vec![values[0].arg()];
    // Sums over the steps, weighted by their power, so that the noise floor has no say.
    let (mut turned, mut spanned) = (0.0, 0.0);
    for at in 1..values.len() {
        let (step, change) = (hertz[at] - hertz[at - 1], values[at] * values[at - 1].conj());
        let expected = if spanned > 0.0 { turned / spanned * step } else { FIRST_TURN };
        let rest = values[at].arg() - phases[at - 1] - expected;
        let turn = expected + rest - TAU * (rest / TAU).round();
        phases.push(phases[at - 1] + turn);
        (turned, spanned) = (turned + change.norm() * turn, spanned + change.norm() * step);
    }
    let slope = if spanned > 0.0 { turned / spanned } else { 0.0 };
    phases.iter().zip(hertz).map(|(phase, hertz)| phase - slope * hertz).collect()
}
