//! A PAM design's simulated path from the transmitter through the channel to the ADC.

mod pattern;

pub use pattern::TestSignal;

use std::array::from_fn;
use std::sync::Arc;

use rand::RngExt;

use super::tx::{Transmitter, shaper};
use crate::channel::touchstone::Comparison;
use crate::channel::{self, Channel, ChannelSpec, Frames, Random, Source, Strength, Waveform};
use crate::dsp::Adc;
use crate::error::Result;
use crate::numeric::Ratio;

/// The symbols made at a time for rectangular pulses, which need no shaper and so no lanes.
const HELD_WORD: usize = 256;

/// Both ends of a link, and the channel between them.
#[derive(Clone, Debug)]
pub struct Line {
    pub channel: ChannelSpec,
    pub transmitter: Transmitter,
    /// Its pulse says what is sent: the shaper's samples, or else rectangular pulses.
    pub adc: Adc,
    /// The symbols of silence before the first frame.
    pub silence: usize,
    /// The receiver needs no alignment of the symbols with its samples.
    pub tracks_timing: bool,
    pub symbol_rate_hz: f64,
}

impl Line {
    /// No `channel.*` key is set, so the channel adds white noise alone.
    pub fn is_default(&self) -> bool {
        self.channel == ChannelSpec::default()
    }

    /// The channel, with the noise and the delay of `seed`.
    pub fn channel(&self, strength: Strength, seed: u64) -> Result<Channel> {
        let (rate, waveform) = (self.adc.samples_per_symbol, self.waveform());
        // Without timing recovery, rectangular pulses are delayed by whole samples only.
        let is_aligned = waveform.held && !self.tracks_timing;
        let auto_delay = |share: f64| {
            let drawn = share * self.transmitter.lanes() as f64;
            if is_aligned { (drawn * rate.to_f64()).floor() / rate.to_f64() } else { drawn }
        };
        Channel::new(&self.channel, &waveform, rate, auto_delay, strength, seed)
    }

    /// Any measured channel, in the band up to half the symbol rate.
    pub fn measured(&self) -> Option<Comparison> {
        let (sent, rate_hz) = (self.waveform().samples_per_symbol, self.symbol_rate_hz);
        channel::measured(&self.channel, sent, rate_hz, rate_hz / 2.0)
    }

    pub(super) fn waveform(&self) -> Waveform {
        let (shaper, held) = (self.transmitter.shaper, self.adc.pulse.is_none());
        let phases = shaper.samples_per_symbol.numerator();
        let taps = shaper.pulse.taps(phases);
        let energy = taps.iter().map(|tap| tap * tap).sum::<f64>() / phases as f64;
        let (plan, frame) = (self.clone(), self.transmitter.frame);
        // A burst's light stays on until all of its last pulse has left.
        let start = self.silence + self.adc.pulse.map_or(0, |pulse| pulse.span);
        let frames = Frames { start: start as f64, length: frame.length };
        Waveform {
            symbol_rate_hz: self.symbol_rate_hz,
            samples_per_symbol: if held { Ratio::whole(1) } else { shaper.samples_per_symbol },
            held,
            frames: self.transmitter.framing.has_frames().then_some(frames),
            power: shaper.pam.power() * if held { 1.0 } else { shaper.gain().powi(2) * energy },
            example: Arc::new(move |random| plan.random_data(random)),
        }
    }

    fn random_data(&self, mut random: Random) -> Source {
        let count = self.transmitter.frame.pam.levels as u8;
        self.source(move |levels| levels.fill_with(|| random.random_range(0..count)))
    }

    /// The line's samples, a word at a time, for the levels that `next_word` fills in.
    pub(super) fn source(&self, mut next_word: impl FnMut(&mut [u8]) + Send + 'static) -> Source {
        let block = self.transmitter.shaper;
        if self.adc.pulse.is_none() {
            let mut levels = [0; HELD_WORD];
            // A table of 256 entries avoids a bounds check on each symbol.
            let amplitudes: [f64; 256] = from_fn(|level| block.pam.amplitude(level as u8));
            return Box::new(move |sent| {
                next_word(&mut levels);
                sent.extend(levels.iter().map(|&level| amplitudes[usize::from(level)]));
            });
        }
        let mut levels = vec![0; block.lanes];
        let (mut shaper, step) = (shaper::model::Model::new(&block), block.sample().real(1));
        Box::new(move |sent| {
            next_word(&mut levels);
            shaper.step(&levels);
            sent.extend(shaper.samples.iter().map(|&code| code as f64 * step));
        })
    }
}
