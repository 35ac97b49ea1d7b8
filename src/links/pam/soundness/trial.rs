//! A trial: a clean signal from reset through the PAM model, shortened to a bounded amount of work.

use crate::channel::ChannelSpec;
use crate::contract::soundness::{Failure, GOLDEN_RATIO};
use crate::keys::Auto;
use crate::links::pam::{PamDesign, Receiver};

/// The budget for all trials together, roughly in multiplications.
const WORK: usize = 400_000_000;
const LEAST_TRIALS: usize = 2;
const MOST_TRIALS: usize = 24;
/// The payload of the first trial, which shows slow drift, and that of the others.
const LONG_PAYLOAD: usize = 80_000;
const SHORT_PAYLOAD: usize = 6_000;
/// Guard and training together are cut to what the work allows, but to no less than this.
const LEAST_CUT_PREAMBLE: usize = 1 << 16;

#[derive(Clone, Copy, Debug)]
pub struct Trial {
    pub index: usize,
    /// The most symbols of guard and training, and of payload.
    pub preamble: usize,
    pub payload: usize,
}

impl Trial {
    /// The trials that the budget allows. Each arrives at another lane and phase.
    pub fn all(design: &PamDesign) -> Vec<Self> {
        let (receiver, frame) = (design.receiver(), design.receiver().frame);
        let symbols = WORK / work_per_symbol(receiver);
        let preamble = (symbols / 8).max(LEAST_CUT_PREAMBLE);
        let lead_in = receiver.framing.lead_in(receiver);
        let short = lead_in.min(preamble) + frame.length.saturating_sub(lead_in).min(SHORT_PAYLOAD);
        let long = (symbols / 4).clamp(SHORT_PAYLOAD, LONG_PAYLOAD);
        let count = (symbols / short).clamp(LEAST_TRIALS, MOST_TRIALS);
        let payload = |index| if index == 0 { long } else { SHORT_PAYLOAD };
        (0..count).map(|index| Self { index, preamble, payload: payload(index) }).collect()
    }

    /// How `design` fails behind `channel`, if it does.
    pub fn run(self, design: &PamDesign, channel: &ChannelSpec) -> Option<Failure> {
        let (receiver, mut line) = (design.receiver(), design.line());
        line.channel = channel.clone();
        line.channel.delay = Auto::Set(channel.delay.unwrap_or(self.delay(receiver)));
        receiver.framing.try_out(receiver, line, self)
    }

    /// Spreads the trials over lanes and phases. Without timing recovery, rectangular pulses must
    /// be delayed by whole samples.
    fn delay(self, receiver: &Receiver) -> f64 {
        let share = (self.index as f64 * GOLDEN_RATIO + 0.1).fract();
        let delay = (share * receiver.lanes() as f64).floor() + (3.0 * share).fract();
        let (adc, rate) = (receiver.adc(), receiver.adc().samples_per_symbol.to_f64());
        if adc.pulse.is_none() && receiver.recovery.is_none() {
            (delay * rate).floor() / rate
        } else {
            delay
        }
    }
}

/// For the channel and the receiver together.
fn work_per_symbol(receiver: &Receiver) -> usize {
    let (adc, equalizer) = (receiver.adc(), &receiver.equalizer);
    let per_sample = adc.pulse.map_or(10, |pulse| 150 + 6 * pulse.span);
    let front_end = (adc.samples_per_symbol.to_f64() * per_sample as f64) as usize;
    let (per_lane, per_word) = (4 * equalizer.adapted(), 200 + 12 * equalizer.adapted());
    let trellis = 16 * equalizer.start.branches.len();
    50 + front_end + per_lane + trellis + per_word / receiver.lanes()
}
