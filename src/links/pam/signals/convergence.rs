//! The course of the taps and of the error, from the first update on.

use crate::dsp::Pam;
use crate::links::pam::Receiver;
use crate::links::pam::equalizer::Equalizer;
use crate::links::pam::receiver::model::Model;

/// The records of one run.
const RECORDS: usize = 200;
/// The most records that are kept of a series of runs.
const MOST_RECORDS: usize = 16 * RECORDS;

#[derive(Clone, Debug)]
pub struct Record {
    /// The symbols since the first update.
    pub symbols: usize,
    pub taps: Vec<f64>,
    /// The mean squared error since the record before.
    pub error: f64,
}

/// One run of a receiver, or several of which each starts from the taps of the one before.
#[derive(Clone, Debug)]
pub struct Convergence {
    block: Equalizer,
    pub records: Vec<Record>,
    pub runs: usize,
    /// The words since the first update; and how many are followed, and lie between two records.
    words: usize,
    most_words: usize,
    interval: usize,
    /// The squared errors since the latest record: their sum and their number.
    errors: (f64, usize),
}

impl Convergence {
    /// Follows `receiver` for so many `symbols`.
    pub fn new(receiver: &Receiver, symbols: usize) -> Self {
        let (block, most_words) = (receiver.equalizer.clone(), symbols.div_ceil(receiver.slots()));
        let interval = most_words.div_ceil(RECORDS).max(1);
        Self { block, records: vec![], runs: 1, words: 0, most_words, interval, errors: (0.0, 0) }
    }

    /// Takes the state of `model`, whose core has just advanced.
    pub fn observe(&mut self, model: &Model) {
        let (core, block) = (&model.core, &self.block);
        if self.words == self.most_words || self.words == 0 && !core.schedule.adapt {
            return;
        }
        let targets = if core.schedule.train { &core.sent } else { &core.codes };
        if core.schedule.adapt {
            let fine = block.fine();
            for (&estimate, &code) in core.equalizer.estimates.iter().zip(targets) {
                let error = fine.real(estimate) - block.pam.amplitude(Pam::index_of(code));
                self.errors = (self.errors.0 + error * error, self.errors.1 + 1);
            }
        }
        if self.words.is_multiple_of(self.interval) && self.errors.1 > 0 {
            let (sum, count) = std::mem::take(&mut self.errors);
            let (symbols, taps) = (self.words * block.lanes, core.equalizer.coefficients().taps);
            self.records.push(Record { symbols, taps, error: sum / count as f64 });
        }
        self.words += 1;
    }

    /// The error at each time, as the mean of ever more records, since it moves ever more slowly.
    pub fn smoothed_errors(&self) -> Vec<(usize, f64)> {
        let (mut rest, mut errors) = (&self.records[..], Vec::new());
        while !rest.is_empty() {
            let count = (1 + errors.len() / 4).min(4 + self.records.len() / 100).min(rest.len());
            let (group, later) = rest.split_at(count);
            let sum: f64 = group.iter().map(|record| record.error).sum();
            errors.push((group[count / 2].symbols, sum / count as f64));
            rest = later;
        }
        errors
    }

    /// This, after the runs that led up to it.
    pub fn after(mut self, earlier: Option<Self>) -> Self {
        let Some(Self { mut records, runs, words, .. }) = earlier else { return self };
        if records.len() > MOST_RECORDS {
            records = records.into_iter().step_by(2).collect();
        }
        let before = words * self.block.lanes;
        let moved = |record: Record| Record { symbols: before + record.symbols, ..record };
        records.extend(self.records.drain(..).map(moved));
        let [words, most_words] = [self.words, self.most_words].map(|own| own + words);
        Self { records, runs: runs + self.runs, words, most_words, ..self }
    }
}
