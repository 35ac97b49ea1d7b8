//! Summary statistics of a capture.

use serde::Serialize;

use super::Capture;
use super::waveform::BLOCK;
use crate::error::Result;

#[derive(Debug, Serialize)]
pub struct Summary {
    pub format: String,
    pub samples: usize,
    pub segments: usize,
    pub sample_rate_hz: Option<f64>,
    pub first: Vec<f64>,
    pub minimum: f64,
    pub maximum: f64,
    pub mean: f64,
}

impl Summary {
    pub fn of(capture: &Capture) -> Result<Self> {
        let samples = capture.len();
        let (mut first, mut block) = (Vec::new(), Vec::new());
        capture.read(0, 3, &mut first)?;
        let (mut minimum, mut maximum, mut mean) = (f64::INFINITY, f64::NEG_INFINITY, 0.0);
        for start in (0..samples).step_by(BLOCK) {
            capture.read(start, BLOCK, &mut block)?;
            minimum = block.iter().copied().fold(minimum, f64::min);
            maximum = block.iter().copied().fold(maximum, f64::max);
            mean += block.iter().sum::<f64>() / samples as f64;
        }
        let (format, sample_rate_hz) = (capture.format_name().into(), capture.sample_rate_hz());
        let segments = capture.segments();
        Ok(Self { format, samples, segments, sample_rate_hz, first, minimum, maximum, mean })
    }
}
