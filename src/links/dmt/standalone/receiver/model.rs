//! The golden model of the receiver, from words of ADC codes to each symbol's decisions.

use crate::links::dmt::datapath;
use crate::links::dmt::datapath::one_tap::Entry;
use crate::links::dmt::datapath::one_tap::model::demap;
use crate::links::dmt::modem::Labels;
use crate::links::dmt::standalone::synchronizer::model::Window;
use crate::links::dmt::standalone::tracking::model::{Derotation, Loop, detect};
use crate::links::dmt::standalone::{Standalone, equalizer, synchronizer};
use crate::numeric::Delay;

/// What the receiver made of one window.
#[derive(Clone, Debug, Default)]
pub struct Symbol {
    /// Its number in its frame, or 0.
    pub index: usize,
    /// Its window's first sample, counted from the reset.
    pub start: usize,
    /// For each slot: of the training, before the equaliser; of the payload, as it was decided.
    pub values: Vec<[i64; 2]>,
    /// For each slot, if this is payload of a frame whose training has passed its check.
    pub labels: Option<Vec<Labels>>,
}

/// The receiver since a reset.
pub struct Model<'a> {
    link: &'a Standalone<'a>,
    synchronizer: synchronizer::model::Model,
    datapath: datapath::model::Model,
    derotation: Derotation,
    equalizer: equalizer::model::Model,
    tracker: Loop,
    wanted_slips: Delay<i64>,
    thresholds: Vec<Entry>,
    /// The wrong signs in this frame's training.
    wrong: usize,
}

impl<'a> Model<'a> {
    pub fn new(link: &'a Standalone) -> Self {
        let plan = &link.plan;
        Self {
            link,
            synchronizer: synchronizer::model::Model::new(&plan.synchronizer, &link.probe),
            datapath: datapath::model::Model::new(&plan.inner),
            derotation: Derotation::new(&plan.derotator),
            equalizer: equalizer::model::Model::new(&plan.equalizer, plan.derotator.bins.len()),
            tracker: Loop::new(&plan.tracker),
            wanted_slips: Delay::new(plan.stages.slips.back as u32, 0),
            thresholds: plan.modem.default_table(),
            wrong: 0,
        }
    }

    /// Takes a word. Returns whether a window has a word of it, and any symbol that it completes.
    pub fn word(&mut self, codes: &[i64]) -> (bool, Option<Symbol>) {
        let (is_in_window, window) = self.synchronizer.word(codes);
        (is_in_window, window.map(|window| self.demodulate(&window)))
    }

    fn demodulate(&mut self, window: &Window) -> Symbol {
        let (&Window { index, slips, start, .. }, training) =
            (window, &self.link.plan.tracker.training);
        let residue = self.tracker.advance(index, slips);
        self.synchronizer.wanted_slips = self.wanted_slips.shift(self.tracker.wanted_slips());
        let mut symbol = Symbol { index, start, ..Symbol::default() };
        let mut corrections = [0; 2];
        if index >= training.start {
            symbol.values = self.derotation.apply(&self.datapath.bins(&window.codes), residue);
            match index < training.end {
                true => corrections[0] = self.train(&symbol),
                false => corrections[1] = self.decide(&mut symbol),
            }
        }
        self.tracker.hear(corrections);
        symbol
    }

    /// Returns the loop's correction.
    fn train(&mut self, symbol: &Symbol) -> i64 {
        let (plan, points) = (&self.link.plan, &self.link.chain.training[symbol.index]);
        let signs_of = |at: usize| [points[at].re, points[at].im].map(|it| u8::from(it < 0.0));
        let signs =
            Vec::from_iter(self.datapath.slots.iter().map(|at| at.map_or([0; 2], signs_of)));
        let equalized = self.equalizer.apply(&symbol.values);
        self.equalizer.train(symbol.index, &symbol.values, &signs);

        if symbol.index == plan.tracker.training.start {
            self.wrong = 0;
        } else if plan.check.symbols.contains(&symbol.index) {
            let heard = equalized.iter().zip(&signs).zip(&plan.check.is_heard).filter(|it| *it.1);
            let parts = heard.flat_map(|((value, signs), _)| value.iter().zip(signs));
            self.wrong += parts.filter(|&(&part, &sign)| u8::from(part < 0) != sign).count();
        }
        detect(&plan.detectors[0], &equalized, &signs)
    }

    /// Returns the loop's correction.
    fn decide(&self, symbol: &mut Symbol) -> i64 {
        let (plan, block) = (&self.link.plan, self.link.plan.inner.one_tap());
        symbol.values = self.equalizer.apply(&symbol.values);
        self.datapath.mix(true, &mut symbol.values);
        let slots = symbol.values.iter().zip(&self.thresholds);
        let labels: Vec<Labels> =
            slots.map(|(&value, entry)| demap(&block, entry, value)).collect();
        let correction = detect(&plan.detectors[1], &symbol.values, &labels);
        symbol.labels = (self.wrong < plan.check.limit()).then_some(labels);
        correction
    }
}
