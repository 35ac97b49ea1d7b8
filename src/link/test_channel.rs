//! A simple channel for exercising a receiver.

use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

use crate::blocks::Pam;
use crate::blocks::downsampler::Downsampler;

/// Rectangular pulses through symbol-spaced echoes, with white noise, into an ADC.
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
    /// How far into a sample each symbol begins, from 0 to 1.
    pub delay: f64,
}

impl TestChannel {
    /// No echo, no noise.
    pub const CLEAN: Self =
        Self { response: &[1.0], snr_db: f64::INFINITY, swing: 0.6, offset: 0.0, delay: 0.0 };

    /// A band-limited channel that all but closes the eye of PAM-4.
    pub const BAND_LIMITED: Self = Self {
        response: &[0.08, 1.0, 0.2, 0.03],
        snr_db: 28.0,
        swing: 0.6,
        offset: 0.05,
        delay: 0.0,
    };

    /// The ADC codes of `amplitudes`, which are symbols of `pam` or zeros for silence.
    pub fn codes(
        &self,
        pam: Pam,
        adc: &Downsampler,
        amplitudes: impl IntoIterator<Item = f64>,
        random: &mut impl Rng,
    ) -> Vec<i64> {
        let gain = self.swing / self.response.iter().map(|tap| tap.abs()).sum::<f64>();
        let power = pam.power() * self.response.iter().map(|tap| tap * tap).sum::<f64>();
        // libm, so that the committed test vectors are the same on every platform.
        let noise = (adc.phases as f64 * power / libm::exp10(self.snr_db / 10.0)).sqrt();
        let mut recent = vec![0.0; self.response.len()];
        let (mut codes, mut before) = (Vec::new(), 0.0);
        for amplitude in amplitudes {
            recent.rotate_right(1);
            recent[0] = amplitude;
            let pulse: f64 =
                recent.iter().zip(self.response).map(|(symbol, tap)| symbol * tap).sum();
            codes.extend((0..adc.phases).map(|_| {
                let late = self.delay * (std::mem::replace(&mut before, pulse) - pulse);
                let noisy = pulse + late + noise * random.sample::<f64, _>(StandardNormal);
                adc.sample().quantize(self.offset + gain * noisy)
            }));
        }
        codes
    }
}
