//! A causal FIR filter with the magnitude and the phase of a measured through path.
//!
//! The inverse transform of a measurement has noise and ringing ahead of the signal's arrival.
//! That is cut off. The cut changes the magnitude, so a minimum-phase filter, which is causal too,
//! then restores it at the file's points. The filter grows until that succeeds.

use std::f64::consts::{FRAC_PI_2, LN_10, PI};
use std::sync::{Arc, Mutex, PoisonError};

use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use super::spectrum::Spectrum;
use super::{TOLERANCE_DB, Through};
use crate::channel::Kernel;
use crate::channel::filter::{Filter, MOST_TAPS};

const LENGTHS: [usize; 6] = [1 << 9, 1 << 11, 1 << 13, 1 << 15, 1 << 16, MOST_TAPS];
/// The transforms are this many times as long as the filter, so that tails do not wrap round.
const PADDING: usize = 4;
const AIM_DB: f64 = 0.4 * TOLERANCE_DB;
/// The corrections at one length end after so many, or when one leaves this share of the error.
const ROUNDS: usize = 12;
const STALLED: f64 = 0.9;
/// Points that are weaker than this, 80 dB below the peak, carry no signal and are not judged.
const FLOOR: f64 = 1e-4;
/// The signal arrives when a pulse first reaches this share of its peak.
const ARRIVAL: f64 = 1e-3;
/// The symbols before the arrival over which the response fades in.
const FADE_SYMBOLS: usize = 2;
/// The share of the simulated rate above which the response rolls off, to be nothing at half of it.
const HIGHEST_EDGE: f64 = 0.4;
/// Every trial of a run, and every variant of a search, asks for the same response again.
const REMEMBERED: usize = 8;

pub struct Response {
    /// Scaled so that the file's greatest gain is 1.
    pub taps: Vec<f64>,
    /// The tap at which a pulse peaks, which is time zero.
    pub centre: usize,
    /// The most by which it is off at any of the file's points, up to half the symbol rate.
    pub deviation_db: f64,
    /// Its gain on the file's scale, at each of the file's frequencies that it follows.
    pub gains: Vec<(f64, f64)>,
}

impl Response {
    /// For a signal with `grid` samples in a symbol.
    pub fn of(through: &Arc<Through>, symbol_rate_hz: f64, grid: usize) -> Arc<Self> {
        type Request = (Arc<Through>, f64, usize);
        static MADE: Mutex<Vec<(Request, Arc<Response>)>> = Mutex::new(Vec::new());
        let request = (Arc::clone(through), symbol_rate_hz, grid);
        let mut made = MADE.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, response)) = made.iter().find(|it| it.0 == request) {
            return Arc::clone(response);
        }
        let response = Arc::new(Self::shortest(&Spectrum::of(through), symbol_rate_hz, grid));
        made.truncate(REMEMBERED - 1);
        made.insert(0, (request, Arc::clone(&response)));
        response
    }

    fn shortest(spectrum: &Spectrum, symbol_rate_hz: f64, grid: usize) -> Self {
        let mut tried: Vec<Self> = Vec::new();
        for length in LENGTHS.into_iter().filter(|&length| length >= 64 * grid) {
            tried.push(Fit::new(spectrum, symbol_rate_hz, grid, length).run());
            if tried.iter().any(|response| response.deviation_db <= AIM_DB) {
                break;
            }
        }
        let best = tried.into_iter().min_by(|a, b| a.deviation_db.total_cmp(&b.deviation_db));
        best.expect("the longest filter holds 64 symbols of the finest grid")
    }

    pub(in crate::channel) fn filter(&self) -> Filter {
        let taps = Vec::from_iter(self.taps.iter().map(Complex64::from));
        Filter::new(&taps, self.centre, Complex64::ZERO)
    }
}

/// The fit of a filter of one length.
struct Fit<'a> {
    spectrum: &'a Spectrum,
    symbol_rate_hz: f64,
    grid: usize,
    length: usize,
    /// The highest frequency at which the file is followed.
    edge_hz: f64,
    forward: Arc<dyn Fft<f64>>,
    inverse: Arc<dyn Fft<f64>>,
}

impl<'a> Fit<'a> {
    fn new(spectrum: &'a Spectrum, symbol_rate_hz: f64, grid: usize, length: usize) -> Self {
        let (mut planner, size) = (FftPlanner::new(), PADDING * length);
        let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
        let edge_hz = spectrum.last_hz().min(HIGHEST_EDGE * symbol_rate_hz * grid as f64).max(1.0);
        Self { spectrum, symbol_rate_hz, grid, length, edge_hz, forward, inverse }
    }

    fn run(&self) -> Response {
        let (mut taps, centre) = self.windowed();
        let mut best: Option<Response> = None;
        for _ in 0..ROUNDS {
            let bins = self.transform(&taps);
            let found = self.magnitudes(&bins);
            let (errors, deviation_db) = self.errors(&found);
            let least_db = best.as_ref().map_or(f64::INFINITY, |best| best.deviation_db);
            let is_done = deviation_db <= AIM_DB || deviation_db > STALLED * least_db;
            if best.is_none() || deviation_db < least_db {
                let gains = found.iter().map(|magnitude| magnitude * self.spectrum.peak);
                let gains = self.spectrum.hertz.iter().copied().zip(gains).collect();
                best = Some(Response { taps, centre, deviation_db, gains });
            }
            if is_done {
                break;
            }
            taps = self.corrected(bins, &errors);
        }
        best.expect("the first round gives one")
    }

    /// The impulse response from its arrival on, and the index of its peak.
    fn windowed(&self) -> (Vec<f64>, usize) {
        let size = self.forward.len();
        let value =
            |hertz: f64| self.spectrum.value(hertz.min(self.edge_hz)) * self.roll_off(hertz);
        let wanted = match self.spectrum.lacks_phase {
            true => self.minimum_phase(|hertz| value(hertz).norm().max(FLOOR / 2.0).ln()),
            false => self.bins(value),
        };
        // A rectangular pulse after its matched filter, which has one clear peak.
        let matched = self.bins(|hertz| match PI * hertz / self.symbol_rate_hz {
            0.0 => Complex64::ONE,
            angle => (angle.sin() / angle).powi(2).into(),
        });
        let pulse = self.in_time(wanted.iter().zip(matched).map(|(a, b)| a * b).collect());
        let height = |at: usize| pulse[at % size].abs();
        let peak = size + (0..size).max_by(|&a, &b| height(a).total_cmp(&height(b))).unwrap_or(0);

        // The points cannot tell a time from one that is 1 / step later, so what seems to come
        // much earlier than the peak is taken for a late echo.
        let period = self.rate_hz() / self.spectrum.step_hz();
        let earliest = (period as usize).min(self.length) / 4;
        let has_arrived = |&lead: &usize| height(peak - lead) > ARRIVAL * height(peak);
        let fade = FADE_SYMBOLS * self.grid;
        let centre = fade + (0..=earliest).rev().find(has_arrived).unwrap_or(0);
        let impulse = self.in_time(wanted);
        let tap = |at: usize| impulse[(peak - centre + at) % size] * ramp(at, fade);
        (self.faded_out((0..self.length).map(tap)), centre)
    }

    /// The magnitude of `bins` at each of the file's points up to the edge. The padding oversamples
    /// the bins, so a sinc finds the response between them.
    fn magnitudes(&self, bins: &[Complex64]) -> Vec<f64> {
        let (size, kernel, mut weights) = (bins.len() as i64, Kernel::new(false, 1.0), Vec::new());
        let magnitude = |&hertz: &f64| {
            let first = kernel.weights(hertz / self.rate_hz() * size as f64, &mut weights);
            let near = (first..).map(|bin| bins[bin.rem_euclid(size) as usize]);
            near.zip(&weights).map(|(bin, weight)| bin * weight).sum::<Complex64>().norm()
        };
        self.spectrum
            .hertz
            .iter()
            .take_while(|&&hertz| hertz <= self.edge_hz)
            .map(magnitude)
            .collect()
    }

    /// The log of the gain that each of the magnitudes `found` lacks, and the worst of those that
    /// count, in dB.
    fn errors(&self, found: &[f64]) -> (Vec<f64>, f64) {
        let Spectrum { hertz, magnitudes: wanted, .. } = self.spectrum;
        let error = |at: usize| (wanted[at].max(FLOOR / 2.0) / found[at].max(FLOOR / 2.0)).ln();
        let counts = |&at: &usize| hertz[at] <= self.symbol_rate_hz / 2.0 && wanted[at] >= FLOOR;
        let worst = (0..found.len()).filter(counts).map(|at| error(at).abs()).fold(0.0, f64::max);
        ((0..found.len()).map(error).collect(), 20.0 * worst / LN_10)
    }

    /// The taps of `bins` after a filter whose log gain is `errors`.
    fn corrected(&self, bins: Vec<Complex64>, errors: &[f64]) -> Vec<f64> {
        let log_gain = |hertz| self.spectrum.interpolate(errors, hertz) * self.roll_off(hertz);
        let product = bins.iter().zip(self.minimum_phase(log_gain)).map(|(bin, gain)| bin * gain);
        self.faded_out(self.in_time(product.collect()))
    }

    /// The bins of the minimum-phase filter with this `log_gain`: the one whose cepstrum is causal.
    fn minimum_phase(&self, log_gain: impl Fn(f64) -> f64) -> Vec<Complex64> {
        let mut cepstrum = self.in_time(self.bins(|hertz| log_gain(hertz).into()));
        cepstrum.truncate(cepstrum.len() / 2);
        cepstrum[1..].iter_mut().for_each(|value| *value *= 2.0);
        self.transform(&cepstrum).into_iter().map(Complex64::exp).collect()
    }

    /// A Gaussian skirt above the edge, since a sharp one would ring ahead of the signal.
    fn roll_off(&self, hertz: f64) -> f64 {
        let width = (self.edge_hz / 2.0).min((self.rate_hz() / 2.0 - self.edge_hz) / 3.0);
        (-((hertz - self.edge_hz).max(0.0) / width).powi(2)).exp()
    }

    /// The first `length` of `taps`, with their last quarter fading out.
    fn faded_out(&self, taps: impl IntoIterator<Item = f64>) -> Vec<f64> {
        let left = (0..self.length).rev();
        taps.into_iter().zip(left).map(|(tap, left)| tap * ramp(left, self.length / 4)).collect()
    }

    fn rate_hz(&self) -> f64 {
        self.symbol_rate_hz * self.grid as f64
    }

    /// The bins of a real signal that has this `value` at each positive frequency.
    fn bins(&self, value: impl Fn(f64) -> Complex64) -> Vec<Complex64> {
        let size = self.forward.len();
        let hertz = |bin: usize| bin as f64 / size as f64 * self.rate_hz();
        let mut bins = Vec::from_iter((0..=size / 2).map(|bin| value(hertz(bin))));
        let mirrored = Vec::from_iter(bins[1..size / 2].iter().rev().map(Complex64::conj));
        bins.extend(mirrored);
        bins
    }

    fn transform(&self, samples: &[f64]) -> Vec<Complex64> {
        let mut bins = Vec::from_iter(samples.iter().map(Complex64::from));
        bins.resize(self.forward.len(), Complex64::ZERO);
        self.forward.process(&mut bins);
        bins
    }

    fn in_time(&self, mut bins: Vec<Complex64>) -> Vec<f64> {
        self.inverse.process(&mut bins);
        bins.iter().map(|sample| sample.re / self.inverse.len() as f64).collect()
    }
}

/// A raised cosine that rises from 0 to 1 over the first `width` steps.
fn ramp(step: usize, width: usize) -> f64 {
    if step >= width { 1.0 } else { (FRAC_PI_2 * (step as f64 + 0.5) / width as f64).sin().powi(2) }
}
