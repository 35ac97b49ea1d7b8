//! The user's impulse response.

use rustfft::num_complex::Complex64;

use super::Stage;
use super::filter::{self, Filter};
use crate::error::Result;

/// Beyond this many taps an FFT is quicker.
const MOST_DIRECT_TAPS: usize = 32;

/// `taps` that are `spacing` samples apart. They are scaled so that their magnitudes sum to 1,
/// which keeps a modulator within its drive.
pub fn stage(key: &str, taps: &[f64], spacing: usize) -> Result<Box<dyn Stage>> {
    let memory = (taps.len() - 1) * spacing;
    filter::check_length(key, memory + 1)?;
    let taps = scaled(taps);
    if taps.len() <= MOST_DIRECT_TAPS {
        return Ok(Box::new(Direct { taps, spacing, history: vec![0.0; memory] }));
    }
    let mut spread = vec![Complex64::ZERO; memory + 1];
    spread.iter_mut().step_by(spacing).zip(taps).for_each(|(slot, tap)| slot.re = tap);
    Ok(Box::new(Filter::new(&spread, 0, Complex64::ZERO)))
}

/// The taps as [`stage`] applies them.
pub fn scaled(taps: &[f64]) -> Vec<f64> {
    let largest = taps.iter().fold(0.0, |largest, tap| tap.abs().max(largest));
    let sum: f64 = taps.iter().map(|tap| tap.abs() / largest).sum();
    taps.iter().map(|tap| tap / largest / sum).collect()
}

struct Direct {
    taps: Vec<f64>,
    spacing: usize,
    history: Vec<f64>,
}

impl Stage for Direct {
    fn push(&mut self, input: &[f64], output: &mut Vec<f64>) {
        let (start, memory) = (output.len(), self.history.len());
        self.history.extend_from_slice(input);
        output.resize(start + input.len(), 0.0);
        for (age, tap) in self.taps.iter().enumerate() {
            let delayed = &self.history[memory - age * self.spacing..];
            output[start..].iter_mut().zip(delayed).for_each(|(sum, x)| *sum += tap * x);
        }
        self.history.drain(..input.len());
    }
}
