//! A trial: frames from reset through the PAM model, shortened to a bounded amount of work.

use crate::channel::ChannelSpec;
use crate::contract::receiver::Batch;
use crate::contract::soundness::{CLEAN, Failure, GOLDEN_RATIO};
use crate::dsp::Pam;
use crate::keys::Auto;
use crate::links::pam::line::TestSignal;
use crate::links::pam::{Frame, PamDesign, Receiver, engines};

/// The budget for all trials together, roughly in multiplications.
const WORK: usize = 400_000_000;
/// This many trials have two frames. The rest have one: the first after reset is the hardest.
const DOUBLE_TRIALS: usize = 2;
const MOST_TRIALS: usize = 24;
/// The payload of the first trial, which shows slow drift, and that of the others.
const LONG_PAYLOAD: usize = 80_000;
const SHORT_PAYLOAD: usize = 6_000;
/// Guard and training together are cut to what the work allows, but to no less than this.
const LEAST_CUT_PREAMBLE: usize = 1 << 16;
/// An output this near a threshold, in decision margins, means errors in a longer run.
const LEAST_CLEARANCE: f64 = 0.05;

#[derive(Clone, Copy, Debug)]
pub struct Trial {
    index: usize,
    /// The most symbols of guard and training, and of payload.
    preamble: usize,
    payload: usize,
}

impl Trial {
    /// The trials that the budget allows. Each arrives at another lane and phase.
    pub fn all(design: &PamDesign) -> Vec<Self> {
        let (receiver, frame) = (design.receiver(), design.receiver().frame);
        let symbols = WORK / work_per_symbol(receiver);
        let preamble = (symbols / 8).max(LEAST_CUT_PREAMBLE);
        let short = frame.payload_start().min(preamble) + frame.payload().min(SHORT_PAYLOAD);
        let long = (symbols / 4).clamp(SHORT_PAYLOAD, LONG_PAYLOAD);
        let count = (symbols / short).clamp(DOUBLE_TRIALS, MOST_TRIALS);
        let payload = |index| if index == 0 { long } else { SHORT_PAYLOAD };
        (0..count).map(|index| Self { index, preamble, payload: payload(index) }).collect()
    }

    /// How `design` fails behind `channel`, if it does. FEC is left out: it would hide errors.
    pub fn run(self, design: &PamDesign, channel: &ChannelSpec) -> Option<Failure> {
        let frame = self.shortened(design.receiver().frame);
        let frames = if self.index < DOUBLE_TRIALS { 2 } else { 1 };
        let receiver = Receiver { frame, ..design.receiver().clone() };
        let mut plan = design.line();
        plan.transmitter.frame = frame;
        plan.channel = channel.clone();
        let delay = channel.delay.unwrap_or(self.delay(&receiver));
        plan.channel.delay = Auto::Set(delay);
        // A channel that cannot be simulated is reported by the commands that use it.
        let mut signal = TestSignal::new(&plan, CLEAN, self.index as u64).ok()?;

        let filters =
            receiver.adc().pulse.map_or(0, |pulse| pulse.span) + channel.impulse_response.len();
        let pipeline = (receiver.latency() as usize + 4) * receiver.slots();
        let symbols = frames * frame.length * 101 / 100
            + TestSignal::SILENCE
            + delay as usize
            + filters
            + pipeline;
        let (mut judge, mut model) = (Judge::new(frame, frames), engines::model(&receiver, None));
        while signal.time < symbols as u64 && judge.frames < frames {
            model.push(signal.next_words(), &mut |batch| judge.take(batch)).ok()?;
        }
        judge.failure()
    }

    fn shortened(self, frame: Frame) -> Frame {
        let training = frame.training.min(self.preamble);
        let guard = frame.guard.min(self.preamble - training / 2);
        let length = frame.header.length + guard + training + frame.payload().min(self.payload);
        Frame { guard, training, length, fec: None, ..frame }
    }

    /// Spreads the trials over lanes and phases. Without timing recovery, rectangular pulses must
    /// be delayed by whole samples.
    fn delay(self, receiver: &Receiver) -> f64 {
        let share = (self.index as f64 * GOLDEN_RATIO + 0.1).fract();
        let delay = (share * receiver.lanes() as f64).floor() + (3.0 * share).fract();
        let (adc, rate) = (receiver.adc(), receiver.adc().samples_per_symbol.to_f64());
        if adc.pulse.is_none() && receiver.tracking.is_none() {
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
    50 + front_end + per_lane + per_word / receiver.lanes()
}

/// Compares what is delivered with the payload.
struct Judge {
    pam: Pam,

    payload: Vec<u8>,
    /// Of the current frame.
    delivered: usize,
    frames: usize,
    expected_frames: usize,
    errors: u32,
    is_broken: bool,
    /// The least distance of an output from a threshold, in decision margins.
    clearance: f64,
}

impl Judge {
    fn new(frame: Frame, expected_frames: usize) -> Self {
        Self {
            pam: frame.pam,

            payload: frame.levels().skip(frame.payload_start()).map(Pam::gray).collect(),
            delivered: 0,
            frames: 0,
            expected_frames,
            errors: 0,
            is_broken: false,
            clearance: 1.0,
        }
    }

    fn take(&mut self, &Batch { codes, soft, status, .. }: &Batch) {
        if self.frames == self.expected_frames {
            return;
        }
        let sent = self.payload.get(self.delivered..).unwrap_or_default();
        self.errors += codes.iter().zip(sent).map(|(a, b)| (a ^ b).count_ones()).sum::<u32>();
        // Thresholds lie on the even multiples of the margin.
        let (scale, outermost) = (1.0 / self.pam.margin(), (self.pam.levels - 2) as f64);
        for at in 0..codes.len() {
            let margins = soft(at) * scale;
            let threshold = (2.0 * (margins / 2.0).round()).clamp(-outermost, outermost);
            self.clearance = self.clearance.min((margins - threshold).abs());
        }
        self.delivered += codes.len();
        if status.ends_frame {
            self.is_broken |= std::mem::take(&mut self.delivered) != self.payload.len();
            self.frames += 1;
        }
    }

    fn failure(&self) -> Option<Failure> {
        let bits = self.expected_frames * self.payload.len() * self.pam.bits() as usize;
        if self.is_broken || self.frames < self.expected_frames {
            Some(Failure::LostFrame)
        } else if self.errors > 0 {
            Some(Failure::Errors(f64::from(self.errors) / bits as f64))
        } else {
            (self.clearance < LEAST_CLEARANCE).then_some(Failure::Marginal)
        }
    }
}
