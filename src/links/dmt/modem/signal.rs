//! A received signal, which is read piece by piece.

use crate::channel::{Kernel, dot};
use crate::error::Result;

/// Samples at the DAC's nominal rate, with full scale at 1, and silence before the first.
pub struct Signal<'a> {
    pub length: usize,
    read: Box<dyn Fn(i64, usize) -> Result<Vec<f64>> + 'a>,
}

impl<'a> Signal<'a> {
    /// `read(start, count)` gives its samples.
    pub fn new(length: usize, read: impl Fn(i64, usize) -> Result<Vec<f64>> + 'a) -> Self {
        Self { length, read: Box::new(read) }
    }

    /// Of `samples` in memory, with silence after them.
    pub fn of(samples: &'a [f64]) -> Self {
        let sample =
            |at: i64| usize::try_from(at).ok().and_then(|at| samples.get(at)).map_or(0.0, |&it| it);
        Self::new(samples.len(), move |start, count| {
            Ok((start..start + count as i64).map(sample).collect())
        })
    }

    pub fn read(&self, start: i64, count: usize) -> Result<Vec<f64>> {
        (self.read)(start, count)
    }

    /// The same for a clock whose sample `n` is taken at the time of our sample `n * stretch`.
    /// The interpolation keeps the `band`, in cycles a sample, as it is.
    pub fn resampled(&self, start: i64, count: usize, stretch: f64, band: f64) -> Result<Vec<f64>> {
        let (kernel, mut weights) = (Kernel::keeping(band, 1.0), Vec::new());
        let time = |output: usize| (start + output as i64) as f64 * stretch;
        let oldest = time(0) as i64 - kernel.length() as i64;
        let inputs = self.read(oldest, (time(count) - time(0)) as usize + 2 * kernel.length())?;
        let output = |output: usize| {
            let first = (kernel.weights(time(output), &mut weights) - oldest) as usize;
            dot(&inputs[first..][..weights.len()], &weights)
        };
        Ok((0..count).map(output).collect())
    }
}
