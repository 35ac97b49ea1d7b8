//! The golden model of the Schalkwijk-Kailath decoder: it keeps every round until the last.

use std::collections::VecDeque;

use crate::dsp::Pam;
use crate::links::sk::scheme::Scheme;

#[derive(Clone, Debug)]
pub struct Model {
    scheme: Scheme,
    words: usize,
    /// The latest words, back to the first round of the next messages to end.
    received: VecDeque<Vec<i64>>,
    messages: Vec<i64>,
}

impl Model {
    pub fn new(scheme: &Scheme) -> Self {
        Self { scheme: scheme.clone(), words: 0, received: VecDeque::new(), messages: Vec::new() }
    }

    /// Takes a word of samples. Gives a word of data, once the first messages have ended.
    pub fn step(&mut self, samples: &[i64]) -> Option<Vec<u8>> {
        let Scheme { rounds, axis_bits, .. } = self.scheme;
        self.received.push_back(samples.to_vec());
        self.words += 1;
        let place = (self.words - 1).checked_sub(self.scheme.wait())? % rounds;
        if place == 0 {
            self.messages = (0..samples.len()).map(|axis| self.decide(axis)).collect();
        }
        self.received.pop_front();
        let bits = |message: i64| (message >> (place as u32 * axis_bits)) as u8 % (1 << axis_bits);
        Some(
            self.messages
                .chunks(2)
                .map(|axes| bits(axes[0]) | bits(axes[1]) << axis_bits)
                .collect(),
        )
    }

    fn decide(&self, axis: usize) -> i64 {
        let Scheme { round_trip, converter, ref weights, .. } = self.scheme;
        let dropped = converter.frac() + Scheme::WEIGHT_FRAC - Scheme::SUM_FRAC;
        let rounds = self.received.iter().step_by(round_trip).zip(weights);
        let sum: i64 = rounds.map(|(word, weight)| (word[axis] * weight) >> dropped).sum();
        let levels = self.scheme.levels();
        let level = ((sum >> Scheme::SUM_FRAC) + levels / 2).clamp(0, levels - 1);
        Pam::gray(level as u8).into()
    }
}
