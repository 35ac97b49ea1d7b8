//! The golden model of MLSE: the textbook Viterbi algorithm, a symbol at a time, with traceback.

use std::fmt::Debug;

use super::{Form, Mlse, Trellis};
use crate::dsp::Window;
use crate::links::pam::detector::{self, Decisions, Learnt, slicer};
use crate::numeric::{Overflow, Rounding};

/// A path's metric has its cost above these bits, and the sum of its [ranks](Trellis::ranks) in them.
pub const RANK_BITS: u32 = 40;

/// The recursion, for [`Model`] to run.
pub trait Recursion: Clone + Debug + Send + 'static {
    /// Takes the paths' `metrics` through the `samples`, each with its rank. `choices` gets, for
    /// each sample and each state, the symbol that the best path into it has just left behind.
    fn run(
        &self,
        metrics: &mut [u64],
        samples: &[i64],
        ranks: &[u64],
        expected: &[i64],
        choices: &mut [u8],
    );
}

/// The recursion for any trellis.
#[derive(Clone, Debug)]
pub struct Viterbi(Trellis);

impl Viterbi {
    pub fn new(trellis: &Trellis) -> Self {
        Self(*trellis)
    }
}

impl Recursion for Viterbi {
    fn run(
        &self,
        metrics: &mut [u64],
        samples: &[i64],
        ranks: &[u64],
        expected: &[i64],
        choices: &mut [u8],
    ) {
        let (levels, states) = (self.0.levels, self.0.states());
        for ((sample, rank), choices) in samples.iter().zip(ranks).zip(choices.chunks_mut(states)) {
            let before = metrics.to_vec();
            for state in 0..states {
                let through = |left: usize| {
                    let branch = left * states + state;
                    let distance = sample - expected[branch];
                    let cost = Trellis::cost(distance.max(-1 - distance)) as u64;
                    (before[branch / levels] + (cost << RANK_BITS) + left as u64 * rank, left as u8)
                };
                (metrics[state], choices[state]) =
                    (0..levels).map(through).min().unwrap_or_default();
            }
        }
    }
}

/// MLSE after reset, when every state is as likely as any other.
#[derive(Clone, Debug)]
pub struct Model<R> {
    trellis: Trellis,
    dfe: Box<dyn detector::Model>,
    recursion: R,
    slicer: slicer::Model,
    /// The soft values on their way to the DFE, and as the trellis has them.
    waiting: Window,
    samples: Window,
    narrowed: Vec<i64>,
    expected: Vec<i64>,
    metrics: Vec<u64>,
    ranks: Vec<u64>,
    /// Those of the latest steps, as many as a traceback reads.
    choices: Vec<u8>,
}

impl<R: Recursion> Model<R> {
    pub fn new(block: &Mlse, dfe: Box<dyn detector::Model>, recursion: R) -> Self {
        let (trellis, lanes) = (Trellis::of(block.0), block.0.lanes);
        let (history, steps, ranks) = match trellis.form() {
            Form::LookAhead => (0, lanes + trellis.depth(), trellis.ranks()),
            Form::SlidingBlocks => {
                let steps = trellis.block_steps();
                (trellis.warm_up() + trellis.depth(), steps, vec![0; steps])
            }
        };
        Self {
            dfe,
            recursion,
            slicer: slicer::Model::new(&block.0),
            waiting: Window::new(lanes, trellis.depth()),
            samples: Window::new(lanes, history),
            narrowed: vec![0; lanes],
            expected: vec![0; trellis.branches()],
            metrics: vec![0; trellis.states()],
            ranks,
            choices: vec![0; steps * trellis.states()],
            trellis,
        }
    }

    /// Each branch expects its learnt value, with the ISI that the weights would cancel.
    fn expect(&mut self, learnt: Learnt<i64>) {
        let Trellis { shape, levels, .. } = self.trellis;
        let (frac, sample) = (shape.soft.frac(), self.trellis.sample());
        let (half, bits) = (1 << (frac - sample.frac()) >> 1, shape.pam.bits() as usize);
        self.slicer.follow(learnt.levels);
        let of_states = self.expected.chunks_mut(levels).zip(learnt.branches.chunks(levels));
        for (state, (expected, means)) in of_states.enumerate() {
            let term = |(back, &weight): (usize, &i64)| {
                self.slicer.isi(weight, state >> (bits * back) & (levels - 1))
            };
            let feedback: i64 = learnt.weights.iter().enumerate().map(term).sum();
            for (expected, mean) in expected.iter_mut().zip(means) {
                let exact = (mean << (frac - shape.mean.frac())) - feedback + half;
                *expected = sample.narrow(exact, frac, Rounding::Floor, Overflow::Saturate);
            }
        }
    }

    /// Follows the best path back from the latest step, and gives the `symbols` that end the
    /// trellis's depth before it. It also takes the ranks out of the metrics.
    fn trace_back(&mut self, symbols: &mut [u8]) {
        let (trellis, bits) = (&self.trellis, self.trellis.shape.pam.bits());
        let costs = self.metrics.iter().map(|metric| metric >> RANK_BITS);
        let (least, mut state) = costs.zip(0..).min().unwrap_or_default();
        self.metrics.iter_mut().for_each(|it| *it = ((*it >> RANK_BITS) - least) << RANK_BITS);

        let states = self.metrics.len();
        let newest_first = self.choices.chunks_exact(states).rev().map(|choices| {
            let newest = state & (trellis.levels - 1);
            state = (usize::from(choices[state]) * states + state) >> bits;
            newest as u8
        });
        for (symbol, level) in symbols.iter_mut().rev().zip(newest_first.skip(trellis.depth())) {
            *symbol = level;
        }
    }
}

impl<R: Recursion> detector::Model for Model<R> {
    fn step(&mut self, soft: &mut [i64], learnt: Learnt<i64>, decisions: &mut Decisions<u8>) {
        let (trellis, lanes) = (self.trellis, soft.len());
        let (sample, frac) = (trellis.sample(), trellis.shape.soft.frac());
        for (narrowed, &soft) in self.narrowed.iter_mut().zip(&*soft) {
            *narrowed = sample.narrow(soft, frac, Rounding::Floor, Overflow::Saturate);
        }
        self.samples.step(&self.narrowed);
        self.waiting.step(soft);
        soft.copy_from_slice(&self.waiting.latest()[..lanes]);
        self.dfe.step(soft, learnt, decisions);
        self.expect(learnt);

        if trellis.form() == Form::LookAhead {
            let Self { recursion, metrics, samples, ranks, expected, choices, .. } = self;
            choices.copy_within(lanes * metrics.len().., 0);
            let latest = &mut choices[trellis.depth() * metrics.len()..];
            recursion.run(metrics, samples.latest(), ranks, expected, latest);
            return self.trace_back(&mut decisions.finals);
        }
        for start in trellis.block_starts().into_iter().rev() {
            let Self { recursion, metrics, samples, ranks, expected, choices, .. } = self;
            metrics.fill(0);
            recursion.run(metrics, &samples.latest()[start..], ranks, expected, choices);
            self.trace_back(&mut decisions.finals[start..][..trellis.block()]);
        }
    }

    fn cancel_isi(&self, targets: &[u8], soft: &mut [i64]) {
        self.dfe.cancel_isi(targets, soft);
    }
}
