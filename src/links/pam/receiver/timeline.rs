//! When each block of the receiver sees a word.
//!
//! Each stage starts when its inputs arrive and lasts for its block's latency, so adding or slowing
//! a block moves all that follow it. The model takes its loop delays from here, and the RTL its
//! ages, which the builder then checks.

use super::Receiver;
use crate::dsp::Stage;
use crate::dsp::counter::Counter;
use crate::fec::receive_path::ReceivePath;
use crate::links::pam::back_end::{Demapper, Packer};
use crate::links::pam::front_end::{Downsampler, Normalizer};
use crate::links::pam::sync::frame_control::FrameControl;

/// With timing recovery, ages restart at 0 at the core's input, and count the core's own words.
#[derive(Clone, Copy, Debug)]
pub struct Timeline {
    /// From the ADC through any matched filter.
    pub resampler: Stage,
    /// The clocks from the ADC to the core's input at age 0; zero without timing recovery.
    pub gate: u32,
    pub downsampler: Stage,
    /// Beside the data path.
    pub scaler: Stage,
    /// To the final decisions.
    pub equalizer: Stage,
    /// The ages of the equaliser's early decisions, where the schedule meets the data; of its
    /// status; and of its coefficient outputs.
    pub early: u32,
    pub status: u32,
    pub coefficients: u32,
    pub demapper: Stage,
    /// Through any RS decoder to the output stream.
    pub fec: Stage,
    pub counter: Stage,
    pub sync: Stage,
    pub frame_control: Stage,
    /// From an accepted header through any trim, and on to the phase and the offset.
    pub trim: Stage,
    pub normalizer: Stage,
}

impl Receiver {
    pub fn timeline(&self) -> Timeline {
        let resampler = Stage::after([0], self.resampler.map_or(0, |block| block.latency()));
        let (gate, front) = match self.recovery {
            Some(recovery) => (resampler.then(recovery.latency()).output, 0),
            None => (0, resampler.output),
        };
        let downsampler = Stage::after([front + self.framing.wait(self)], Downsampler::LATENCY);
        let inside = self.equalizer.timeline();
        let equalizer = downsampler.then(inside.finals.output);
        let [early, status, coefficients] = [inside.early, inside.monitor, inside.accumulator]
            .map(|stage| equalizer.input + stage.output);
        let demapper = equalizer.then(Demapper::LATENCY);
        let fec = demapper.then(self.frame.fec.map_or(0, |code| {
            Packer { lanes: self.slots(), code }.latency() + ReceivePath::CODED_LATENCY
        }));
        let counter = fec.then(Counter { lanes: self.output_slots(), ..self.counter() }.latency());

        let sync =
            downsampler.then(self.estimator().slice_latency()).then(self.synchronizer().latency());
        // Frame control reads the status only as it accepts a header, and must not schedule a new
        // frame before the old one has left the equaliser's look-ahead taps. It does not wait for a
        // slower synchroniser, which would leave the status stale: see `verdict_lag`.
        let least_lag = self.equalizer.lead().div_ceil(self.slots()) as u32 + 2;
        let waits = [status - FrameControl::ACCEPT_AGE, early + least_lag - FrameControl::LATENCY];
        let frame_control = Stage::after(waits, FrameControl::LATENCY);
        let trim =
            Stage::after([frame_control.input + FrameControl::ACCEPT_AGE], self.trim_clocks());
        Timeline {
            resampler,
            gate,
            downsampler,
            scaler: downsampler.then(inside.scaler.latency()),
            equalizer,
            early,
            status,
            coefficients,
            demapper,
            fec,
            counter,
            sync,
            frame_control,
            trim,
            normalizer: trim.then(Normalizer::LATENCY),
        }
    }

    /// With word `n`, frame control takes what was found and measured in word `n - verdict_lag`.
    pub fn verdict_lag(&self) -> u32 {
        let Timeline { sync, frame_control, .. } = self.timeline();
        sync.output.saturating_sub(frame_control.input)
    }

    /// A header that is accepted with word `n` sets the front end from word `n + settings_lag`.
    pub fn settings_lag(&self) -> u32 {
        let Timeline { downsampler, normalizer, .. } = self.timeline();
        normalizer.output - downsampler.input
    }

    /// With word `n`, frame control schedules word `n + schedule_lag`.
    pub fn schedule_lag(&self) -> u32 {
        let Timeline { early, frame_control, .. } = self.timeline();
        frame_control.output - early
    }
}
