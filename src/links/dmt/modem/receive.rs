//! Finding frames in a signal, and estimating its channel from their training.

use rustfft::num_complex::Complex64;

use super::chain::Settings;
use super::{Chain, Labels};
use crate::channel::quantize;
use crate::error::Result;
use crate::stats::correlate;

/// The samples of training that the frame search correlates with.
const PROBE_SAMPLES: usize = 2048;
/// The steps in which the FFT's window is tried across the prefix.
const WINDOW_STEPS: usize = 8;
/// The neighbours on each side over which the noise is averaged.
const SMOOTHING: usize = 3;
/// Keeps a noise-free signal's LLRs finite.
const LEAST_NOISE: f64 = 1e-10;

/// One frame, or as many of its symbols as the signal holds.
#[derive(Clone, Debug)]
pub struct Received {
    /// The sample at which it begins.
    pub start: i64,
    /// The noise-to-signal ratio of each subcarrier, before the precoder is undone.
    pub noise: Vec<f64>,
    pub settings: Settings,
    /// The ADC's codes for the payload, from a prefix on.
    pub codes: Vec<i64>,
    /// For each subcarrier of each symbol.
    pub estimates: Vec<Complex64>,
    pub labels: Vec<Labels>,
}

/// The gain and the noise of each bin.
struct Channel {
    gains: Vec<Complex64>,
    noise: Vec<f64>,
}

impl Channel {
    fn noise_over_signal(&self) -> impl Iterator<Item = f64> {
        let ratios =
            self.noise.iter().zip(&self.gains).map(|(noise, gain)| noise / gain.norm_sqr());
        ratios.map(|ratio| {
            if ratio.is_nan() {
                1.0 / LEAST_NOISE
            } else {
                ratio.clamp(LEAST_NOISE, 1.0 / LEAST_NOISE)
            }
        })
    }

    fn capacity(&self) -> f64 {
        self.noise_over_signal().map(|noise| libm::log2(1.0 + 1.0 / noise)).sum()
    }
}

impl Chain<'_> {
    /// Hands each frame in a signal of `length` samples to `deliver`. `read(start, count)` gives
    /// its samples with full scale at 1, and silence before the first.
    pub fn receive(
        &self,
        length: usize,
        read: impl Fn(i64, usize) -> Result<Vec<f64>>,
        mut deliver: impl FnMut(Received),
    ) -> Result<()> {
        let (symbol, frame) =
            (self.modem.path.symbol_samples() as i64, self.modem.frame_samples() as i64);
        let mut probe = self.waveform(&[]);
        let end = length as i64 - probe.len() as i64;
        probe.truncate(PROBE_SAMPLES.max(2 * symbol as usize));
        let mut from = -symbol;
        while from < end {
            let rough = correlate::find(&probe, from..end.min(from + frame), &read)?;
            // The search may have ended on the flank of a peak.
            let peak =
                rough.map(|it| correlate::find(&probe, it.lag - symbol..it.lag + symbol, &read));
            let found = peak.transpose()?.flatten().map(|it| self.frame_at(it.lag, length, &read));
            match found.transpose()?.flatten() {
                Some(received) => {
                    from = received.start + frame - symbol;
                    deliver(received);
                }
                None => from += frame,
            }
        }
        Ok(())
    }

    /// The same for `samples` in memory.
    pub fn receive_all(&self, samples: &[f64], deliver: impl FnMut(Received)) {
        let sample =
            |at: i64| usize::try_from(at).ok().and_then(|at| samples.get(at)).map_or(0.0, |&it| it);
        let read =
            |start: i64, count: usize| Ok((start..start + count as i64).map(sample).collect());
        self.receive(samples.len(), read, deliver).expect("memory can be read");
    }

    /// `None` unless the signal holds the training and at least one symbol of payload.
    fn frame_at(
        &self,
        start: i64,
        length: usize,
        read: impl Fn(i64, usize) -> Result<Vec<f64>>,
    ) -> Result<Option<Received>> {
        let (modem, path) = (self.modem, &self.modem.path);
        let (symbol, prefix, training) =
            (path.symbol_samples(), path.prefix, modem.training * path.symbol_samples());
        let (first, mut codes) = (start - prefix as i64, Vec::new());
        let held = ((length as i64 - first) as usize).min(prefix + modem.frame_samples());
        quantize(path.converter, &read(first, held)?, &mut codes);

        // The FFT window may start anywhere in the prefix: take the start with the least ISI.
        let shifts = (0..=WINDOW_STEPS).map(|step| step * prefix / WINDOW_STEPS);
        let trials = shifts.filter(|shift| shift + training + symbol <= held);
        let trials = trials
            .map(|shift| (shift, self.estimate(&codes[shift..])))
            .map(|it| (it.1.capacity(), it));
        let Some((_, (shift, channel))) = trials.max_by(|a, b| a.0.total_cmp(&b.0)) else {
            return Ok(None);
        };
        let signal: f64 = channel.gains.iter().map(Complex64::norm_sqr).sum();
        // Noise alone gives a nonzero gain estimate too, which falls with the training's length.
        if signal <= (0.05 + 2.0 / modem.training as f64) * channel.noise.iter().sum::<f64>() {
            return Ok(None);
        }

        let noise: Vec<f64> = channel.noise_over_signal().collect();
        let [weights, errors] = self.precoder.weigh(&noise);
        let tap = |(gain, weight): (&Complex64, f64)| {
            weight * gain.conj() / gain.norm_sqr().max(LEAST_NOISE)
        };
        let (taps, assumed): (Vec<_>, _) =
            (channel.gains.iter().zip(weights).map(tap).collect(), modem.loading.assumed(&errors));
        let settings = Settings { table: modem.table(&taps, &assumed), taps, noise: assumed };
        codes.drain(..shift + training);
        let (mut estimates, mut labels) = (Vec::new(), Vec::new());
        codes.truncate(modem.symbols.min(codes.len() / symbol) * symbol);
        for codes in codes.chunks(symbol) {
            let (estimated, decided) = self.demodulate(&codes[prefix..], &settings);
            estimates.extend(estimated);
            labels.extend(decided);
        }
        Ok(Some(Received { start, noise, settings, codes, estimates, labels }))
    }

    /// The least-squares channel estimate from the training, with which `codes` begins.
    fn estimate(&self, codes: &[i64]) -> Channel {
        let (path, count) = (&self.modem.path, self.modem.training as f64);
        let (mut gains, mut powers) =
            (vec![Complex64::ZERO; path.subcarriers], vec![0.0; path.subcarriers]);
        for (codes, sent) in codes.chunks(path.symbol_samples()).zip(&self.training) {
            for (at, bin) in self.spectrum(&codes[path.prefix..]).into_iter().enumerate() {
                gains[at] += bin * sent[at].conj() / count;
                powers[at] += bin.norm_sqr() / count;
            }
        }
        // The residual variance, unbiased, plus the error of the estimated gain itself.
        let spread = |(power, gain): (&f64, &Complex64)| {
            (power - gain.norm_sqr()).max(0.0) * (count + 1.0) / (count - 1.0)
        };
        let spreads: Vec<f64> = powers.iter().zip(&gains).map(spread).collect();
        let smooth = |at: usize| {
            let near =
                &spreads[at.saturating_sub(SMOOTHING)..spreads.len().min(at + SMOOTHING + 1)];
            near.iter().sum::<f64>() / near.len() as f64
        };
        Channel { noise: (0..spreads.len()).map(smooth).collect(), gains }
    }
}
