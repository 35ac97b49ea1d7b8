//! Resamples a waveform to another rate and phase.

use super::waveform::{BLOCK, Waveform};
use crate::channel::Kernel;
use crate::dsp::Adc;
use crate::error::Result;

/// Output `j` fills the interval from `j` to `j + 1` of its own periods after `origin`.
pub struct Resampler<'a> {
    waveform: Waveform<'a>,
    kernel: Kernel,
    /// The time of output 0, and the step between outputs, both in input samples.
    first: f64,
    step: f64,
}

impl<'a> Resampler<'a> {
    /// The samples that `adc` would have taken, from the time `origin` on.
    ///
    /// A capture at one sample per symbol is shaped with the receiver's pulse. With rectangular
    /// pulses, one at twice the ADC's rate or more is averaged, unless it is point-sampled. Any
    /// other is sinc-interpolated.
    pub fn for_adc(waveform: Waveform<'a>, adc: &Adc, origin: f64) -> Self {
        let step = waveform.samples_per_symbol / adc.samples_per_symbol.to_f64();
        let start = origin * waveform.samples_per_symbol;
        let is_copy = (step - 1.0).abs() < 1e-12 && (start - start.round()).abs() < 1e-6;
        if is_copy && waveform.clock.is_none() {
            return Self::held(waveform, start.round(), 1.0);
        }
        if waveform.is_point_sampled && !is_symbols(&waveform) {
            return Self { waveform, kernel: Kernel::new(false, 1.0), first: start, step };
        }
        if is_held(&waveform, adc) || adc.pulse.is_none() && step >= 2.0 {
            return Self::held(waveform, start, step);
        }
        let kernel = match adc.pulse.filter(|_| is_symbols(&waveform)) {
            Some(pulse) => Kernel::shaping(|time| pulse.at(time)),
            None => Kernel::new(false, step),
        };
        Self { waveform, kernel, first: start + (step - 1.0) / 2.0, step }
    }

    /// `rate` samples a symbol, for instants that may lie anywhere between the capture's.
    pub fn interpolating(waveform: Waveform<'a>, rate: f64) -> Self {
        let step = waveform.samples_per_symbol / rate;
        if step >= 2.0 {
            return Self::held(waveform, 0.0, step);
        }
        Self { waveform, kernel: Kernel::new(false, step), first: (step - 1.0) / 2.0, step }
    }

    /// One sample a symbol, low-pass filtered to the Nyquist frequency of that rate. The signal's
    /// `band`, in cycles a symbol, is kept as it is.
    pub fn band_limited(waveform: Waveform<'a>, band: f64) -> Self {
        match waveform.samples_per_symbol {
            1.0 => Self::held(waveform, 0.0, 1.0),
            step => Self { waveform, kernel: Kernel::keeping(band, step), first: 0.0, step },
        }
    }

    /// The mean of each symbol period.
    pub fn symbol_means(waveform: Waveform<'a>) -> Self {
        Self::held(waveform, 0.0, waveform.samples_per_symbol)
    }

    fn held(waveform: Waveform<'a>, first: f64, step: f64) -> Self {
        Self { waveform, kernel: Kernel::new(true, step), first, step }
    }

    /// `count` outputs from `start`.
    pub fn read(&self, start: i64, count: usize) -> Result<Vec<f64>> {
        match self.waveform.clock {
            Some(clock) => self.read_shifted(start, count, |time| clock.shift(time)),
            None => self.read_shifted(start, count, |_| 0.0),
        }
    }

    /// Like [`Self::read`], with each output sampled `shift(time)` later. Both are in symbols.
    pub fn read_shifted(
        &self,
        start: i64,
        count: usize,
        shift: impl Fn(f64) -> f64,
    ) -> Result<Vec<f64>> {
        let rate = self.waveform.samples_per_symbol;
        let (mut outputs, mut weights) = (Vec::with_capacity(count), Vec::new());
        let (reach, most) = (self.kernel.length() + 1, (BLOCK as f64 / self.step).ceil() as usize);
        while outputs.len() < count {
            let (next, length) = (start + outputs.len() as i64, most.min(count - outputs.len()));
            let time = |output: usize| {
                let nominal = self.first + (next + output as i64) as f64 * self.step;
                nominal + rate * shift(nominal / rate)
            };
            let oldest = time(0).floor() as i64 - reach as i64;
            let span = (time(length) - time(0)).ceil() as usize + 2 * reach;
            let inputs = self.waveform.samples(oldest, span)?;
            outputs.extend((0..length).map(|output| {
                let first = (self.kernel.weights(time(output), &mut weights) - oldest) as usize;
                weights.iter().zip(&inputs[first..]).map(|(weight, x)| weight * x).sum::<f64>()
            }));
        }
        Ok(outputs)
    }
}

/// Whether each sample is a whole symbol, so that there is no sampling phase to choose.
pub fn is_held(waveform: &Waveform, adc: &Adc) -> bool {
    is_symbols(waveform) && adc.pulse.is_none()
}

/// Whether the capture has just one sample for each symbol, and stays in step with them.
pub fn is_symbols(waveform: &Waveform) -> bool {
    waveform.samples_per_symbol <= 1.0 + 1e-9 && waveform.clock.is_none()
}
