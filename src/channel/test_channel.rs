//! A simple channel for exercising a receiver.

use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

use crate::dsp::{Adc, Pam, Srrc};

/// Ideal pulses through symbol-spaced ISI, with white noise, into an ADC. It gives the same codes
/// on every platform, as committed test vectors need.
#[derive(Clone, Copy, Debug)]
pub struct TestChannel {
    /// The symbol-spaced impulse response.
    pub response: &'static [f64],
    /// Received symbol power over the noise after a matched filter.
    pub snr_db: f64,
    /// The largest noise-free excursion as a share of full scale; negative inverts the signal.
    pub swing: f64,
    /// DC, as a share of full scale.
    pub offset: f64,
    /// The samples before the first pulse begins; need not be whole.
    pub delay: f64,
}

impl TestChannel {
    pub const CLEAN: Self =
        Self { response: &[1.0], snr_db: f64::INFINITY, swing: 0.6, offset: 0.0, delay: 0.0 };

    /// A band-limited channel that all but closes the eye of PAM-4.
    pub const BAND_LIMITED: Self =
        Self { response: &[0.08, 1.0, 0.2, 0.03], snr_db: 28.0, offset: 0.05, ..Self::CLEAN };

    /// The ADC codes of `amplitudes`, which are symbols of `pam` or zeros for silence.
    pub fn codes(
        &self,
        pam: Pam,
        adc: &Adc,
        amplitudes: impl IntoIterator<Item = f64>,
        random: &mut impl Rng,
    ) -> Vec<i64> {
        let rate = adc.samples_per_symbol;
        let peak =
            adc.pulse.map_or(1.0, peak) * self.response.iter().map(|tap| tap.abs()).sum::<f64>();
        let power = pam.power() * self.response.iter().map(|tap| tap * tap).sum::<f64>();
        let noise = (rate.to_f64() * power / libm::exp10(self.snr_db / 10.0)).sqrt();

        let sent: Vec<f64> = amplitudes.into_iter().collect();
        let convolved = |last: usize| {
            self.response.iter().zip(sent[..=last].iter().rev()).map(|(tap, x)| tap * x).sum()
        };
        let symbols: Vec<f64> = (0..sent.len()).map(convolved).collect();
        let weights = weights(adc, self.delay.fract());
        let signal = |index: usize| {
            let (period, phase) = (index / rate.numerator(), index % rate.numerator());
            let newest =
                period * rate.denominator() + phase * rate.denominator() / rate.numerator();
            weights[phase]
                .iter()
                .zip(symbols[..=newest].iter().rev())
                .map(|(weight, x)| weight * x)
                .sum()
        };

        let clean = std::iter::repeat_n(0.0, self.delay as usize)
            .chain((0..rate.of(symbols.len())).map(signal));
        let convert = |clean: f64| {
            let noisy = clean + noise * random.sample::<f64, _>(StandardNormal);
            adc.sample.quantize(self.offset + self.swing / peak * noisy)
        };
        clean.map(convert).collect()
    }
}

/// The highest sum of pulses, which comes midway between two symbols.
fn peak(pulse: Srrc) -> f64 {
    (0..pulse.span)
        .map(|symbol| pulse.at(symbol as f64 + 0.5 - (pulse.span / 2) as f64).abs())
        .sum()
}

/// For each sample of a period, the weights of the symbols that have begun, the newest first.
fn weights(adc: &Adc, delay: f64) -> Vec<Vec<f64>> {
    let (samples, symbols) =
        (adc.samples_per_symbol.numerator(), adc.samples_per_symbol.denominator());
    let of_phase = |phase: usize| match adc.pulse {
        // A sample that holds an edge is shared between two symbols.
        None if phase == 0 => vec![1.0 - delay, delay],
        None => vec![1.0],
        Some(pulse) => {
            let since_start =
                ((phase * symbols % samples) as f64 - delay * symbols as f64) / samples as f64;
            let half = pulse.span as f64 / 2.0;
            let times = (0..=pulse.span).map(|age| since_start + age as f64 - half);
            times.map(|time| if time.abs() <= half { pulse.at(time) } else { 0.0 }).collect()
        }
    };
    (0..samples).map(of_phase).collect()
}
