//! A trial of a design's soundness: its own frames, shortened to a bounded amount of work.

use crate::contract::receiver::Batch;
use crate::contract::soundness::{CLEAN, Failure};
use crate::dsp::Pam;
use crate::links::pam::line::{Line, TestSignal};
use crate::links::pam::soundness::Trial;
use crate::links::pam::{Frame, Receiver, engines};

/// This many trials have two frames. The rest have one: the first after reset is the hardest.
const DOUBLE_TRIALS: usize = 2;
/// An output this near a threshold, in decision margins, means errors in a longer run.
const LEAST_CLEARANCE: f64 = 0.05;

/// How `receiver` fails behind `line`, if it does. FEC is left out: it would hide errors.
pub fn run(receiver: &Receiver, mut line: Line, trial: Trial) -> Option<Failure> {
    let frame = shortened(receiver.frame, trial);
    let frames = if trial.index < DOUBLE_TRIALS { 2 } else { 1 };
    let receiver = Receiver { frame, ..receiver.clone() };
    line.transmitter.frame = frame;
    // A channel that cannot be simulated is reported by the commands that use it.
    let mut signal = TestSignal::new(&line, CLEAN, trial.index as u64).ok()?;

    let filters =
        receiver.adc().pulse.map_or(0, |pulse| pulse.span) + line.channel.impulse_response.len();
    let pipeline = (receiver.latency() as usize + 4) * receiver.slots();
    let symbols = frames * frame.length * 101 / 100
        + TestSignal::SILENCE
        + line.channel.delay.unwrap_or(0.0) as usize
        + filters
        + pipeline;
    let (mut judge, mut model) = (Judge::new(frame, frames), engines::model(&receiver, None));
    while signal.time < symbols as u64 && judge.frames < frames {
        model.push(signal.next_words(), &mut |batch| judge.take(batch)).ok()?;
    }
    judge.failure()
}

fn shortened(frame: Frame, Trial { preamble, payload, .. }: Trial) -> Frame {
    let training = frame.training.min(preamble);
    let guard = frame.guard.min(preamble - training / 2);
    let length = frame.header.length + guard + training + frame.payload().min(payload);
    Frame { guard, training, length, fec: None, ..frame }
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
            payload: frame.plain_levels().skip(frame.payload_start()).map(Pam::gray).collect(),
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
