//! Scores what a receiver delivers against the payload that was sent.

use crate::contract::receiver::Batch;
use crate::dsp::prbs::Sequence;
use crate::links::pam::reference::counter::Counter;
use crate::links::pam::{Frame, framing};
use crate::stats::Tally;

/// Scores the first `wanted` data symbols of a run of frames. Times are in symbols.
///
/// All frames hold the same pattern, so the time of a delivery tells which frame it is. No
/// symbol is scored twice, and one that never comes counts as lost.
#[derive(Clone, Debug)]
pub struct Scorer {
    frame: Frame,
    /// The mean time from one frame to the next.
    period: u64,
    wanted: u64,
    /// The pattern at a payload's first symbol, and at the next to be scored.
    opening: Sequence,
    pattern: Sequence,
    /// The first frame that has not begun, and when its payload is due.
    next_frame: u64,
    next_due: u64,
    /// The symbols of the current payload that are still to be scored.
    left: usize,
    /// The received part of an RS block that has yet to be decoded.
    block: Vec<u8>,
    whole_frames: u64,
    /// The timeout: scoring ends `patience` after the last payload was due or data last came.
    awaited_from: u64,
    patience: u64,
    delivered: Counter,
}

impl Scorer {
    /// Scores `wanted` symbols, of frames that start to leave the receiver at about `start`, and
    /// have a mean `gap` between them.
    pub fn new(frame: Frame, wanted: u64, start: u64, gap: u64) -> Self {
        let (opening, period) = (frame.data_pattern(), frame.length as u64 + gap);
        let next_due = start + frame.payload_start() as u64;
        let last_due = next_due + (wanted - 1) / frame.data() as u64 * period;
        Self {
            frame,
            period,
            wanted,
            opening,
            pattern: opening,
            next_frame: 0,
            next_due,
            left: 0,
            block: Vec::new(),
            whole_frames: 0,
            awaited_from: last_due,
            // Room for a channel's delay, and for a clock that is 1% off.
            patience: 16_384 + 2 * gap + last_due / 100,
            delivered: Counter::default(),
        }
    }

    fn begin(&mut self, time: u64) {
        let (length, payload) = (self.period, self.frame.data() as u64);
        self.left = 0;
        self.block.clear();
        if let Some(late) = (time + length / 2).checked_sub(self.next_due) {
            let index = self.next_frame + late / length;
            self.left = self.wanted.saturating_sub(index * payload).min(payload) as usize;
            (self.next_frame, self.next_due) = (index + 1, time + length);
            self.pattern = self.opening;
        }
    }

    /// Takes the payload's next Gray codes.
    fn take_codes(&mut self, time: u64, codes: &[u8]) {
        if self.left == 0 || codes.is_empty() {
            return;
        }
        self.awaited_from = self.awaited_from.max(time);
        let Some(code) = self.frame.fec else { return self.score(codes) };
        self.block.extend(codes);
        while self.block.len() >= code.block() {
            let mut block = self.block.drain(..code.block()).collect();
            code.correct(&mut block);
            self.score(&block);
        }
    }

    fn score(&mut self, codes: &[u8]) {
        let (pam, codes) = (self.frame.pam, &codes[..codes.len().min(self.left)]);
        if codes.is_empty() {
            return;
        }
        let mut sent = [0; 256];
        for codes in codes.chunks(sent.len()) {
            let sent = &mut sent[..codes.len()];
            self.pattern.fill(pam.bits(), sent);
            // A popcount for codes of up to three bits, which vectorises on any processor.
            let ones = |wrong: u8| u16::from(wrong - (wrong >> 1) - (wrong >> 2));
            let errors: u16 = codes.iter().zip(&*sent).map(|(code, sent)| ones(code ^ sent)).sum();
            self.delivered.errors += u64::from(errors);
        }
        self.delivered.bits += codes.len() as u64 * u64::from(pam.bits());
        self.left -= codes.len();
        self.whole_frames += u64::from(self.left == 0);
    }

    fn frames(&self) -> u64 {
        self.wanted.div_ceil(self.frame.data() as u64)
    }
}

impl framing::Scorer for Scorer {
    fn take(&mut self, batch: &Batch) {
        if batch.status.opens_payload {
            self.begin(batch.given_at[0]);
        }
        self.take_codes(batch.given_at[1], batch.codes);
    }

    fn delivered(&self) -> (u64, u64) {
        (self.delivered.bits, self.delivered.errors)
    }

    fn cut_short(&mut self) {
        if self.left > 0 {
            let end = self.wanted.min(self.next_frame * self.frame.data() as u64);
            self.wanted = end - std::mem::take(&mut self.left) as u64;
            self.whole_frames += 1;
        }
    }

    fn is_finished(&self, time: u64) -> bool {
        (self.left == 0 && self.next_frame >= self.frames())
            || time > self.awaited_from + self.patience
    }

    fn tally(&mut self) -> Tally {
        let (frames, bits) = (self.frames(), self.wanted * u64::from(self.frame.pam.bits()));
        let Counter { bits: delivered, errors } = self.delivered;
        Tally::of_trial(frames, frames - self.whole_frames, bits, bits - delivered, errors)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::Load;
    use crate::dsp::Pam;
    use crate::links::pam::PamDesign;
    use crate::links::pam::framing::Scorer as _;

    /// Scores 2,500 symbols, of frames of 1,500 with a payload of 1,000. Each delivery is a time
    /// and a number of symbols, the first of which has one wrong bit.
    fn score(deliveries: &[(u64, usize)]) -> (u64, u64, u64) {
        let frame = PamDesign::load("vc707", &[]).unwrap().receiver().frame;
        let frame = Frame { length: 1500, guard: 128, training: 244, ..frame };
        let mut codes: Vec<u8> = frame.levels().skip(500).map(Pam::gray).collect();
        codes[0] ^= 1;
        let mut scorer = Scorer::new(frame, 2500, 0, 0);
        for &(time, symbols) in deliveries {
            assert!(!scorer.is_finished(time));
            scorer.begin(time);
            codes[..symbols].chunks(7).for_each(|word| scorer.take_codes(time, word));
        }
        assert!(scorer.is_finished(30_000));
        let tally = scorer.tally();
        assert_eq!((tally.frames, tally.bits), (3, 5000));
        (tally.frames_lost, tally.bits_lost, tally.errors)
    }

    #[test]
    fn delivered_frames_are_scored_up_to_the_last_wanted_symbol() {
        assert_eq!(score(&[(530, 1000), (2031, 1000), (3529, 1000)]), (0, 0, 3));
    }

    #[test]
    fn lost_and_broken_frames_count_as_coin_tosses() {
        assert_eq!(score(&[]), (3, 5000, 2500));
        assert_eq!(score(&[(530, 1000), (3530, 1000)]), (1, 2000, 1002));
        assert_eq!(score(&[(530, 400), (2030, 1000), (3530, 1000)]), (1, 1200, 603));
    }

    #[test]
    fn neither_a_repeat_nor_a_later_frame_stands_in_for_a_lost_one() {
        assert_eq!(score(&[(530, 100), (700, 1000), (5030, 1000)]), (3, 4800, 2401));
    }
}
