//! A capture as a signal in symbol time.

use super::Capture;
use super::clock::Clock;
use crate::error::{Error, Result};

/// The values that are read or made at a time.
pub const BLOCK: usize = 1 << 16;

/// A capture whose samples are all finite, and not all the same.
///
/// Time is in symbols, and sample `i` fills the interval from `i` to `i + 1` sample periods.
#[derive(Clone, Copy, Debug)]
pub struct Waveform<'a> {
    capture: &'a Capture,
    /// How many of the capture's samples are in use, from the first.
    length: usize,
    pub samples_per_symbol: f64,
    /// The recovered clock to resample by; `None` for a steady one.
    pub clock: Option<&'a Clock>,
    /// An ADC takes its value at an instant, with none of the averaging that software could add.
    pub is_point_sampled: bool,
    mean: f64,
    /// The largest distance of a sample from the mean.
    peak: f64,
}

/// The minimum, maximum and mean of a capture's values.
pub fn survey(capture: &Capture) -> Result<[f64; 3]> {
    let (mut least, mut most, mut mean) = (f64::MAX, f64::MIN, 0.0);
    let (mut values, share) = (Vec::new(), 1.0 / capture.len() as f64);
    for start in (0..capture.len()).step_by(BLOCK) {
        capture.read(start, BLOCK, &mut values)?;
        for &value in &values {
            (least, most, mean) = (least.min(value), most.max(value), mean + value * share);
        }
    }
    Ok([least, most, mean])
}

impl<'a> Waveform<'a> {
    /// Reads the capture once through. It starts out at one sample a symbol.
    pub fn new(capture: &'a Capture) -> Result<Self> {
        let [least, most, mean] = survey(capture)?;
        if least >= most {
            return Err(Error::check(
                format!("the capture is constant: every sample is {least}"),
                "check that the channel was on, and that --variable or --column names the signal",
            ));
        }
        let peak = (most - mean).max(mean - least);
        Ok(Self {
            capture,
            length: capture.len(),
            samples_per_symbol: 1.0,
            clock: None,
            is_point_sampled: false,
            mean,
            peak,
        })
    }

    pub fn at(self, samples_per_symbol: f64) -> Self {
        Self { samples_per_symbol, ..self }
    }

    pub fn point_sampled(self) -> Self {
        Self { is_point_sampled: true, ..self }
    }

    /// Truncated at `time`, in symbols.
    pub fn until(self, time: f64) -> Self {
        Self { length: self.length.min((time * self.samples_per_symbol) as usize), ..self }
    }

    pub fn timed_by(self, clock: &'a Clock) -> Self {
        Self { clock: Some(clock), ..self }
    }

    /// The duration in symbols, on the recovered clock if there is one.
    pub fn symbols(&self) -> f64 {
        let nominal = self.length as f64 / self.samples_per_symbol;
        nominal - self.clock.map_or(0.0, |clock| clock.shift(nominal - clock.shift(nominal)))
    }

    /// The duration, rounded down to whole symbols.
    pub fn whole_symbols(&self) -> usize {
        (self.symbols() + 1e-6) as usize
    }

    /// `count` samples from `start`, with the mean removed and the peak scaled to 1.
    ///
    /// Samples before the start are 0. Past the end the capture repeats, as on a looping waveform
    /// generator, which completes the last pulses of a transmitter's file.
    pub fn samples(&self, start: i64, count: usize) -> Result<Vec<f64>> {
        let mut samples = vec![0.0; (-start).clamp(0, count as i64) as usize];
        let mut values = Vec::new();
        while samples.len() < count {
            let next = (start + samples.len() as i64) as usize % self.capture.len();
            self.capture.read(next, count - samples.len(), &mut values)?;
            samples.extend(values.iter().map(|value| (value - self.mean) / self.peak));
        }
        Ok(samples)
    }

    /// The rate in words, for a message.
    pub fn rate(&self) -> String {
        format!("{} samples per symbol", self.samples_per_symbol as f32)
    }
}
