//! The fast model of what steers the data path through frames.

use std::collections::VecDeque;
use std::ops::Range;

use crate::dsp::prbs::{Prbs, Sequence};
use crate::links::pam::front_end::level_estimator::model::Reading;
use crate::links::pam::front_end::{Normalizer, Settings, Trim, level_estimator};
use crate::links::pam::receiver::fast::{Control, DataPath, Reference, Run, RunStatus};
use crate::links::pam::sync::model::Detection;
use crate::links::pam::sync::{self, frame_control};
use crate::links::pam::{Receiver, Schedule};
use crate::numeric::{Delay, Tape};
use crate::simd::Path;

#[derive(Clone, Debug)]
pub struct Model {
    path: Path,
    /// The phases, and those of them that are searched.
    shape: (usize, usize),
    lead: usize,
    estimator: level_estimator::fast::Model,
    sync: sync::fast::Model,
    /// For each header that was found: the word with which frame control takes it. And the level
    /// that it takes with each word of the batch.
    headers: VecDeque<(usize, Detection, Reading)>,
    levels: Tape<i64>,
    verdict_lag: usize,
    trim: Option<Trim>,
    normalizer: Normalizer,
    /// The settings in use, and those to come with the word from which they apply.
    settings: Settings,
    coming: VecDeque<(usize, Settings)>,
    settings_lag: usize,
    frame_control: frame_control::model::Model,
    schedules: Delay<Schedule>,
    prbs: Prbs,
    sequence: Option<Sequence>,
    /// The PRBS codes for the words that are scheduled.
    sent: Tape<u8>,
}

impl Model {
    pub fn new(receiver: &Receiver, path: Path) -> Self {
        let (estimator, verdict_lag) = (receiver.estimator(), receiver.verdict_lag() as usize);
        Self {
            path,
            shape: (estimator.phases, estimator.probes().len()),
            lead: receiver.equalizer.lead(),
            estimator: level_estimator::fast::Model::new(&estimator),
            sync: sync::fast::Model::new(&receiver.synchronizer()),
            headers: VecDeque::new(),
            levels: Tape::new(verdict_lag, 0),
            verdict_lag,
            trim: receiver.trim(),
            normalizer: receiver.normalizer(),
            settings: Settings::NEUTRAL,
            coming: VecDeque::new(),
            settings_lag: receiver.settings_lag() as usize,
            frame_control: frame_control::model::Model::new(&receiver.frame_control()),
            schedules: Delay::new(receiver.schedule_lag(), Schedule::default()),
            prbs: receiver.prbs(),
            sequence: None,
            sent: Tape::new(receiver.schedule_lag() as usize * receiver.slots(), 0),
        }
    }

    /// Takes the batch through the level estimator and the synchroniser.
    fn survey<const PHASES: usize, const PROBES: usize>(&mut self, data: &DataPath, words: usize) {
        let Self { path, estimator, sync, headers, levels, verdict_lag, .. } = self;
        path.run(
            #[inline(always)]
            move || {
                estimator.run::<PHASES, PROBES>(&data.downsampler.sums, sync.next_slices(words));
                levels.advance(words).copy_from_slice(&estimator.levels);
                sync.correlate();
                let mut first = 0;
                while let Some(word) = sync.next_candidate(first) {
                    let (reading, due) =
                        (estimator.reading(word), data.taken + word + *verdict_lag);
                    headers.extend(sync.verdict(word, reading.phase).map(|it| (due, it, reading)));
                    first = word + 1;
                }
            },
        );
    }

    /// How many of `words` may be in the next run, and any header that comes with its first.
    fn plan(
        &mut self,
        taken: usize,
        words: usize,
        lanes: usize,
    ) -> (usize, Option<(Detection, Reading)>) {
        if let Some(&(_, settings)) = self.coming.front().filter(|(from, _)| *from == taken) {
            self.settings = settings;
            self.coming.pop_front();
        }
        let header = self.headers.front().copied().filter(|(due, ..)| *due == taken);
        // A word with a header is a run of its own, as is one with an end of a payload.
        let schedule = self.schedules.oldest();
        if header.is_some() || schedule.last || (1..lanes).contains(&schedule.payload.len()) {
            let header = header.and_then(|_| self.headers.pop_front());
            return (1, header.map(|(_, header, reading)| (header, reading)));
        }
        let events = [self.coming.front().map(|it| it.0), self.headers.front().map(|it| it.0)];
        (events.into_iter().flatten().fold(words, |most, due| most.min(due - taken)), None)
    }

    /// Processes one run from the start of `words` of the batch, and returns its length.
    fn step(
        &mut self,
        data: &mut DataPath,
        words: Range<usize>,
        reference: Reference,
        deliver: &mut dyn FnMut(&Run),
    ) -> usize {
        let (lanes, taken, schedule) = (data.lanes, data.taken, self.schedules.oldest().clone());
        let (most, header) = self.plan(taken, words.len(), lanes);
        let words = words.start..words.start + most;
        self.path.run(
            #[inline(always)]
            || data.extend(words.clone(), self.settings),
        );
        let sequence = self.sequence;
        self.draw_pattern(most * lanes);
        if let Some(reference) = reference.filter(|_| schedule.train) {
            for (symbol, code) in (taken * lanes..).zip(&mut self.sent.all_mut()[..most * lanes]) {
                *code = symbol.checked_sub(self.lead).and_then(reference).unwrap_or(*code);
            }
        }

        let (frame_control, schedules) = (&mut self.frame_control, &mut self.schedules);
        let (mut levels, verdict) = (self.levels.all()[words].iter(), header.map(|it| it.0));
        let is_steady = verdict.is_none() && schedules.iter().all(|it| *it == schedule);
        let (mut steady, mut skipped) =
            (if is_steady { frame_control.steady_words() } else { 0 }, 0);
        let lacks_tone = data.lacks_tone;
        let count = data.equalize(
            &schedule,
            self.sent.all(),
            #[inline(always)]
            |status| {
                let Some(&level) = levels.next() else { return false };
                let status = status.diverged_if(lacks_tone);
                if skipped < steady && frame_control.is_healthy(level, status) {
                    skipped += 1;
                    return true;
                }
                frame_control.skip(skipped);
                (steady, skipped) = (0, 0);
                *schedules.recycle() = frame_control.step(verdict, level, status);
                *schedules.oldest() == schedule
            },
        );
        frame_control.skip(skipped);
        data.finish(count);
        let (accepted, locked) = (frame_control.accepted, frame_control.locked);
        let status = RunStatus { accepted, locked, inverted: self.settings.gain < 0 };
        deliver(&data.run(count, &schedule, self.sent.all(), status));

        if let Some((header, reading)) = header.filter(|_| accepted) {
            let settings =
                super::model::settings(&self.normalizer, self.trim.as_ref(), reading, header);
            self.coming.push_back((taken + self.settings_lag, settings));
            self.sequence = Some(self.prbs.joined_at(header.end_lane));
            self.redraw_pattern(lanes);
        } else if count < most {
            self.sequence = sequence;
            self.redraw_pattern(count * lanes);
        }
        // Training resumes only after the next header, which restarts the PRBS.
        self.sequence = self.sequence.filter(|_| self.frame_control.is_before_payload());
        count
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

impl Control for Model {
    fn run(
        &mut self,
        data: &mut DataPath,
        words: usize,
        reference: Reference,
        deliver: &mut dyn FnMut(&Run),
    ) {
        match self.shape {
            (1, _) => self.survey::<1, 1>(data, words),
            (2, _) => self.survey::<2, 2>(data, words),
            (3, _) => self.survey::<3, 3>(data, words),
            (4, 4) => self.survey::<4, 4>(data, words),
            (4, _) => self.survey::<4, 2>(data, words),
            (5, _) => self.survey::<5, 3>(data, words),
            (6, _) => self.survey::<6, 2>(data, words),
            (7, _) => self.survey::<7, 3>(data, words),
            (8, _) => self.survey::<8, 2>(data, words),
            _ => unreachable!("a design has at most 8 samples in a symbol"),
        }
        let mut first = 0;
        while first < words {
            first += self.step(data, first..words, reference, deliver);
        }
    }
}
