//! The golden model of the receiver, one word at a time.

use super::Receiver;
use crate::dsp::Pam;
use crate::dsp::counter::model::Totals;
use crate::fec::receive_path;
use crate::links::pam::back_end::{demapper, packer};
use crate::links::pam::framing::Control;
use crate::links::pam::front_end::{Scaler, Settings, downsampler, resampler, scaler};
use crate::links::pam::precoding::Precoding;
use crate::links::pam::{RunTimeRegisters, Schedule, equalizer, timing};
use crate::numeric::{Format, Overflow, Rounding};

/// The receiver after reset.
#[derive(Clone, Debug)]
pub struct Model {
    resampler: Option<resampler::model::Model>,
    pub timing: Option<Box<dyn timing::Model>>,
    pub core: Core,
    control: Box<dyn Control>,
    /// The latest word of samples gave the core a word. With fixed timing, each does.
    pub advanced: bool,
}

impl Model {
    pub fn new(receiver: &Receiver) -> Self {
        Self {
            resampler: receiver.resampler.as_ref().map(resampler::model::Model::new),
            timing: receiver.recovery.map(|recovery| recovery.model(receiver)),
            core: Core::new(receiver),
            control: receiver.framing.control(receiver),
            advanced: false,
        }
    }

    /// Sets the run-time registers, on a receiver that has them.
    pub fn set_registers(&mut self, registers: &RunTimeRegisters) {
        self.core.equalizer.set_registers(registers);
        self.control.set_registers(registers);
    }

    /// Whether the next word of samples will give the core a word, and so take a reference.
    pub fn will_advance(&self) -> bool {
        self.timing.as_ref().is_none_or(|timing| timing.will_fill())
    }

    /// Takes one word of ADC codes.
    pub fn step(&mut self, samples: &[i64]) {
        self.step_with_reference(samples, None);
    }

    /// The same, with the Gray code that was sent for each symbol of the core's word. It stands in
    /// for the PRBS, if the receiver has a reference port.
    pub fn step_with_reference(&mut self, samples: &[i64], reference: Option<&[u8]>) {
        let samples = self.resampler.as_mut().map_or(samples, |resampler| {
            resampler.step(samples);
            &resampler.outputs
        });
        let word = match &mut self.timing {
            Some(timing) => {
                timing.interpolate(samples).map(|(word, stamp)| (word, stamp.lacks_tone))
            }
            None => Some((samples, false)),
        };
        self.advanced = word.is_some();
        if let Some((word, lacks_tone)) = word {
            self.core.lacks_tone = lacks_tone;
            self.control.step(&mut self.core, word, reference);
        }
        if let Some(timing) = &mut self.timing {
            timing.steer(self.advanced.then_some(&self.core));
        }
    }

    /// The Gray codes of the payload symbols that the latest word of samples gave.
    pub fn payload(&self) -> &[u8] {
        if self.advanced { &self.core.codes[self.core.schedule.payload.clone()] } else { &[] }
    }
}

/// What the status ports show.
#[derive(Clone, Copy, Debug, Default)]
pub struct Status {
    pub locked: bool,
    pub inverted: bool,
    pub decision_directed: bool,
    /// If this word started a frame, the position in it that is being scheduled.
    pub header: Option<i64>,
}

/// The data path from the down-sampler on, which a [`Control`] steers. Its public fields are the
/// results for its latest word.
#[derive(Clone, Debug)]
pub struct Core {
    /// The word was sampled without a clock tone.
    pub lacks_tone: bool,
    pub downsampler: downsampler::model::Model,
    scaler: Scaler,
    /// The raw gain, and the down-sampler's symbols times it: their outer levels are -1 and 1.
    pub gain: i64,
    pub normalized: Vec<i64>,
    /// Those of both kinds that the equaliser takes, and their stride.
    chosen: [Vec<i64>; 2],
    stride: usize,
    pub equalizer: equalizer::model::Model,
    precoding: Precoding,
    pub schedule: Schedule,
    /// The Gray code of each lane, as decided and as known in training.
    pub codes: Vec<u8>,
    pub sent: Vec<u8>,
    /// The format of a soft value on a port, and the fraction bits that the equaliser gives it.
    soft: (Format, i32),
    pub status: Status,
    /// Counts before FEC. With FEC, the ports show the FEC receive path's counts instead.
    pub totals: Totals,
    pub correction: Option<(packer::model::Model, receive_path::model::Model)>,
}

impl Core {
    fn new(receiver: &Receiver) -> Self {
        let (codes, block) = (vec![0; receiver.slots()], &receiver.equalizer);
        Self {
            lacks_tone: false,
            downsampler: downsampler::model::Model::new(&receiver.downsampler),
            scaler: receiver.scaler(),
            gain: Settings::NEUTRAL.gain,
            normalized: vec![0; receiver.downsampler.values()],
            chosen: [(); 2].map(|()| vec![0; block.word_samples()]),
            stride: receiver.equalizer_stride(),
            equalizer: equalizer::model::Model::new(block),
            precoding: receiver.frame.precoding(),
            schedule: Schedule::default(),
            sent: codes.clone(),
            codes,
            soft: (block.word(), block.fine().frac()),
            status: Status::default(),
            totals: Totals::default(),
            correction: receiver.correction().map(|(packer, receive_path)| {
                (packer::model::Model::new(&packer), receive_path::model::Model::new(&receive_path))
            }),
        }
    }

    /// Takes a word of `samples` to its `codes`, under the `schedule`.
    pub fn decide(&mut self, samples: &[i64], Settings { phase, offset, gain }: Settings) {
        self.downsampler.step(samples, phase, offset);
        self.gain = gain;
        scaler::model::scale(&self.scaler, &self.downsampler.symbols, gain, &mut self.normalized);
        for (chosen, all) in
            self.chosen.iter_mut().zip([&self.downsampler.symbols, &self.normalized])
        {
            for (value, run) in chosen.iter_mut().zip(all.chunks(self.stride)) {
                *value = run[self.stride - 1];
            }
        }
        let [symbols, normalized] = &self.chosen;
        let samples = equalizer::Samples { symbols, gain, normalized };
        self.equalizer.step(samples, &self.schedule, &self.sent);
        demapper::model::demap(
            &mut self.precoding,
            &self.equalizer.decisions.finals,
            &mut self.codes,
        );
    }

    /// Counts the scheduled payload against what was `sent`, and hands it to any RS decoder.
    pub fn deliver_payload(&mut self, pam: Pam) {
        let Schedule { ref payload, last, .. } = self.schedule;
        self.totals.count(pam, &self.codes, &self.sent, payload.clone(), last);
        if let Some((packer, receive_path)) = &mut self.correction {
            receive_path.step(packer.step(&self.codes[payload.clone()], last));
        }
    }

    /// The equaliser's output in a lane, in the format of a sample.
    pub fn soft(&self, lane: usize) -> i64 {
        let (word, frac) = self.soft;
        word.narrow(self.equalizer.estimates[lane], frac, Rounding::Floor, Overflow::Saturate)
    }
}
