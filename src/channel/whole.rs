//! The whole channel, from the DAC's samples to the ADC's input.

use rand::{RngExt, SeedableRng};

use super::chain::Chain;
use super::clock::Wander;
use super::colored_noise::ColoredNoise;
use super::gaussian::Gaussian;
use super::line::Line;
use super::photodiode::Noise;
use super::sampler::Sampler;
use super::waveform::Waveform;
use super::{ChannelSpec, Random, Stage};
use crate::error::{Error, Result};
use crate::numeric::{Format, Ratio};
use crate::simd::Path;

/// `swing: auto` fits the signal's peak plus this many standard deviations of noise ...
const HEADROOM_DEVIATIONS: f64 = 4.0;
/// ... into this share of the range that the offset leaves.
const FILL: f64 = 0.9;
/// The input samples that pass through the stages at a time, which bounds their buffers.
const BLOCK_SAMPLES: usize = 2048;

/// How strong the signal is against the noise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Strength {
    /// Mean received symbol power over white noise after an ideal matched filter.
    SnrDb(f64),
    /// Mean optical power on the photodiode, whose thermal and shot noise are then the only noise.
    PowerDbm(f64),
}

impl Strength {
    /// In dB or dBm.
    pub fn level(self) -> f64 {
        let (Self::SnrDb(level) | Self::PowerDbm(level)) = self;
        level
    }

    /// The flag that gives such a strength.
    pub fn flag(self) -> &'static str {
        if matches!(self, Self::SnrDb(_)) { "--snr" } else { "--power" }
    }
}

/// A seeded channel that streams in constant memory.
pub struct Channel {
    line: Chain,
    sampler: Sampler,
    gain: f64,
    offset: f64,
    /// The deviation of the white noise on a sample, after the gain.
    noise: f64,
    gaussian: Gaussian,
}

impl Channel {
    /// `auto_delay` maps a random number in 0..1 to the delay in symbols for `delay: auto`.
    pub fn new(
        spec: &ChannelSpec,
        waveform: &Waveform,
        adc_rate: Ratio,
        auto_delay: impl Fn(f64) -> f64,
        strength: Strength,
        seed: u64,
    ) -> Result<Self> {
        let mut random = Random::seed_from_u64(seed);
        let (delay, rate) = (spec.delay.unwrap_or(auto_delay(random.random())), adc_rate.to_f64());
        let wander = Wander::new(spec, waveform.symbol_rate_hz, Random::from_rng(&mut random));
        let line = Line::new(spec, waveform)?;
        let level = line.level()?;
        let (line_rate, mut colored) = (line.samples_per_symbol(), None);
        let (white, photodiode) = match strength {
            Strength::SnrDb(snr_db) if !spec.noise_response.is_empty() => {
                let power = level.power / libm::exp10(snr_db / 10.0);
                colored =
                    Some(ColoredNoise::new(spec, waveform.held, line_rate, power, &mut random)?);
                (0.0, None)
            }
            Strength::SnrDb(snr_db) => {
                // The noise is added after sampling, so the SNR uses the sampled signal's power.
                let power = level.power * line.sampled_share(&level, adc_rate, delay)?;
                (rate * power / libm::exp10(snr_db / 10.0), None)
            }
            Strength::PowerDbm(dbm) if spec.is_optical() => {
                (0.0, Some(Noise::new(spec.photodiode, level.mean, dbm, line.rate_hz())))
            }
            Strength::PowerDbm(_) => {
                return Err(Error::input(
                    "a received power needs an optical channel; channel.modulator.kind is `none`",
                    "add `--set channel.modulator.kind=mach_zehnder`, or give an SNR",
                ));
            }
        };
        let detected = photodiode.map_or(0.0, |noise| noise.variance(level.mean + level.peak));
        let deviation = (white + detected * rate / line_rate.to_f64()).sqrt();
        let deviation = colored.as_ref().map_or(deviation, |noise| noise.deviation);
        let (room, peak) = (FILL * (1.0 - spec.offset.abs()), line.peak(&level));
        let gain = match spec.swing.given() {
            Some(swing) => swing / peak,
            None => room / (peak + HEADROOM_DEVIATIONS * deviation),
        };
        let mut line = line.chain(level.mean, photodiode, &mut random)?;
        if let Some(noise) = colored {
            line.add(Box::new(noise));
        }
        Ok(Self {
            line,
            sampler: Sampler::new(waveform.held, line_rate, adc_rate, delay, wander),
            gain,
            offset: spec.offset,
            noise: gain * white.sqrt(),
            gaussian: Gaussian::new(&mut random, Path::chosen()),
        })
    }

    /// Takes DAC samples, or one amplitude a symbol for held levels, and appends the ADC's input.
    /// Both have full scale at 1. Filters work in blocks, so the last samples come out only once
    /// more input, or silence, has followed them.
    pub fn push(&mut self, sent: &[f64], samples: &mut Vec<f64>) {
        let start = samples.len();
        for block in sent.chunks(BLOCK_SAMPLES) {
            self.sampler.push(self.line.run(block), samples);
        }
        let Self { gain, offset, noise, .. } = *self;
        let mix = move |sample, normal| offset + gain * sample + noise * normal;
        self.gaussian.mix_into(&mut samples[start..], mix);
    }
}

/// Appends the codes that an ADC of format `sample` gives for `samples`; it clips at full scale.
pub fn quantize(sample: Format, samples: &[f64], codes: &mut Vec<i64>) {
    quantize_from(codes.len(), sample, samples, codes);
}

/// The same, in place of all `codes` from `start` on. That spares a used buffer its zero fill.
pub fn quantize_from(start: usize, sample: Format, samples: &[f64], codes: &mut Vec<i64>) {
    // Adding this rounds to the nearest even integer, and leaves that in the low bits.
    const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
    let (scale, least, most) = (1.0 / sample.real(1), sample.min() as f64, sample.max() as f64);
    codes.resize(start + samples.len(), 0);
    let codes = &mut codes[start..];
    Path::chosen().run(
        #[inline(always)]
        move || {
            for (code, real) in codes.iter_mut().zip(samples) {
                let clipped = if real.is_nan() { 0.0 } else { (real * scale).clamp(least, most) };
                *code = (clipped + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits()) as i64;
            }
        },
    );
}
