//! The simulated channel of a DMT design.

use std::sync::Arc;

use rand::RngExt;

use super::modem::{Chain, Modem, Payload};
use crate::channel::touchstone::Comparison;
use crate::channel::{self, Channel, ChannelSpec, Random, Source, Strength, Waveform};
use crate::error::Result;
use crate::numeric::Ratio;

/// The upper limit of `delay: auto`, in samples.
const AUTO_DELAY: f64 = 64.0;
/// The samples of payload over which the signal's power is measured.
const EXAMPLE_SAMPLES: usize = 1 << 16;

/// Any measured channel, in the band up to the highest subcarrier.
pub fn measured(spec: &ChannelSpec, modem: &Modem) -> Option<Comparison> {
    let band_hz = modem.sample_rate_hz * modem.frequency(modem.path.subcarriers - 1);
    channel::measured(spec, Ratio::whole(1), modem.sample_rate_hz, band_hz)
}

impl Channel {
    /// Its unit of time is one sample. An SNR is that of the mean subcarrier.
    pub fn for_dmt(
        spec: &ChannelSpec,
        modem: &Modem,
        strength: Strength,
        seed: u64,
    ) -> Result<Self> {
        let (path, whole) = (&modem.path, Ratio::whole(1));
        let symbols = modem.symbols.min(EXAMPLE_SAMPLES.div_ceil(path.symbol_samples()));
        let labels = Payload::new(modem).frame(&[]).labels;
        let mut example = Chain::new(modem, false).waveform(&labels[..symbols * path.subcarriers]);
        example.drain(..modem.training * path.symbol_samples());
        let power =
            example.iter().map(|sample| sample * sample).sum::<f64>() / example.len() as f64;
        let source = move |mut random: Random| -> Source {
            let example = example.clone();
            let mut first = random.random_range(0..example.len());
            Box::new(move |sent| sent.extend(&example[std::mem::take(&mut first)..]))
        };
        let waveform = Waveform {
            symbol_rate_hz: modem.sample_rate_hz,
            samples_per_symbol: whole,
            held: false,
            frames: None,
            power,
            example: Arc::new(source),
        };
        // Noise above the highest subcarrier reaches none of them, so correct for the band in use.
        let in_band_db = 10.0 * libm::log10(2.0 * path.subcarriers as f64 / path.points as f64);
        let strength = match strength {
            Strength::SnrDb(snr_db) => Strength::SnrDb(snr_db + in_band_db),
            power => power,
        };
        Self::new(spec, &waveform, whole, |share| share * AUTO_DELAY, strength, seed)
    }

    /// The channel's output for `sent`, followed by enough silence to flush it.
    pub fn carry(mut self, spec: &ChannelSpec, sent: &[f64]) -> Vec<f64> {
        let delay = spec.delay.unwrap_or(AUTO_DELAY) as usize + spec.impulse_response.len();
        let (mut samples, length) = (Vec::new(), sent.len() + sent.len() / 100 + delay + 256);
        self.push(sent, &mut samples);
        while samples.len() < length {
            self.push(&[0.0; 256], &mut samples);
        }
        samples.truncate(length);
        samples
    }
}
