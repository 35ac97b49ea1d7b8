//! The model, with known symbols at its reference port.

use crate::links::pam::Receiver;
use crate::links::pam::receiver::model::Model;

/// The training symbols, for the reference port.
#[derive(Clone, Debug)]
pub struct Known {
    /// The symbols that the down-sampler completes before the first of them.
    pub start: usize,
    pub codes: Vec<u8>,
}

impl Known {
    /// The code of a completed symbol, if it trains.
    pub fn code(&self, symbol: usize) -> Option<u8> {
        self.codes.get(symbol.checked_sub(self.start)?).copied()
    }

    pub fn end(&self) -> usize {
        self.start + self.codes.len()
    }

    /// What the reference port takes with a completed symbol, in words of `lanes`.
    pub fn at_port(&self, symbol: usize, lanes: usize) -> Option<u8> {
        self.trains(symbol - symbol % lanes, lanes).then(|| self.code(symbol).unwrap_or(0))
    }

    /// Whether any of `count` symbols from `first` on trains.
    fn trains(&self, first: usize, count: usize) -> bool {
        first + count > self.start && first < self.end()
    }

    /// Fills in the codes of a word that starts with symbol `first`, if any of them trains.
    fn fill(&self, first: usize, codes: &mut [u8]) -> bool {
        let trains = self.trains(first, codes.len());
        if trains {
            (first..).zip(codes).for_each(|(symbol, code)| *code = self.code(symbol).unwrap_or(0));
        }
        trains
    }
}

pub struct Driver<'a> {
    pub model: Model,
    known: Option<&'a Known>,
    reference: Vec<u8>,
    is_given: bool,
    /// The symbols that the core has taken.
    taken: usize,
}

impl<'a> Driver<'a> {
    pub fn new(receiver: &Receiver, known: Option<&'a Known>) -> Self {
        let reference = vec![0; receiver.slots()];
        Self { model: Model::new(receiver), known, reference, is_given: false, taken: 0 }
    }

    /// Takes a word of samples. If the core advances, returns how many symbols it took before.
    pub fn step(&mut self, codes: &[i64]) -> Option<usize> {
        let (first, known) = (self.taken, self.known.filter(|_| self.model.will_advance()));
        self.is_given = known.is_some_and(|known| known.fill(first, &mut self.reference));
        self.model.step_with_reference(codes, self.is_given.then_some(&self.reference));
        self.taken += usize::from(self.model.advanced) * self.reference.len();
        self.model.advanced.then_some(first)
    }

    /// What the reference port took with the latest word.
    pub fn reference(&self) -> Option<&[u8]> {
        self.is_given.then_some(&self.reference)
    }
}

/// The equaliser's input in the core's latest word.
pub fn equalizer_input(receiver: &Receiver, model: &Model) -> Vec<f64> {
    let (stride, word) = (receiver.equalizer_stride(), receiver.equalizer.word());
    model.core.normalized.chunks(stride).map(|run| word.real(run[stride - 1])).collect()
}
