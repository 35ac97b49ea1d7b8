//! The parameters of the blocks that steer a burst-mode receiver, and when each sees a word.

use super::burst_control::BurstControl;
use super::burst_meter::BurstMeter;
use crate::dsp::Stage;
use crate::dsp::prbs::Prbs;
use crate::links::pam::Receiver;
use crate::links::pam::front_end::Reciprocal;
use crate::links::pam::sync::Synchronizer;

#[derive(Clone, Debug)]
pub struct Plan {
    pub meter: BurstMeter,
    pub reciprocal: Reciprocal,
    pub sync: Synchronizer,
    pub control: BurstControl,
    pub prbs: Prbs,
    /// Values in a symbol. The last is on time.
    pub group: usize,
    /// A header that is found in word `n` sets the data path from word `n - held_words` on, which
    /// leaves the gain time to reach the taps, and the taps time to fill.
    pub held_words: usize,
    /// It takes the mean of word `n - mean_lag`, which ends in the preamble: that alone is balanced.
    /// The level is that of word `n - 1`, which ends in the header: ISI shrinks the preamble.
    pub mean_lag: u32,
}

impl Plan {
    pub fn new(receiver: &Receiver, keeps_taps: bool) -> Self {
        let (lanes, down, block, frame) =
            (receiver.slots(), receiver.downsampler, &receiver.equalizer, &receiver.frame);
        let meter = BurstMeter { lanes, value: down.sample(), mean: down.offset() };
        let (header, probes) = (frame.header, vec![0]);
        let sync = Synchronizer { lanes, phases: 1, probes, header, wait: 0, has_registers: false };
        let held_words = block.memory().div_ceil(lanes).max(block.fold_lag() as usize);
        let header_position = header.length as i64 - 1 - (held_words * lanes + block.lead()) as i64;
        // The taps take this long to return to their start, and so set out before the burst ends.
        let returning = (block.tap_lag() as usize - 2) * lanes;
        let control = BurstControl {
            lanes,
            end_lane: sync.end_lane(),
            header_position,
            adapting_start: header.length as i64 + 1,
            payload_start: frame.payload_start() as i64,
            length: frame.length as i64,
            restart_from: (!keeps_taps).then_some(frame.length.saturating_sub(returning) as i64),
            faint_words: BurstControl::FAINT_SYMBOLS.div_ceil(lanes) + held_words + 2,
        };
        let (start, end_lane) = (header_position - header.length as i64, sync.end_lane());
        Self {
            meter,
            reciprocal: Reciprocal { target: 1.0 },
            control,
            prbs: Prbs { lanes, pam: frame.pam, polynomial: frame.polynomial, end_lane, start },
            sync,
            group: down.phases,
            held_words,
            mean_lag: 1 + (header.correlated() + 1).div_ceil(lanes) as u32,
        }
    }

    /// The least symbols from a burst's start to its header's end that keep the measurements, and
    /// the change of settings, clear of the burst before.
    pub fn least_opening(&self) -> usize {
        let BurstControl { lanes, header_position, adapting_start, .. } = self.control;
        let of_mean = self.mean_lag as usize * lanes + self.meter.window_words() * lanes;
        let of_settings = (adapting_start - header_position) as usize + lanes;
        of_mean.max(of_settings)
    }

    /// From the sliced bits to the header's verdict, and no sooner than the gain is known.
    pub fn finding(&self) -> Stage {
        let sync = Stage::after([self.meter.slice_latency()], self.sync.latency());
        Stage { output: sync.output.max(self.meter.latency() + Reciprocal::LATENCY), ..sync }
    }

    /// The clocks that the symbols wait for that, and for the register that holds the offset.
    pub fn wait(&self) -> u32 {
        self.finding().output + 1
    }
}
