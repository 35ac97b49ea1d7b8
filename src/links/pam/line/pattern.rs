//! The test pattern, sent through a channel without end.

use super::Line;
use crate::channel::{Channel, Source, Strength, quantize};
use crate::dsp::Pam;
use crate::dsp::prbs::Sequence;
use crate::error::Result;
use crate::links::pam::Frame;
use crate::numeric::Format;

/// A transmitter that sends frame after frame, and its channel.
pub struct TestSignal {
    source: Source,
    channel: Channel,
    sent: Vec<f64>,
    samples: Vec<f64>,
    adc: Format,
    /// The symbols and the samples in one of the receiver's words.
    word: (usize, usize),
    codes: Vec<i64>,
    /// The symbols that [`Self::next_words`] has spanned.
    pub time: u64,
}

impl TestSignal {
    /// Symbols of silence before the first frame, ahead of the channel's own delay. At k/l DAC
    /// samples per symbol it is rounded down to a whole sample.
    pub const SILENCE: usize = 60;
    /// Few enough to stay in the cache.
    const BLOCK_SAMPLES: usize = 512;

    pub fn new(plan: &Line, strength: Strength, seed: u64) -> Result<Self> {
        let lanes = plan.transmitter.lanes();
        Ok(Self {
            source: plan.source(frames(plan.transmitter.frame)),
            channel: plan.channel(strength, seed)?,
            sent: vec![0.0; plan.waveform().samples_per_symbol.of(Self::SILENCE)],
            samples: Vec::new(),
            adc: plan.adc.sample,
            word: (lanes, plan.adc.samples_per_symbol.of(lanes)),
            codes: Vec::new(),
            time: 0,
        })
    }

    /// The ADC's next codes, in whole words.
    pub fn next_words(&mut self) -> &[i64] {
        let ((lanes, width), mut codes) = (self.word, std::mem::take(&mut self.codes));
        codes.drain(..codes.len() / width * width);
        quantize(self.adc, self.next_block(), &mut codes);
        let words = codes.len() / width;
        (self.codes, self.time) = (codes, self.time + (words * lanes) as u64);
        &self.codes[..words * width]
    }

    /// The ADC's next input, with full scale at 1: never empty, and not in whole words.
    pub fn next_block(&mut self) -> &[f64] {
        self.samples.clear();
        while self.samples.is_empty() {
            while self.sent.len() < Self::BLOCK_SAMPLES {
                (self.source)(&mut self.sent);
            }
            self.channel.push(&self.sent, &mut self.samples);
            self.sent.clear();
        }
        &self.samples
    }
}

/// Fills in the levels of frame after frame, a run at a time.
fn frames(frame: Frame) -> impl FnMut(&mut [u8]) {
    let header: Vec<u8> = frame.levels().take(frame.header.length).collect();
    let (mut position, mut sequence) = (0, Sequence::new(frame.polynomial));
    let mut coded = frame.fec.map(|_| frame.repeated());
    move |mut levels| {
        if let Some(coded) = &mut coded {
            return levels.iter_mut().zip(coded).for_each(|(level, next)| *level = next);
        }
        while !levels.is_empty() {
            let end = if position < header.len() { header.len() } else { frame.length };
            let (run, rest) = levels.split_at_mut(levels.len().min(end - position));
            if position < header.len() {
                run.copy_from_slice(&header[position..][..run.len()]);
                sequence = Sequence::new(frame.polynomial);
            } else {
                sequence.fill(frame.pam.bits(), run);
                run.iter_mut().for_each(|level| *level = Pam::index_of(*level));
            }
            (position, levels) = ((position + run.len()) % frame.length, rest);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::Load;
    use crate::links::pam::PamDesign;

    #[test]
    fn runs_of_any_length_make_the_frames() {
        let frame = PamDesign::load("vc707", &[]).unwrap().receiver().frame;
        for (levels, order, run) in [(2, 15, 1), (4, 23, 256), (8, 15, 77), (8, 31, 2500)] {
            let polynomial = crate::dsp::prbs::Polynomial::of_order(order).unwrap();
            let frame = Frame { pam: Pam { levels }, polynomial, length: 1001, ..frame };
            let mut made = vec![0; 4000];
            made.chunks_mut(run).for_each(frames(frame));
            assert!(made.into_iter().eq(frame.repeated().take(4000)));
        }
    }
}
