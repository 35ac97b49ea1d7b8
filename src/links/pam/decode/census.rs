//! The bursts in a capture, found by their preambles and without the receiver. One that the receiver
//! misses then counts as lost, however weak it is and whatever gaps lie around it.

use std::collections::VecDeque;

use rustfft::num_complex::Complex64;

use super::{Coverage, Job};
use crate::capture::resample::Resampler;
use crate::capture::waveform::Waveform;
use crate::dsp::Adc;
use crate::error::Result;
use crate::links::pam::Frame;
use crate::links::pam::framing::Choice;
use crate::numeric::Ratio;

/// The symbols that are judged together, and those that are read at a time.
const BLOCK: usize = 64;
const READ: usize = 256 * BLOCK;
/// A block is of a preamble if this share of its power lies at half the symbol rate. Random data
/// have about 1/64 there, and a preamble at a BER of 0.1 has over 0.3.
const ALTERNATING: f64 = 0.25;
/// The symbols by which a payload may begin before or after its preamble says.
const TOLERANCE: f64 = 3.0 * BLOCK as f64;

#[derive(Clone, Debug)]
pub struct Census {
    /// When the payloads begin that have been neither delivered nor counted as lost.
    due: VecDeque<f64>,
    counts: BurstCounts,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct BurstCounts {
    pub delivered: usize,
    pub missed: usize,
}

impl Census {
    /// `None` unless the design takes bursts. The capture begins at the time `origin`.
    pub fn of(job: &Job, origin: f64) -> Result<Option<Self>> {
        let receiver = job.design.receiver();
        if !matches!(receiver.framing, Choice::Bursts(_)) {
            return Ok(None);
        }
        let adc = Adc { samples_per_symbol: Ratio::whole(2), ..receiver.adc() };
        let (samples, header) =
            (Resampler::for_adc(job.waveform, &adc, 0.0), receiver.frame.header);
        let alternating = header.length - header.correlated();
        let to_payload = (receiver.frame.payload_start() - alternating) as f64;
        let (mut due, mut run) = (VecDeque::new(), 0);
        for first in (0..job.waveform.whole_symbols()).step_by(READ) {
            let samples = samples.read(2 * first as i64, 2 * READ)?;
            for (start, block) in (first..).step_by(BLOCK).zip(samples.chunks(2 * BLOCK)) {
                if is_alternating(block) {
                    run += BLOCK;
                } else if 2 * std::mem::take(&mut run) >= alternating.max(4 * BLOCK) {
                    due.push_back(origin + start as f64 + to_payload);
                }
            }
        }
        Ok(Some(Self { due, counts: BurstCounts::default() }))
    }

    /// Notes a payload that the receiver delivers from `time` on, and gives the bursts that it has
    /// missed since the last.
    pub fn deliver(&mut self, time: f64) -> usize {
        let missed = self.miss_before(time - TOLERANCE).len();
        self.pass(time + TOLERANCE);
        self.counts.delivered += 1;
        missed
    }

    /// Gives up on the payloads that begin before `time`, and gives their starts.
    pub fn miss_before(&mut self, time: f64) -> Vec<f64> {
        let count = self.due.partition_point(|&start| start < time);
        self.counts.missed += count;
        self.due.drain(..count).collect()
    }

    /// That of a `waveform` of which so many symbols were `scored`. The rest are overhead and gaps.
    pub fn coverage(&self, waveform: &Waveform, frame: &Frame, scored: u64) -> Coverage {
        let mut coverage = Coverage { census: Some(self.counts), ..Coverage::of(waveform) };
        let overhead = (self.counts.delivered + self.counts.missed) * (frame.length - frame.data());
        let unscored = coverage.capture.saturating_sub(scored);
        coverage.left_out.training = unscored.min(overhead as u64);
        coverage.left_out.no_signal = unscored - coverage.left_out.training;
        coverage
    }

    /// Notes that a payload has been delivered up to `time`: what alternates within it is data.
    pub fn pass(&mut self, time: f64) {
        while self.due.front().is_some_and(|&start| start < time) {
            self.due.pop_front();
        }
    }
}

/// For samples at two a symbol.
fn is_alternating(samples: &[f64]) -> bool {
    let (count, mean) = (samples.len() as f64, samples.iter().sum::<f64>() / samples.len() as f64);
    let tone = samples.iter().fold(Complex64::ZERO, |sum, &sample| sum * Complex64::I + sample);
    let energy: f64 = samples.iter().map(|sample| (sample - mean).powi(2)).sum();
    energy > 0.0 && 2.0 * tone.norm_sqr() / count > ALTERNATING * energy
}
