//! The fast model of the timing loop.
//!
//! A word's timing error moves no sample until a dozen words later. So the interpolator runs that
//! far ahead, and the core takes those words as one batch.

use std::collections::VecDeque;

use super::error_detector::{self, Method};
use super::loop_filter::model::Reading;
use super::{Tracking, loop_filter, precursor};
use crate::dsp::Pam;
use crate::links::pam::Receiver;
use crate::links::pam::receiver::fast::Run;
use crate::links::pam::timing::{FastCore, FastModel, Samples, SamplingPoint, Stamp, interpolator};
use crate::simd::Path;

#[derive(Clone, Debug)]
pub struct Model {
    path: Path,
    lanes: usize,
    /// The values in a symbol, and in a word of the core.
    group: usize,
    word_values: usize,
    interpolator: interpolator::fast::Model,
    loop_filter: loop_filter::model::Model,
    /// The sampling points that are known and not yet used.
    points: VecDeque<SamplingPoint>,
    /// For each word that the loop filter has yet to step for: whether it gave the core a word.
    unsteered: VecDeque<bool>,
    /// The values that the core has not taken, and the stamp of each full word of them.
    values: Vec<i32>,
    stamps: Vec<Stamp>,
    latest: Stamp,
    detector: Detector,
}

impl Model {
    pub fn new(receiver: &Receiver, tracking: &Tracking, path: Path) -> Self {
        let loop_filter = loop_filter::model::Model::new(&tracking.loop_filter);
        let group = tracking.interpolator.group;
        Self {
            path,
            lanes: receiver.lanes(),
            group,
            word_values: receiver.slots() * group,
            interpolator: interpolator::fast::Model::new(&tracking.interpolator),
            points: vec![loop_filter.point(); Tracking::LAG as usize].into(),
            loop_filter,
            unsteered: VecDeque::new(),
            values: Vec::new(),
            stamps: Vec::new(),
            latest: Stamp::default(),
            detector: Detector::new(receiver, tracking),
        }
    }

    /// Interpolates as far as it can towards the `end` of the batch, and returns how far that is.
    fn interpolate_from(&mut self, first: usize, end: usize) -> usize {
        self.path.run(
            #[inline(always)]
            || {
                let mut word = first;
                while word < end && self.interpolate(word) {
                    word += 1;
                }
                word
            },
        )
    }

    /// Interpolates a `word` of the batch, unless its position depends on words yet to be received.
    #[inline(always)]
    fn interpolate(&mut self, word: usize) -> bool {
        let Some(point) = self.points.pop_front().or_else(|| self.steer()) else { return false };
        let held = self.values.len();
        self.values.resize(held + point.count * self.group, 0);
        self.interpolator.interpolate(word, point.position, &mut self.values[held..]);
        self.latest = self.latest.after(point, self.lanes);
        let fills = self.values.len() >= (self.stamps.len() + 1) * self.word_values;
        self.stamps.extend(fills.then_some(self.latest));
        self.unsteered.push_back(fills);
        true
    }

    /// Steps the loop filter for the oldest word, if its reading is there.
    fn steer(&mut self) -> Option<SamplingPoint> {
        let reading = if *self.unsteered.front()? { Some(self.detector.next()?) } else { None };
        self.unsteered.pop_front();
        self.loop_filter.step(reading);
        Some(self.loop_filter.point())
    }
}

impl FastModel for Model {
    fn push(&mut self, samples: Samples, words: usize, core: FastCore) {
        let path = self.path;
        path.run(
            #[inline(always)]
            || match samples {
                Samples::Codes(codes) => self.interpolator.load(codes),
                Samples::Filtered(values) => self.interpolator.load(values),
            },
        );
        let mut word = 0;
        while word < words {
            word = self.interpolate_from(word, words);
            let full = self.stamps.len() * self.word_values;
            core(&self.values[..full], &self.stamps, &mut |run| {
                path.run(
                    #[inline(always)]
                    || self.detector.observe(run),
                )
            });
            self.values.drain(..full);
            self.stamps.clear();
        }
    }
}

/// The part of the loop that lies in the core.
#[derive(Clone, Debug)]
struct Detector {
    method: Method,
    weight: i64,
    lanes: usize,
    pam: Pam,
    errors: error_detector::fast::Model,
    /// What the core's words gave, after as many blanks as its pipeline has words.
    readings: VecDeque<Reading>,
    precursor: Option<(precursor::model::Model, VecDeque<bool>)>,
}

impl Detector {
    fn new(receiver: &Receiver, tracking: &Tracking) -> Self {
        let &Tracking { method, weight, precursor, .. } = tracking;
        let requests = |check| vec![false; receiver.slip_age(&check) as usize - 1].into();
        Self {
            method,
            weight,
            lanes: receiver.slots(),
            pam: receiver.frame.pam,
            errors: error_detector::fast::Model::new(&receiver.timing_error_detector(method)),
            readings: vec![Reading::default(); receiver.timing_age(method) as usize - 1].into(),
            precursor: precursor.map(|it| (precursor::model::Model::new(&it), requests(it))),
        }
    }

    #[inline(always)]
    fn observe(&mut self, run: &Run) {
        let (schedule, normalized, sent) = (run.schedule, run.normalized(), run.sent);
        let weight = if schedule.adapt { self.weight } else { 0 };
        let reading =
            |error| Reading { error: error * weight, restart: schedule.restart, slip: false };
        let halves = normalized.as_chunks::<2>().0;
        if self.method == Method::Gardner {
            let pairs = halves.iter().map(|&[between, on_time]| (between, on_time));
            self.readings.extend(self.errors.run(pairs).map(reading));
        } else {
            let stride = normalized.len() / run.early().len();
            let pairs = run.early().iter().enumerate().map(|(at, &decided)| {
                let level = if schedule.train { Pam::index_of(sent[at]).into() } else { decided };
                (normalized[(at + 1) * stride - 1], level)
            });
            self.readings.extend(self.errors.run(pairs).map(reading));
        }

        let Some((check, requests)) = &mut self.precursor else { return };
        let (mut values, mut signs) = (vec![0; self.lanes], vec![false; self.lanes]);
        for (halves, sent) in halves.chunks(self.lanes).zip(sent.chunks(self.lanes)) {
            for (lane, (half, code)) in halves.iter().zip(sent).enumerate() {
                (values[lane], signs[lane]) = (half[1].into(), code >> (self.pam.bits() - 1) == 1);
            }
            requests.push_back(check.step(&values, &signs, schedule.train && schedule.adapt));
        }
    }

    /// What leaves the core's pipeline with its next word, if that is known yet.
    fn next(&mut self) -> Option<Reading> {
        let reading = *self.readings.front()?;
        let slip = match &mut self.precursor {
            Some((_, requests)) => requests.pop_front()?,
            None => false,
        };
        self.readings.pop_front();
        Some(Reading { slip, ..reading })
    }
}
