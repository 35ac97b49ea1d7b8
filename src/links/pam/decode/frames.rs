//! The payloads of a design's own frames, scored against the PRBS.

use super::Score;
use super::census::Census;
use super::clock::MOST_OFFSET;
use super::coverage::{Coverage, SignalPower};
use super::rate::CLOCK_TOLERANCE;
use super::reception::Symbol;
use crate::capture::waveform::Waveform;
use crate::dsp::Pam;
use crate::dsp::prbs::Sequence;
use crate::error::Result;
use crate::links::pam::Frame;

/// Payload symbols further apart than this are of different frames, with a header between.
const FRAME_GAP: f64 = 16.0;

pub struct Frames {
    frame: Frame,
    /// When the capture ends, and how long before that the last fully sampled symbol lies.
    end: f64,
    look_ahead: f64,
    score: Score,
    /// The pattern at a payload's start, and at the next symbol.
    patterns: [Sequence; 2],
    /// When each payload began, and the latest symbol.
    starts: Vec<f64>,
    latest: f64,
    /// The symbols of this payload that have yet to be counted, and the time of the first.
    due: usize,
    next: f64,
    /// Symbols at the capture's very end, which count only if they complete the payload.
    last: Vec<Symbol>,
    /// The received part of an RS block that has yet to be decoded.
    block: Vec<Symbol>,
    /// Only for bursts, whose gaps say nothing of how many were missed.
    census: Option<Census>,
}

impl Frames {
    pub fn new(
        frame: Frame,
        end: f64,
        look_ahead: usize,
        score: Score,
        census: Option<Census>,
    ) -> Self {
        let (look_ahead, patterns) = (look_ahead as f64, [frame.data_pattern(); 2]);
        Self {
            frame,
            end,
            look_ahead,
            score,
            patterns,
            starts: vec![],
            latest: f64::MIN,
            due: 0,
            next: 0.0,
            last: vec![],
            block: vec![],
            census,
        }
    }

    pub fn take(&mut self, symbol: Symbol) {
        // Lock does not return within a frame, so a payload has no gaps.
        if symbol.time - std::mem::replace(&mut self.latest, symbol.time) > FRAME_GAP {
            self.close();
            let missed = match &mut self.census {
                Some(census) => census.deliver(symbol.time),
                None => self.starts.last().map_or(0, |start| self.missed(symbol.time - start)),
            };
            self.lose_frames(missed * self.frame.data());
            (self.due, self.next) = (self.frame.payload(), symbol.time);
            self.patterns[1] = self.patterns[0];
            self.starts.push(symbol.time);
        }
        self.census.iter_mut().for_each(|census| census.pass(symbol.time));
        if symbol.time + 1.0 <= self.end - self.look_ahead {
            self.count(symbol);
        } else if symbol.time <= self.end {
            self.last.push(symbol);
        }
    }

    fn count(&mut self, symbol: Symbol) {
        if self.due == 0 {
            return;
        }
        (self.due, self.next) = (self.due - 1, symbol.time + 1.0);
        let Some(code) = self.frame.fec else { return self.count_data(symbol) };
        self.block.push(symbol);
        if self.block.len() == code.block() {
            let block = std::mem::take(&mut self.block);
            let mut codes = block.iter().map(|symbol| symbol.code).collect();
            self.score.codewords.add(&code.correct(&mut codes));
            for (symbol, code) in block.into_iter().zip(codes) {
                self.count_data(Symbol { code, ..symbol });
            }
        }
    }

    fn count_data(&mut self, symbol: Symbol) {
        let sent = self.patterns[1].next_code(self.frame.pam.bits());
        self.score.count(symbol, Pam::index_of(sent));
    }

    /// Ends a payload. Symbols that the capture holds but the receiver did not deliver are lost.
    fn close(&mut self) {
        let last = std::mem::take(&mut self.last);
        if last.len() >= self.due {
            last.into_iter().for_each(|symbol| self.count(symbol));
        }
        let undecoded = std::mem::take(&mut self.block).len();
        self.score.lose(self.frame.data_in(undecoded + self.captured(self.next, self.due)));
        self.score.end_frame();
    }

    /// The frames that fit exactly between two payloads which begin `apart`.
    fn missed(&self, apart: f64) -> usize {
        let length = self.frame.length as f64;
        let frames = apart / length;
        let slip = (frames - frames.round()).abs() * length;
        let is_whole = slip < FRAME_GAP + MOST_OFFSET * length * frames.min(8.0);
        if is_whole { (frames.round() as usize).saturating_sub(1) } else { 0 }
    }

    /// Counts so many `symbols` of data as lost, frame by frame.
    fn lose_frames(&mut self, symbols: usize) {
        for first in (0..symbols).step_by(self.frame.data().max(1)) {
            self.score.lose(self.frame.data().min(symbols - first));
            self.score.end_frame();
        }
    }

    /// When the first payload's first symbol has its centre, and the symbols from there to the
    /// end of the frames that follow it without a gap, as far as the capture holds them.
    pub fn unbroken(&self) -> Option<(f64, usize)> {
        let (&first, length) = (self.starts.first()?, self.frame.length as f64);
        let follows =
            |pair: &&[f64]| (pair[1] - pair[0] - length).abs() < 0.5 + CLOCK_TOLERANCE * length;
        let further = self.starts.windows(2).take_while(follows).count();
        let held = (self.end - self.look_ahead - first) * (1.0 - MOST_OFFSET);
        Some((first, (further * self.frame.length + self.frame.payload()).min(held as usize)))
    }

    /// The symbols that the capture holds of `count` that begin at `start`.
    fn captured(&self, start: f64, count: usize) -> usize {
        let is_whole = start + count as f64 - 1.0 <= self.end;
        if is_whole { count } else { count.min((self.end - self.look_ahead - start) as usize) }
    }

    /// A frame is lost if its header was found, or if it leaves a gap of its own length.
    pub fn finish(mut self, headers: &[f64], waveform: Waveform) -> Result<(Score, Coverage)> {
        self.close();
        if let Some(mut census) = self.census.take() {
            for start in census.miss_before(self.end - self.look_ahead) {
                self.lose_frames(self.frame.data_in(self.captured(start, self.frame.payload())));
            }
            let coverage = census.coverage(&waveform, &self.frame, self.score.symbols());
            return Ok((self.score, coverage));
        }
        let Frame { header, guard, training, .. } = self.frame;
        let in_gaps = self.starts.windows(2).map(|pair| self.missed(pair[1] - pair[0]));
        let in_gaps = in_gaps.sum::<usize>() * self.frame.data();

        let is_followed = |time: f64| {
            let next = self.starts.get(self.starts.partition_point(|&start| start < time));
            next.is_some_and(|start| start - time <= (2 * header.length + guard + training) as f64)
        };
        // The shortest header is often detected by chance, so it is no proof of a frame.
        let certain = headers.iter().filter(|_| header.correlated() > 32);
        let after_headers = certain
            .filter(|&&time| !is_followed(time))
            .map(|time| self.captured(time + (guard + training) as f64, self.frame.payload()))
            .map(|symbols| self.frame.data_in(symbols))
            .sum();
        let lost = in_gaps.max(after_headers);
        self.lose_frames(lost - in_gaps);
        let coverage = self.coverage(waveform, lost)?;
        Ok((self.score, coverage))
    }

    /// What lies outside the frames that were delivered, and those whose data were `lost`.
    fn coverage(&self, waveform: Waveform, lost: usize) -> Result<Coverage> {
        let (mut coverage, origin) = (Coverage::of(&waveform), self.end - waveform.symbols());
        let (overhead, length) = (self.frame.payload_start() as f64, self.frame.length as f64);
        let heads: Vec<f64> = self.starts.iter().map(|start| start - origin - overhead).collect();
        let Some(&first) = heads.first() else { return Ok(coverage) };
        let signal_power = SignalPower::at(waveform, first)?;
        coverage.left_out.unmatched = signal_power.of(0.0..first)?;
        coverage.left_out.lead_in = first as u64 - coverage.left_out.unmatched;

        // The capture may end before a further frame's payload begins.
        let tail = waveform.symbols() - (heads[heads.len() - 1] + length);
        let cut_training =
            if tail < overhead + self.look_ahead + FRAME_GAP { tail.max(0.0) } else { 0.0 };
        let nexts = heads[1..].iter().copied().chain([waveform.symbols() - cut_training]);
        for (head, next) in heads.iter().zip(nexts) {
            if next - (head + length) > FRAME_GAP + MOST_OFFSET * length {
                coverage.leave_out(&signal_power, head + length..next)?;
            }
        }

        let (left_out, frames) = (&mut coverage.left_out, lost.div_ceil(self.frame.data().max(1)));
        left_out.training = (overhead * (heads.len() + frames) as f64 + cut_training) as u64;
        let mut counted = (length * frames as f64) as u64;
        for stretch in [&mut left_out.unmatched, &mut left_out.no_signal] {
            let part = counted.min(*stretch);
            (*stretch, counted) = (*stretch - part, counted - part);
        }
        Ok(coverage)
    }
}
