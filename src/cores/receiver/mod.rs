//! The PAM receiver: its blocks' parameters, and when each block sees a word.
//!
//! ```text
//! ADC -> down-sampler -> normaliser -> equaliser -> de-mapper -> counter
//!             |   ^          ^           ^   |
//!             v   '----------+-----------'   v
//!           meter -> synchroniser -> frame control, pattern
//! ```
//!
//! For Nyquist pulses a matched filter and resampler comes before the down-sampler.
//!
//! Only the top row lies between a sample and its bits. The bottom row steers later words.

mod adc;
pub mod model;
pub mod ports;
pub mod rtl;

pub use adc::Adc;

use crate::blocks::Frame;
use crate::blocks::counter::Counter;
use crate::blocks::demapper::Demapper;
use crate::blocks::downsampler::Downsampler;
use crate::blocks::equalizer::Equalizer;
use crate::blocks::framer::Framer;
use crate::blocks::meter::Meter;
use crate::blocks::normalizer::Normalizer;
use crate::blocks::prbs::Prbs;
use crate::blocks::resampler::Resampler;
use crate::blocks::sync::Synchronizer;
use crate::numeric::Ratio;

/// Everything that the model and the RTL of one receiver have in common.
#[derive(Clone, Debug, PartialEq)]
pub struct Receiver {
    /// Only for Nyquist pulses.
    pub resampler: Option<Resampler>,
    pub downsampler: Downsampler,
    pub equalizer: Equalizer,
    pub frame: Frame,
    /// A port can give other symbols to train on and to count against than the PRBS.
    pub reference_port: bool,
}

impl Receiver {
    pub fn lanes(&self) -> usize {
        self.downsampler.lanes
    }

    pub fn adc(&self) -> Adc {
        match self.resampler {
            Some(filter) => Adc {
                sample: filter.sample(),
                samples_per_symbol: filter.samples_per_symbol,
                pulse: Some(filter.pulse),
            },
            None => Adc {
                sample: self.downsampler.sample(),
                samples_per_symbol: Ratio::whole(self.downsampler.phases),
                pulse: None,
            },
        }
    }

    /// ADC samples in a word.
    pub fn word_samples(&self) -> usize {
        self.adc().samples_per_symbol.of(self.lanes())
    }

    pub fn meter(&self) -> Meter {
        Meter { lanes: self.lanes(), phases: self.downsampler.phases, sum: self.downsampler.sum() }
    }

    pub fn synchronizer(&self) -> Synchronizer {
        let (meter, header) = (self.meter(), self.frame.header);
        Synchronizer {
            lanes: self.lanes(),
            phases: meter.phases,
            probes: meter.probes(),
            header,
            // What came before the header may be silence, so the meter's span must start inside it.
            wait: meter.span().symbols.saturating_sub(header.correlated()).div_ceil(self.lanes()),
        }
    }

    pub fn normalizer(&self) -> Normalizer {
        let meter = self.meter();
        // The meter's span ends with a whole word, and so runs on into the guard.
        let guard_symbols = (self.synchronizer().wait as f64 + 0.5) * self.lanes() as f64;
        let guard_share = (guard_symbols / meter.span().symbols as f64).min(1.0);
        let target_magnitude = 1.0 + guard_share * (self.frame.pam.mean_magnitude() - 1.0);
        Normalizer {
            lanes: self.equalizer.word_samples(),
            meter,
            target_magnitude,
            output: self.equalizer.word(),
        }
    }

    pub fn framer(&self) -> Framer {
        let (frame, lanes) = (&self.frame, self.lanes());
        // The guard holds the pattern too, so training starts as soon as the receiver is ready.
        let training_start = self.earliest_training();
        Framer {
            lanes,
            end_lane: self.synchronizer().end_lane(),
            verdict_position: self.verdict_position() as i64,
            training_start: training_start as i64,
            judging_start: (training_start + self.schedule_lag() as usize * lanes) as i64,
            payload_start: frame.payload_start() as i64,
            length: frame.length as i64,
        }
    }

    pub fn prbs(&self) -> Prbs {
        Prbs {
            lanes: self.lanes(),
            pam: self.frame.pam,
            polynomial: self.frame.polynomial,
            end_lane: self.synchronizer().end_lane(),
            start: (self.verdict_position() - self.frame.header.length) as i64,
        }
    }

    pub fn demapper(&self) -> Demapper {
        Demapper { lanes: self.lanes(), pam: self.frame.pam }
    }

    pub fn counter(&self) -> Counter {
        Counter { lanes: self.lanes(), pam: self.frame.pam }
    }

    /// The age at which the down-sampler takes its samples.
    pub fn front_age(&self) -> u32 {
        self.resampler.map_or(0, |resampler| resampler.latency())
    }

    /// The age of the down-sampler's sums and symbols.
    pub fn symbol_age(&self) -> u32 {
        self.front_age() + Downsampler::LATENCY
    }

    /// The age at which the equaliser takes its symbols.
    pub fn equalizer_age(&self) -> u32 {
        self.symbol_age() + Normalizer::LATENCY
    }

    /// The age at which the synchroniser takes its bits.
    pub fn sync_age(&self) -> u32 {
        self.symbol_age() + self.meter().slice_latency()
    }

    /// The age of the decisions, where the schedule meets the data.
    pub fn decision_age(&self) -> u32 {
        self.equalizer_age() + self.equalizer.decision_age()
    }

    /// The age of the equaliser's status.
    pub fn status_age(&self) -> u32 {
        self.equalizer_age() + self.equalizer.status_age()
    }

    /// The age at which frame control takes a verdict. That is after the synchroniser and the
    /// status, and late enough that the frame before has left the equaliser's look-ahead taps.
    pub fn framer_age(&self) -> u32 {
        let least_lag = self.equalizer.lead().div_ceil(self.lanes()) as u32 + 2;
        (self.sync_age() + self.synchronizer().latency())
            .max(self.status_age() - Framer::ACCEPT_AGE)
            .max(self.decision_age() + least_lag - Framer::LATENCY)
    }

    /// What the meter read at the verdict in word `n` applies from word `n + settings_lag`.
    pub fn settings_lag(&self) -> u32 {
        self.framer_age() + Framer::ACCEPT_AGE - self.front_age()
    }

    /// With word `n`, frame control schedules word `n + schedule_lag`.
    pub fn schedule_lag(&self) -> u32 {
        self.framer_age() + Framer::LATENCY - self.decision_age()
    }

    /// The age of the output stream.
    pub fn output_age(&self) -> u32 {
        self.decision_age() + Demapper::LATENCY
    }

    /// The age of the counters.
    pub fn counter_age(&self) -> u32 {
        self.output_age() + self.counter().latency()
    }

    /// The sample of a rectangular pulse from which its latency counts.
    pub fn centre_sample(&self) -> usize {
        self.downsampler.phases / 2
    }

    /// The further words that the worst lane needs: the rest of its pulse, and the look-ahead.
    pub fn look_ahead_words(&self) -> u32 {
        let rest_of_pulse = match self.resampler {
            Some(resampler) => resampler.pulse.span.div_ceil(2) + 1,
            None => usize::from(self.centre_sample() + 1 < self.downsampler.phases),
        };
        (self.equalizer.lead() + rest_of_pulse).div_ceil(self.lanes()) as u32
    }

    /// Clocks from a symbol's centre sample to its bits, in the worst lane.
    pub fn latency(&self) -> u32 {
        self.look_ahead_words() + self.output_age()
    }

    /// Clocks from a symbol's centre sample to its error in the counter, in the worst lane.
    pub fn counter_latency(&self) -> u32 {
        self.look_ahead_words() + self.counter_age()
    }

    /// The earliest symbol of a frame at which the payload may start: the receiver must have
    /// joined the training, and have seen its error fall.
    pub fn earliest_payload(&self) -> usize {
        let words = self.schedule_lag() as usize + self.equalizer.monitor().settling_words() + 2;
        self.earliest_training() + words * self.lanes()
    }

    /// The position that frame control schedules at the verdict on a header that ends in lane 0.
    fn verdict_position(&self) -> usize {
        let words = self.schedule_lag() as usize + self.synchronizer().wait;
        self.frame.header.length - 1 + words * self.lanes() - self.equalizer.lead()
    }

    /// The first position at which every tap is sure to hold symbols with the new settings.
    fn earliest_training(&self) -> usize {
        let latest_verdict = self.verdict_position() as i128 - self.synchronizer().end_lane().min();
        let flush = self.equalizer.memory().div_ceil(self.lanes());
        let words = (self.settings_lag() - self.schedule_lag()) as usize + flush;
        latest_verdict as usize + words * self.lanes()
    }
}
