//! Counting latency from the simulated ports alone.

use super::script::Script;
use super::stimulus;
use crate::channel::TestChannel;
use crate::dsp::{Adc, Pam, Srrc};
use crate::links::pam::Receiver;
use crate::tools::Vectors;

/// Rising edges from the one that takes a symbol's centre sample, in the worst lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Latency {
    /// To the edge at which a consumer takes the symbol's bits.
    pub bits: u32,
    /// To the edge at which a consumer sees its error in the counter; 0 if none is counted.
    pub counter: u32,
}

/// A noise-free signal whose data opens with one wrong bit in every lane.
#[derive(Clone, Debug)]
pub struct Probe {
    /// The Gray codes from the first wrong symbol to the last.
    codes: Vec<u8>,
    /// For each wrong symbol, the clock that takes its centre sample.
    taken: Vec<usize>,
    /// The symbols from one to the next, if the receiver delivers others before and between them.
    spacing: Option<usize>,
    counts_errors: bool,
    slots: usize,
    /// The first clock after the probe's reset, and the first after the probe.
    clocks: std::ops::Range<usize>,
}

impl Probe {
    /// The least symbols that mark a probe's place among the others.
    const LEAST_SPACED: usize = 16;

    /// Resets the receiver and sends the probe, without idle clocks.
    pub fn send(script: &mut Script) -> Self {
        let receiver = script.receiver.clone();
        let (lanes, spacing) = (receiver.lanes(), receiver.framing.error_spacing(&receiver));
        let (frame, start) = (receiver.frame, receiver.framing.lead_in(&receiver));
        // With more slots than lanes, every lane must meet every slot.
        let count = if receiver.recovery.is_some() { lanes * receiver.slots() } else { lanes };
        let span = spacing
            .map_or_else(|| count.min(frame.data()), |by| by * count.max(Self::LEAST_SPACED));
        let wrong = start..start + span;
        let step = spacing.unwrap_or(1);
        // Twice the stated latency, so that a slower design is counted and not just missed.
        let length = wrong.end
            + 2 * (receiver.counter_latency() as usize + 1) * lanes
            + stimulus::flush(&receiver);
        let mut levels = stimulus::test_levels(&receiver, length);
        // The errors are planted in the data, which is then precoded again.
        let precoding = frame.precoding().after(levels[start - 1]);
        let mut decoder = precoding;
        levels[start..].iter_mut().for_each(|level| *level = decoder.decode(*level));
        for level in levels[wrong.clone()].iter_mut().step_by(step) {
            *level ^= 1;
        }

        let (mut delay, mut first_centre) = worst_phase(&receiver);
        if let Some(code) = frame.fec {
            // Encode after adding the errors, so that the RS decoder passes them. Put a block's
            // first symbol, which waits the longest, in the last lane.
            let mut block =
                levels[start..][..code.data()].iter().map(|&it| Pam::gray(it)).collect();
            code.encode(&mut block);
            levels.splice(start..start + code.block(), block.into_iter().map(Pam::index_of));
            let to_last_lane = lanes - 1 - (first_centre + start) % lanes;
            first_centre += to_last_lane;
            delay += to_last_lane as f64 * receiver.adc().samples_per_symbol.to_f64();
        }
        let channel = TestChannel { delay, ..TestChannel::CLEAN };
        let (mut encoder, (lead_in, data)) = (precoding, levels.split_at(start));
        let line = lead_in.iter().copied().chain(data.iter().map(|&it| encoder.encode(it)));
        let codes = script.through(&channel, 0, line);
        script.reset();
        let first = script.clocks();
        script.send(&codes, 0.0);

        let word_of = |symbol| (first_centre + symbol) / lanes;
        Self {
            codes: levels[wrong.clone()].iter().map(|&level| Pam::gray(level)).collect(),
            taken: wrong.step_by(step).map(|symbol| first + word_of(symbol)).collect(),
            spacing,
            counts_errors: receiver.framing.counts_errors(),
            slots: receiver.output_slots(),
            clocks: first..script.clocks(),
        }
    }

    /// The latency, if each wrong symbol came out as it was sent and was counted.
    pub fn count(&self, outputs: &Vectors) -> Option<Latency> {
        let [data, valid, marks, errors] =
            ["m_axis_tdata", "m_axis_tvalid", "m_axis_tuser", "error_count"]
                .map(|port| outputs.column(port));
        let beats = self.clocks.clone().filter(|&clock| valid.get(clock, 0) == 1);
        let slots = beats.flat_map(|clock| (0..self.slots).map(move |slot| (clock, slot)));
        let slots = slots.filter(|&(clock, slot)| marks.get(clock, slot) == 1);
        let (shown, codes): (Vec<usize>, Vec<u8>) =
            slots.map(|(clock, slot)| (clock, data.get(clock, slot) as u8)).unzip();
        let places = self.spacing.map_or(1, |_| codes.len());
        let first = codes.windows(self.codes.len()).take(places).position(|it| it == self.codes)?;

        let (mut worst, mut clocks) =
            (Latency { bits: 0, counter: 0 }, self.clocks.clone().peekable());
        let shown = shown[first..].iter().step_by(self.spacing.unwrap_or(1));
        for ((&taken, shown), count) in self.taken.iter().zip(shown).zip(1..) {
            worst.bits = worst.bits.max(shown.checked_sub(taken)? as u32);
            if self.counts_errors {
                while clocks.next_if(|&clock| errors.get(clock, 0) < count).is_some() {}
                worst.counter = worst.counter.max(clocks.peek()?.checked_sub(taken)? as u32);
            }
        }
        Some(worst)
    }
}

/// The delay in samples that puts each symbol's centre last in its symbol period, and the period
/// that holds the first centre.
fn worst_phase(receiver: &Receiver) -> (f64, usize) {
    let Adc { samples_per_symbol, pulse, .. } = receiver.adc();
    match pulse {
        None => {
            let whole = samples_per_symbol.numerator() - 1 - receiver.centre_sample();
            // A little more, so that the interpolator needs the next sample too.
            (whole as f64 + receiver.recovery.map_or(0.0, |_| 0.25), 0)
        }
        // On the last of the resampler's four phases.
        Some(Srrc { span, .. }) => {
            ((0.75 - (span % 2) as f64 / 2.0) * samples_per_symbol.to_f64(), span / 2)
        }
    }
}
