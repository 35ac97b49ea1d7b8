//! The fast model of the receiver. It gives the same bits as [`model`](super::model).
//!
//! The level estimator and synchroniser depend only on the samples, so take a whole batch first.
//! The data path then takes it in *runs*: words that share their settings and their schedule.

#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::ops::Range;

use super::Receiver;
use crate::dsp::prbs::{Prbs, Sequence};
use crate::dsp::{Coefficients, Pam};
use crate::links::pam::framing::Choice;
use crate::links::pam::front_end::normalizer::model::Settings;
use crate::links::pam::front_end::{
    Normalizer, Trim, downsampler, level_estimator, normalizer, resampler, trim,
};
use crate::links::pam::sync::{self, frame_control};
use crate::links::pam::{Schedule, equalizer};
use crate::numeric::{Delay, Tape};
use crate::simd::Path;

/// Few enough symbols for a batch to stay in the cache.
const BATCH_SYMBOLS: usize = 1024;

/// The receiver after reset.
#[derive(Clone, Debug)]
pub struct Model {
    path: Path,
    lanes: usize,
    phases: usize,
    probes: usize,
    word_samples: usize,
    lead: usize,
    resampler: Option<resampler::model::Model>,
    resampled: Vec<i64>,
    downsampler: downsampler::fast::Model,
    estimator: level_estimator::fast::Model,
    sync: sync::fast::Model,
    symbols: Vec<i32>,
    trim: Option<Trim>,
    normalizer: normalizer::fast::Model,
    equalizer: equalizer::fast::Model,
    frame_control: frame_control::model::Model,
    prbs: Prbs,
    sequence: Option<Sequence>,
    /// The PRBS codes for the words that are scheduled.
    sent: Tape<u8>,
    taken: usize,
    phase: usize,
    /// For each header: the word from which it applies, its phase, and its settings.
    settings: VecDeque<(usize, usize, Settings)>,
    settings_lag: usize,
    schedules: Delay<Schedule>,
    codes: Vec<u8>,
}

/// Words with one schedule, one phase and one polarity. A frame's last word is a run of its own.
pub struct Run<'a> {
    model: &'a Model,
    /// Counted from reset.
    pub words: Range<usize>,
    /// The symbols that are payload, counted from the first word's first.
    pub payload: Range<usize>,
    /// The payload ends its frame.
    pub last: bool,
}

impl Run<'_> {
    /// The Gray code of each payload symbol.
    pub fn codes(&self) -> &[u8] {
        &self.model.codes[self.payload.clone()]
    }

    /// The equaliser's output for each payload symbol.
    pub fn estimates(&self) -> &[i32] {
        &self.model.equalizer.estimates[self.payload.clone()]
    }

    /// Whether a header was accepted with the last word.
    pub fn accepted(&self) -> bool {
        self.model.frame_control.accepted
    }

    pub fn locked(&self) -> bool {
        self.model.frame_control.locked
    }

    pub fn phase(&self) -> usize {
        self.model.phase
    }

    pub fn inverted(&self) -> bool {
        self.model.normalizer.inverted()
    }

    /// The coefficients that will filter the next word.
    pub fn coefficients(&self) -> Coefficients<f64> {
        self.model.equalizer.coefficients()
    }
}

impl Model {
    /// `None` for a receiver with a timing loop, or an AGC, whose feedback acts on every word.
    pub fn new(receiver: &Receiver, path: Path) -> Option<Self> {
        let (lanes, normalizer) = (receiver.slots(), receiver.normalizer());
        let values = BATCH_SYMBOLS / lanes * normalizer.lanes;
        let is_steady = receiver.tracking.is_none() && receiver.framing == Choice::Frames;
        (is_steady && receiver.equalizer_stride() == 1).then(|| Self {
            path,
            lanes,
            phases: receiver.downsampler.phases,
            probes: receiver.estimator().probes().len(),
            word_samples: receiver.word_samples(),
            lead: receiver.equalizer.lead(),
            resampler: receiver.resampler.as_ref().map(resampler::model::Model::new),
            resampled: Vec::new(),
            downsampler: downsampler::fast::Model::new(&receiver.downsampler),
            estimator: level_estimator::fast::Model::new(&receiver.estimator()),
            sync: sync::fast::Model::new(&receiver.synchronizer()),
            symbols: vec![0; values],
            trim: receiver.trim(),
            normalizer: normalizer::fast::Model::new(&Normalizer { lanes: values, ..normalizer }),
            equalizer: equalizer::fast::Model::new(&receiver.equalizer, path),
            frame_control: frame_control::model::Model::new(&receiver.frame_control()),
            prbs: receiver.prbs(),
            sequence: None,
            sent: Tape::new(receiver.schedule_lag() as usize * lanes, 0),
            taken: 0,
            phase: 0,
            settings: VecDeque::new(),
            settings_lag: receiver.settings_lag() as usize,
            schedules: Delay::new(receiver.schedule_lag(), Schedule::default()),
            codes: vec![0; BATCH_SYMBOLS],
        })
    }

    /// Takes whole words of ADC codes, and hands each run of them to `deliver`. `reference` maps a
    /// symbol's index since reset to its code on the reference port, if any.
    pub fn push(
        &mut self,
        samples: &[i64],
        reference: Option<&dyn Fn(usize) -> Option<u8>>,
        deliver: &mut dyn FnMut(Run),
    ) {
        for batch in samples.chunks(BATCH_SYMBOLS / self.lanes * self.word_samples) {
            let (words, mut first) = (batch.len() / self.word_samples, 0);
            self.survey(batch, words);
            while first < words {
                let schedule = self.schedules.oldest().clone();
                let count = self.run(first..words, &schedule, reference);
                let Range { start, end } = schedule.payload;
                let payload =
                    if start < end { start..end + (count - 1) * self.lanes } else { 0..0 };
                let words = self.taken - count..self.taken;
                deliver(Run { model: self, words, payload, last: schedule.last });
                first += count;
            }
        }
    }

    /// Takes a batch through the blocks that have no feedback.
    fn survey(&mut self, samples: &[i64], words: usize) {
        let mut resampled = std::mem::take(&mut self.resampled);
        resampled.clear();
        if let Some(resampler) = &mut self.resampler {
            for word in samples.chunks_exact(self.word_samples) {
                resampler.step(word);
                resampled.extend_from_slice(&resampler.outputs);
            }
        }
        let samples = if self.resampler.is_some() { &resampled } else { samples };
        match self.phases {
            1 => self.measure::<1, 1>(samples, words),
            2 => self.measure::<2, 2>(samples, words),
            3 => self.measure::<3, 3>(samples, words),
            4 if self.probes == 4 => self.measure::<4, 4>(samples, words),
            4 => self.measure::<4, 2>(samples, words),
            5 => self.measure::<5, 3>(samples, words),
            6 => self.measure::<6, 2>(samples, words),
            7 => self.measure::<7, 3>(samples, words),
            8 => self.measure::<8, 2>(samples, words),
            _ => unreachable!("a design has at most 8 samples in a symbol"),
        }
        self.resampled = resampled;
    }

    fn measure<const PHASES: usize, const PROBES: usize>(&mut self, samples: &[i64], words: usize) {
        let Self { path, downsampler, estimator, sync, .. } = self;
        path.run(
            #[inline(always)]
            move || {
                downsampler.run::<PHASES>(samples);
                estimator.run::<PHASES, PROBES>(&downsampler.sums, sync.next_slices(words));
                sync.correlate();
            },
        );
    }

    /// Processes one run from the start of `words` of the batch, and returns its length.
    fn run(
        &mut self,
        mut words: Range<usize>,
        schedule: &Schedule,
        reference: Option<&dyn Fn(usize) -> Option<u8>>,
    ) -> usize {
        let (lanes, first) = (self.lanes, words.start);
        let due = self.settings.front().is_some_and(|&(from, ..)| from == self.taken);
        let (phase, settings) =
            due.then(|| self.settings.pop_front()).flatten().map(|it| (it.1, it.2)).unzip();
        self.phase = phase.unwrap_or(self.phase);
        if let Some(&(from, ..)) = self.settings.front() {
            words.end = words.end.min(first + from - self.taken);
        }
        // A word that may hold a header is a run of its own, as is one with an end of a payload.
        let candidate = self.path.run(
            #[inline(always)]
            || self.sync.next_candidate(first),
        );
        if candidate == Some(first) || schedule.last || (1..lanes).contains(&schedule.payload.len())
        {
            words.end = first + 1;
        } else {
            words.end = words.end.min(candidate.unwrap_or(usize::MAX));
        }
        let reading = (candidate == Some(first)).then(|| self.estimator.reading(first));
        let verdict = reading.and_then(|reading| self.sync.verdict(first, reading.phase));

        let values = self.normalize(words.clone(), settings);
        let sequence = self.sequence;
        self.draw_pattern(words.len() * lanes);
        if let Some(reference) = reference.filter(|_| schedule.train) {
            let codes = &mut self.sent.all_mut()[..words.len() * lanes];
            for (symbol, code) in (self.taken * lanes..).zip(codes) {
                *code = symbol.checked_sub(self.lead).and_then(reference).unwrap_or(*code);
            }
        }

        let (frame_control, schedules) = (&mut self.frame_control, &mut self.schedules);
        let mut levels = self.estimator.levels[words.clone()].iter();
        let count = self.equalizer.run(
            &self.normalizer.outputs[..values],
            schedule,
            self.sent.all(),
            #[inline(always)]
            |status| {
                let Some(&level) = levels.next() else { return false };
                *schedules.recycle() = frame_control.step(verdict, level, status);
                schedules.oldest() == schedule
            },
        );

        if let Some((header, reading)) =
            verdict.zip(reading).filter(|_| self.frame_control.accepted)
        {
            let settings = trim::model::settings(self.trim.as_ref(), reading, header);
            let from = self.taken + self.settings_lag;
            self.settings.push_back((from, reading.phase, settings));
            self.sequence = Some(self.prbs.joined_at(header.end_lane));
            self.redraw_pattern(lanes);
        } else if count < words.len() {
            self.sequence = sequence;
            self.redraw_pattern(count * lanes);
        }
        // Training resumes only after the next header, which restarts the PRBS.
        self.sequence = self.sequence.filter(|_| self.frame_control.is_before_payload());
        for (code, &level) in self.codes.iter_mut().zip(&self.equalizer.decisions[..count * lanes])
        {
            *code = Pam::gray(level as u8);
        }
        self.taken += count;
        count
    }

    /// Makes the equaliser's input for some `words` of the batch, and says how long it is.
    fn normalize(&mut self, words: Range<usize>, settings: Option<Settings>) -> usize {
        let values = words.len() * self.symbols.len() / (BATCH_SYMBOLS / self.lanes);
        let Self { path, downsampler, symbols, normalizer, phase, .. } = self;
        path.run(
            #[inline(always)]
            move || {
                downsampler.symbols(words.start, *phase, &mut symbols[..values]);
                normalizer.run(&symbols[..values], settings);
            },
        );
        values
    }

    fn draw_pattern(&mut self, symbols: usize) {
        let codes = self.sent.advance(symbols);
        if let Some(sequence) = &mut self.sequence {
            sequence.fill(self.prbs.pam.bits(), codes);
        }
    }

    /// Replaces the PRBS codes that were last drawn with `symbols` new ones.
    fn redraw_pattern(&mut self, symbols: usize) {
        self.sent.truncate(0);
        self.draw_pattern(symbols);
    }
}
