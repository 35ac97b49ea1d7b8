//! The PAM receiver: its blocks' parameters, and in [`timeline`] when each block sees a word.
//!
//! ```text
//! ADC -> down-sampler -------------> equaliser -> de-mapper -> counter
//!           |      ^ phase, DC   gain ^   ^   |
//!           |      '--- normaliser ---'   |   |
//!           v               ^             |   v
//!   level estimator -> synchroniser -> frame control, PRBS
//! ```
//!
//! Only the top row lies between a sample and its bits; the others control later words.
//!
//! Without frames, [other blocks](framing::continuous) take their place.
//!
//! For Nyquist pulses a matched filter and resampler comes before the down-sampler. With
//! [timing recovery](timing), these blocks are a core behind it, and ages count the core's words.
//! With `fec`, a packer and the FEC receive path follow the de-mapper, in the counter's place.

pub mod fast;
mod latency;
pub mod model;
pub mod ports;
pub mod register_ports;
pub mod rtl;
mod timeline;

pub use timeline::Timeline;

use super::back_end::{Demapper, Packer};
use super::equalizer::Equalizer;
use super::front_end::{Downsampler, LevelEstimator, Normalizer, Resampler, Scaler, Trim};
use super::sync::Synchronizer;
use super::sync::frame_control::FrameControl;
use super::timing::feedforward::Feedforward;
use super::timing::tracking::Tracking;
use super::timing::tracking::error_detector::{Method, TimingErrorDetector};
use super::{Frame, framing, timing};
use crate::dsp::Adc;
use crate::dsp::counter::Counter;
use crate::dsp::prbs::Prbs;
use crate::fec::receive_path::ReceivePath;
use crate::numeric::{Format, Ratio};

/// Everything that the model and the RTL of one receiver have in common.
#[derive(Clone, Debug, PartialEq)]
pub struct Receiver {
    /// Only for Nyquist pulses.
    pub resampler: Option<Resampler>,
    /// `None` for `timing: fixed`.
    pub recovery: Option<timing::Choice>,
    pub downsampler: Downsampler,
    pub equalizer: Equalizer,
    pub framing: framing::Choice,
    /// Without frames, only its alphabet counts, and its length as the unit of a test signal.
    pub frame: Frame,
    /// A port can supply the symbols to train on and count errors against, in place of the PRBS.
    pub reference_port: bool,
}

impl Receiver {
    /// The timing loop, if it has one.
    pub fn tracking(&self) -> Option<Tracking> {
        if let timing::Choice::Tracking(tracking) = self.recovery? { Some(tracking) } else { None }
    }

    /// Feed-forward timing recovery, if it has that.
    pub fn feedforward(&self) -> Option<Feedforward> {
        if let timing::Choice::Feedforward(block) = self.recovery? { Some(block) } else { None }
    }

    /// The symbols that a word of samples spans.
    pub fn lanes(&self) -> usize {
        self.recovery.map_or(self.slots(), |recovery| recovery.interpolator().lanes)
    }

    /// The symbols in a word from the down-sampler on.
    pub fn slots(&self) -> usize {
        self.downsampler.lanes
    }

    pub fn adc(&self) -> Adc {
        let (sample, phases) = match self.recovery.map(|it| it.interpolator()) {
            Some(interpolator) => (interpolator.sample(), interpolator.phases),
            None => (self.downsampler.sample(), self.downsampler.phases),
        };
        match self.resampler {
            Some(filter) => Adc {
                sample: filter.sample(),
                samples_per_symbol: filter.samples_per_symbol,
                pulse: Some(filter.pulse),
            },
            None => Adc { sample, samples_per_symbol: Ratio::whole(phases), pulse: None },
        }
    }

    /// The format of an ADC code, and the codes in a word.
    pub fn input(&self) -> (Format, usize) {
        (self.adc().sample, self.word_samples())
    }

    /// ADC samples in a word.
    pub fn word_samples(&self) -> usize {
        self.adc().samples_per_symbol.of(self.lanes())
    }

    pub fn estimator(&self) -> LevelEstimator {
        LevelEstimator {
            lanes: self.slots(),
            phases: self.downsampler.phases,
            sum: self.downsampler.sum(),
            mean: self.downsampler.offset(),
            shortfall: self.downsampler.offset().quantize(self.downsampler.sum_shortfall()),
            // Choosing the phase takes all of the header at the low SNR of OOK, and under the ISI
            // that feedback is for, where the magnitude hardly changes from phase to phase.
            is_lean: self.equalizer.absorbs_level_errors()
                && self.equalizer.feedback_taps == 0
                && self.frame.pam.levels > 2
                && self.slots() <= LevelEstimator::MOST_LEAN_LANES
                && self.frame.header.correlated() >= 128,
            pipeline: self.equalizer.pipeline.beside(),
            has_short_header: self.frame.header.correlated() < 64,
            by_power: self.resampler.is_none()
                && self.tracking().is_some_and(|tracking| tracking.method == Method::Gardner),
        }
    }

    pub fn synchronizer(&self) -> Synchronizer {
        let (estimator, header) = (self.estimator(), self.frame.header);
        Synchronizer {
            lanes: self.slots(),
            phases: estimator.phases,
            probes: estimator.probes(),
            header,
            // Silence may precede the header, so the estimator's window must start inside it.
            wait: estimator
                .span()
                .symbols
                .saturating_sub(header.correlated())
                .div_ceil(self.slots()),
            has_registers: self.equalizer.has_registers,
        }
    }

    pub fn normalizer(&self) -> Normalizer {
        let estimator = self.estimator();
        // The estimator's window ends on a word boundary, and so runs on into the guard.
        let guard_symbols = (self.synchronizer().wait as f64 + 0.5) * self.slots() as f64;
        let guard_share = (guard_symbols / estimator.span().symbols as f64).min(1.0);
        let target_magnitude = 1.0 + guard_share * (self.frame.pam.mean_magnitude() - 1.0);
        Normalizer { estimator, target_magnitude: target_magnitude * estimator.excess() }
    }

    pub fn scaler(&self) -> Scaler {
        let (block, lanes) = (&self.equalizer, self.downsampler.values());
        let latency = block.timeline().scaler.latency();
        Scaler { lanes, input: block.input, output: block.word(), latency }
    }

    /// Whether the hardware has the scaler, which it does only if a block reads it.
    pub fn has_scaler(&self) -> bool {
        self.tracking().is_some() || self.equalizer.takes_normalized()
    }

    /// Only for a wide receiver.
    pub fn trim(&self) -> Option<Trim> {
        (self.trim_clocks() > 0).then(|| {
            let (estimator, sync, frame) = (self.estimator(), self.synchronizer(), &self.frame);
            // Where the estimator's window ends in the frame, for a header that ends in lane 0.
            let end = frame.header.length - 1 + (sync.wait + 1) * self.slots();
            let sent: Vec<f64> =
                frame.repeated().take(end + 2).map(|level| frame.pam.amplitude(level)).collect();
            let read = |end_lane: i64| {
                let end = end as i64 - end_lane;
                let at = |index: i64| usize::try_from(index).map_or(0.0, |index| sent[index]);
                (end - estimator.span().symbols as i64..end).map(at).collect()
            };
            Trim::new(estimator, sync.end_lane(), self.normalizer().target_magnitude, read)
        })
    }

    /// The clocks by which a trim delays the settings. Its first clock overlaps frame control's.
    fn trim_clocks(&self) -> u32 {
        if self.slots() < Trim::LEAST_LANES { 0 } else { Trim::LATENCY - FrameControl::ACCEPT_AGE }
    }

    /// Stride through the down-sampler's outputs: 2 when T/2 samples feed T-spaced taps.
    pub fn equalizer_stride(&self) -> usize {
        self.downsampler.values() / self.equalizer.word_samples()
    }

    pub fn timing_error_detector(&self, method: Method) -> TimingErrorDetector {
        let (sample, lead) = (self.equalizer.word(), self.equalizer.lead());
        TimingErrorDetector { method, lanes: self.slots(), sample, pam: self.frame.pam, lead }
    }

    pub fn frame_control(&self) -> FrameControl {
        let (frame, lanes) = (&self.frame, self.slots());
        // The guard holds the pattern too, so training starts as soon as the receiver is ready.
        let training_start = self.earliest_training();
        FrameControl {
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
            lanes: self.slots(),
            pam: self.frame.pam,
            polynomial: self.frame.polynomial,
            end_lane: self.synchronizer().end_lane(),
            start: (self.verdict_position() - self.frame.header.length) as i64,
        }
    }

    pub fn demapper(&self) -> Demapper {
        Demapper { lanes: self.slots(), pam: self.frame.pam, precoded: self.frame.precoded }
    }

    pub fn counter(&self) -> Counter {
        Counter { lanes: self.slots(), pam: self.frame.pam }
    }

    /// The packer and the FEC receive path; `None` without FEC.
    pub fn correction(&self) -> Option<(Packer, ReceivePath)> {
        let packer = Packer { lanes: self.slots(), code: self.frame.fec? };
        Some((packer, ReceivePath { stream: self.frame.coded_stream()? }))
    }

    /// The symbols in a beat of the output stream.
    pub fn output_slots(&self) -> usize {
        self.frame.fec.map_or(self.slots(), |code| code.lanes)
    }

    /// The earliest symbol of a frame at which the payload may start: the receiver must have begun
    /// training and seen its MSE fall.
    pub fn earliest_payload(&self) -> usize {
        let words = self.schedule_lag() as usize + self.equalizer.monitor().settling_words();
        self.earliest_training() + words * self.slots()
    }

    /// The position that frame control schedules on detecting a header that ends in lane 0.
    fn verdict_position(&self) -> usize {
        let words = (self.schedule_lag() + self.verdict_lag()) as usize + self.synchronizer().wait;
        self.frame.header.length - 1 + words * self.slots() - self.equalizer.lead()
    }

    /// The first position at which the taps and all their symbols are sure to have the new settings.
    fn earliest_training(&self) -> usize {
        let latest_verdict = self.verdict_position() as i128 - self.synchronizer().end_lane().min();
        let flush = self.equalizer.memory().div_ceil(self.slots());
        let words = (self.settings_lag() - self.schedule_lag()) as usize
            + flush.max(self.equalizer.fold_lag() as usize);
        latest_verdict as usize + words * self.slots()
    }
}
