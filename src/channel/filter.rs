//! Long filters, by overlap-save.

use std::f64::consts::PI;
use std::sync::Arc;

use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use super::Stage;
use crate::error::{Error, Result};

/// Bounds a filter's memory at about 40 MB.
pub const MOST_TAPS: usize = 1 << 17;

/// A FIR filter. It works in blocks of a fixed size, so its rounding is the same however its
/// input is cut.
pub struct Filter {
    forward: Arc<dyn Fft<f64>>,
    inverse: Arc<dyn Fft<f64>>,
    response: Vec<Complex64>,
    /// Samples that each block shares with the one before.
    overlap: usize,
    block: Vec<Complex64>,
    work: Vec<Complex64>,
    scratch: Vec<Complex64>,
}

impl Filter {
    /// Time zero is at tap `centre`. The input before the first sample is taken to be `rest`.
    pub fn new(taps: &[Complex64], centre: usize, rest: Complex64) -> Self {
        let size = (4 * taps.len()).next_power_of_two();
        let mut planner = FftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
        let mut response: Vec<_> = taps.iter().map(|tap| tap / size as f64).collect();
        response.resize(size, Complex64::ZERO);
        forward.process(&mut response);
        let overlap = taps.len() - 1;
        let scratch = forward.get_inplace_scratch_len().max(inverse.get_inplace_scratch_len());
        Self {
            forward,
            inverse,
            response,
            overlap,
            block: vec![rest; overlap - centre],
            work: vec![Complex64::ZERO; size],
            scratch: vec![Complex64::ZERO; scratch],
        }
    }

    /// The filter with the `response` at each frequency in hertz. Its impulse response must die
    /// away within `reach` seconds of time zero; if that is too long, the error blames `key`.
    pub fn from_response(
        key: &str,
        response: impl Fn(f64) -> Complex64,
        reach: f64,
        rate_hz: f64,
        rest: Complex64,
    ) -> Result<Self> {
        // The taps are exact out to `flat`, and fade out over as many again.
        let flat = 32 + (reach * rate_hz).min(MOST_TAPS as f64) as usize;
        check_length(key, 4 * flat + 1)?;
        let size = (16 * flat).next_power_of_two();
        let frequency = |bin: usize| ((bin + size / 2) % size) as f64 / size as f64 - 0.5;
        let mut pulse: Vec<_> = (0..size).map(|bin| response(frequency(bin) * rate_hz)).collect();
        FftPlanner::new().plan_fft_inverse(size).process(&mut pulse);
        let tap = |index: usize| {
            let faded = index.abs_diff(2 * flat).saturating_sub(flat) as f64 / flat as f64;
            let window = (faded * PI / 2.0).cos().powi(2);
            pulse[(index + size - 2 * flat) % size] * window / size as f64
        };
        Ok(Self::new(&(0..=4 * flat).map(tap).collect::<Vec<_>>(), 2 * flat, rest))
    }

    /// Takes `input`, and hands each block of output that it completes to `emit`.
    pub fn run(
        &mut self,
        mut input: impl Iterator<Item = Complex64>,
        mut emit: impl FnMut(&[Complex64]),
    ) {
        let size = self.work.len();
        loop {
            self.block.extend(input.by_ref().take(size - self.block.len()));
            if self.block.len() < size {
                return;
            }
            self.work.copy_from_slice(&self.block);
            self.block.drain(..size - self.overlap);
            self.forward.process_with_scratch(&mut self.work, &mut self.scratch);
            self.work.iter_mut().zip(&self.response).for_each(|(bin, gain)| *bin *= gain);
            self.inverse.process_with_scratch(&mut self.work, &mut self.scratch);
            emit(&self.work[self.overlap..]);
        }
    }
}

/// For real taps.
impl Stage for Filter {
    fn push(&mut self, input: &[f64], output: &mut Vec<f64>) {
        let input = input.iter().map(Complex64::from);
        self.run(input, |block| output.extend(block.iter().map(|sample| sample.re)));
    }
}

/// Fails if the filter has too many `taps`; the error names the design's `key`.
pub fn check_length(key: &str, taps: usize) -> Result<()> {
    if taps <= MOST_TAPS {
        return Ok(());
    }
    Err(Error::input(
        format!("{key}: at this symbol rate the response lasts over {MOST_TAPS} simulated samples"),
        "check the value and its unit, or lower the symbol rate",
    ))
}
