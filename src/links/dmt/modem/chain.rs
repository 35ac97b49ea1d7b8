//! From labels to samples and back, in floating point or through the bit-true datapath.

use std::f64::consts::FRAC_1_SQRT_2;
use std::sync::Arc;

use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use super::alphabet::Alphabet;
use super::mixer::{Mixer, Precoder};
use super::{Labels, Modem, Prbs};
use crate::links::dmt::datapath::model::Model;
use crate::links::dmt::datapath::one_tap::Entry;

/// What a frame's training tells the receiver, for each subcarrier.
#[derive(Clone, Debug)]
pub struct Settings {
    /// The one-tap equaliser's coefficient, for a bin of an unscaled DFT.
    pub taps: Vec<Complex64>,
    /// The noise variance that the decisions assume.
    pub noise: Vec<f64>,
    /// Both as the hardware takes them.
    pub table: Vec<Entry>,
}

/// Both ends of a modem.
pub struct Chain<'a> {
    pub modem: &'a Modem,
    /// The bit-true model, or `None` for floating point.
    model: Option<Model>,
    pub(super) precoder: Mixer,
    pub(super) of_loading: Mixer,
    /// Forward, then inverse.
    transforms: [Arc<dyn Fft<f64>>; 2],
    /// Each training symbol's subcarriers, as they are on the line.
    pub training: Vec<Vec<Complex64>>,
}

impl<'a> Chain<'a> {
    pub fn new(modem: &'a Modem, is_bit_true: bool) -> Self {
        let (mut planner, points, mut bits) =
            (FftPlanner::new(), modem.path.points, Prbs::Training.bits());
        let mut part = || if bits.next() == Some(1) { -FRAC_1_SQRT_2 } else { FRAC_1_SQRT_2 };
        let order = modem.order();
        let mut symbol = |_| {
            let mut points = vec![Complex64::ZERO; order.len()];
            order.iter().for_each(|&at| points[at] = Complex64::new(part(), part()));
            points
        };
        Self {
            modem,
            model: is_bit_true.then(|| Model::new(&modem.path)),
            precoder: modem.mixer(),
            of_loading: modem.loading.mixer(),
            transforms: [planner.plan_fft_forward(points), planner.plan_fft_inverse(points)],
            training: (0..modem.training).map(&mut symbol).collect(),
        }
    }

    /// Whether the precoder's matrix, if there is one, is in the bit-true datapath.
    fn precodes_in_hardware(&self) -> bool {
        self.model.is_some() && matches!(self.modem.precoder, Precoder::None | Precoder::Bjorck)
    }

    /// The points of one symbol's `labels`.
    pub fn points(&self, labels: &[Labels]) -> Vec<Complex64> {
        let tones = self.modem.loading.tones.iter().zip(labels);
        tones
            .map(|(tone, &[i, q])| {
                Complex64::new(tone.axes[0].amplitude(i), tone.axes[1].amplitude(q))
            })
            .collect()
    }

    /// What goes into the datapath for each symbol: of the training, and then of `labels`.
    pub fn symbols(&self, labels: &[Labels]) -> impl Iterator<Item = Vec<Complex64>> {
        let training = self.training.iter().cloned().map(|mut values| {
            // The hardware's precoder has no bypass, so the training is decoded in advance.
            if self.precodes_in_hardware() {
                self.precoder.decode(&mut values);
            }
            values
        });
        training.chain(labels.chunks(self.modem.path.subcarriers).map(|labels| {
            let mut values = self.points(labels);
            self.of_loading.encode(&mut values);
            if !self.precodes_in_hardware() {
                self.precoder.encode(&mut values);
            }
            values
        }))
    }

    /// One of those as the raw amplitudes of the transmitter's slots.
    pub fn slots(&self, values: &[Complex64]) -> Vec<[i64; 2]> {
        let (path, amplitude) = (&self.modem.path, self.modem.path.amplitude());
        let raw = |value: Complex64| {
            [value.re, value.im].map(|part| path.word.quantize(amplitude * part))
        };
        path.slots().into_iter().map(|at| at.map_or([0; 2], |at| raw(values[at]))).collect()
    }

    /// A frame's samples, with full scale at 1: its training, and as many symbols as `labels` has.
    pub fn waveform(&self, labels: &[Labels]) -> Vec<f64> {
        self.symbols(labels).flat_map(|values| self.modulate(&values)).collect()
    }

    fn modulate(&self, values: &[Complex64]) -> Vec<f64> {
        let path = &self.modem.path;
        if let Some(model) = &self.model {
            let step = path.converter.real(1);
            return model
                .modulate(self.slots(values))
                .into_iter()
                .map(|code| code as f64 * step)
                .collect();
        }
        let mut bins = vec![Complex64::ZERO; path.points];
        bins[1..=values.len()].copy_from_slice(values);
        self.transforms[1].process(&mut bins);
        let scale = 2.0 * path.bin_amplitude() / path.points as f64;
        let samples = bins[path.points - path.prefix..].iter().chain(&bins);
        samples.map(|sample| (scale * sample.re).clamp(-1.0, 1.0)).collect()
    }

    /// The subcarriers' bins in an unscaled DFT of the ADC's `codes`.
    pub(super) fn spectrum(&self, codes: &[i64]) -> Vec<Complex64> {
        let step = self.modem.path.converter.real(1);
        let mut bins: Vec<Complex64> =
            codes.iter().map(|&code| (code as f64 * step).into()).collect();
        self.transforms[0].process(&mut bins);
        bins[1..=self.modem.path.subcarriers].to_vec()
    }

    /// The estimates and the labels of one symbol, from its `codes` without the prefix.
    pub(super) fn demodulate(
        &self,
        codes: &[i64],
        settings: &Settings,
    ) -> (Vec<Complex64>, Vec<Labels>) {
        let (count, step) = (self.modem.path.subcarriers, self.modem.path.word.real(1));
        let (mut estimates, mut labels) = (vec![Complex64::ZERO; count], vec![[0; 2]; count]);
        if let Some(model) = &self.model {
            let decisions = model.slots.iter().zip(model.demodulate(codes, &settings.table));
            for (at, decision) in decisions.filter_map(|(at, decision)| Some(((*at)?, decision))) {
                let [real, imaginary] = decision.estimate.map(|raw| raw as f64 * step);
                (estimates[at], labels[at]) = (Complex64::new(real, imaginary), decision.labels);
            }
        } else {
            estimates = self
                .spectrum(codes)
                .iter()
                .zip(&settings.taps)
                .map(|(bin, tap)| bin * tap)
                .collect();
        }
        if !self.precodes_in_hardware() {
            self.precoder.decode(&mut estimates);
        }
        self.of_loading.decode(&mut estimates);
        if !self.precodes_in_hardware() || self.modem.loading.is_mixed() {
            for (at, estimate) in estimates.iter().enumerate() {
                let axes = &self.modem.loading.tones[at].axes;
                labels[at] = [0, 1].map(|axis| {
                    self.decide(
                        &axes[axis],
                        [estimate.re, estimate.im][axis],
                        settings.noise[at] / 2.0,
                    )
                });
            }
        }
        (estimates, labels)
    }

    /// Floating point takes the signs of the LLRs, and so shows what thresholds lose.
    fn decide(&self, axis: &Alphabet, value: f64, variance: f64) -> u8 {
        match self.model {
            Some(_) => Alphabet::decide(&axis.thresholds(variance), value),
            None => axis
                .llrs(value, variance)
                .iter()
                .rev()
                .fold(0, |label, &llr| label << 1 | u8::from(llr < 0.0)),
        }
    }
}
