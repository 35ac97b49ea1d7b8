//! Finding the frames in a signal, and receiving each on the transmitter's clock.

use rustfft::num_complex::Complex64;

use super::chain::Settings;
use super::{Chain, ChannelEstimate, ClockOffset, Labels, Signal};
use crate::channel::quantize;
use crate::error::Result;
use crate::stats::correlate;

/// The samples of training that the frame search correlates with.
const PROBE_SAMPLES: usize = 2048;
/// The steps in which the FFT's window is tried across the prefix.
const WINDOW_STEPS: usize = 8;
/// A clock offset within so many standard deviations of zero is left alone: it costs nothing.
const SIGNIFICANT: f64 = 4.0;
/// A large offset makes the subcarriers interfere, so it is measured again once it is corrected.
const MOST_RESAMPLINGS: usize = 3;
/// No training is found so far off, so such an offset was measured on something else.
const MOST_FOLLOWED_PPM: f64 = 20_000.0;

/// One frame, or as many of its symbols as the signal holds.
#[derive(Clone, Debug)]
pub struct Received {
    /// The sample at which it begins.
    pub start: i64,
    /// The offset of the sampling clock, if software followed it.
    pub clock: Option<ClockOffset>,
    /// The noise-to-signal ratio of each subcarrier, before the precoder is undone.
    pub noise: Vec<f64>,
    pub settings: Settings,
    /// The ADC's codes for the payload, from a prefix on, if software cut them out.
    pub codes: Vec<i64>,
    /// For each subcarrier of each symbol.
    pub estimates: Vec<Complex64>,
    pub labels: Vec<Labels>,
}

impl Chain<'_> {
    /// Hands each frame in the `signal` to `deliver`.
    pub fn receive(&self, signal: &Signal, mut deliver: impl FnMut(Received)) -> Result<()> {
        let (symbol, frame) =
            (self.modem.path.symbol_samples() as i64, self.modem.frame_samples() as i64);
        let mut probe = self.waveform(&[]);
        let end = signal.length as i64 - probe.len() as i64;
        probe.truncate(PROBE_SAMPLES.max(2 * symbol as usize));
        let find = |lags| correlate::find(&probe, lags, |start, count| signal.read(start, count));
        let mut from = -symbol;
        while from < end {
            let rough = find(from..end.min(from + frame))?;
            // The search may have ended on the flank of a peak.
            let peak = rough.map(|it| find(it.lag - symbol..it.lag + symbol));
            let found = peak.transpose()?.flatten().map(|it| self.frame_at(it.lag, signal));
            match found.transpose()?.flatten() {
                Some(received) => {
                    let length = frame as f64 * received.clock.map_or(1.0, ClockOffset::stretch);
                    from = received.start + length.round() as i64 - symbol;
                    deliver(received);
                }
                None => from += frame,
            }
        }
        Ok(())
    }

    /// The offset of the `signal`'s clock over the frame at `start`.
    pub fn measure_clock(&self, start: i64, signal: &Signal) -> Result<Option<ClockOffset>> {
        Ok(self.retimed(start, signal)?.map(|(_, clock)| clock))
    }

    /// The ADC's codes from one prefix before the frame at `start`, as a clock that is locked to
    /// the transmitter would have taken them, and the offset of the signal's own clock.
    fn retimed(&self, start: i64, signal: &Signal) -> Result<Option<(Vec<i64>, ClockOffset)>> {
        let (path, mut stretch, mut resamplings) = (&self.modem.path, 1.0, 0);
        loop {
            let first = (start as f64 / stretch).round() as i64 - path.prefix as i64;
            let left = (signal.length as f64 / stretch).round() as i64 - first;
            let held = (left.max(0) as usize).min(path.prefix + self.modem.frame_samples());
            let (samples, mut codes) = match resamplings {
                0 => (signal.read(first, held)?, Vec::new()),
                _ => (signal.resampled(first, held, stretch, self.modem.band())?, Vec::new()),
            };
            quantize(path.converter, &samples, &mut codes);
            let Some(rest) = self.clock_offset(&codes) else { return Ok(None) };
            stretch *= rest.stretch();
            let clock = ClockOffset { ppm: 1e6 * (stretch - 1.0), ..rest };
            let is_real = rest.ppm.abs() > SIGNIFICANT * rest.deviation_ppm
                && clock.ppm.abs() < MOST_FOLLOWED_PPM;
            if !is_real || resamplings == MOST_RESAMPLINGS {
                return Ok(Some((codes, clock)));
            }
            resamplings += 1;
        }
    }

    /// `None` unless the signal holds the training and at least one symbol of payload.
    fn frame_at(&self, start: i64, signal: &Signal) -> Result<Option<Received>> {
        let (modem, path) = (self.modem, &self.modem.path);
        let (symbol, prefix, training) =
            (path.symbol_samples(), path.prefix, modem.training * path.symbol_samples());
        let Some((mut codes, clock)) = self.retimed(start, signal)? else { return Ok(None) };

        // The FFT window may start anywhere in the prefix: take the start with the least ISI.
        let estimate = |shift: usize| {
            let symbols = codes[shift..][..training].chunks(symbol);
            let spectra: Vec<_> = symbols.map(|codes| self.spectrum(&codes[prefix..])).collect();
            let channel = ChannelEstimate::new(&spectra, &self.training);
            (channel.capacity(), shift, channel)
        };
        let shifts = (0..=WINDOW_STEPS).map(|step| step * prefix / WINDOW_STEPS);
        let trials = shifts.filter(|shift| shift + training + symbol <= codes.len()).map(estimate);
        let best = trials.max_by(|a, b| a.0.total_cmp(&b.0));
        let Some((_, shift, channel)) = best.filter(|best| best.2.is_of_a_signal()) else {
            return Ok(None);
        };

        let (noise, settings) = (channel.noise_over_signal(), self.settings(&channel));
        codes.drain(..shift + training);
        let (mut estimates, mut labels) = (Vec::new(), Vec::new());
        codes.truncate(modem.symbols.min(codes.len() / symbol) * symbol);
        for codes in codes.chunks(symbol) {
            let (estimated, decided) = self.demodulate(&codes[prefix..], &settings);
            estimates.extend(estimated);
            labels.extend(decided);
        }
        Ok(Some(Received { start, clock: Some(clock), noise, settings, codes, estimates, labels }))
    }
}
