//! The MMSE of an equaliser on the training, for comparing sampling phases, cursors and taps.

use std::ops::Range;

use super::feed::{self, Feed};
use super::framing::Scale;
use crate::channel::dot;
use crate::dsp::Pam;
use crate::error::Result;
use crate::links::pam::Receiver;
use crate::links::pam::engines::{self, Driver};
use crate::links::pam::equalizer::Equalizer;
use crate::stats::NormalEquations;
use crate::stats::correlate::Moments;

/// Ridge regularisation, which keeps the fit from using modes too weak for LMS to reach.
const RIDGE: f64 = 1e-4;
/// How far a header's gain and DC can be from those that the signal's power and mean give.
const GAINS: Range<f64> = 0.6..1.6;
const MOST_OFFSET: f64 = 0.3;

/// The equaliser's input during the training, and nothing from after it.
#[derive(Clone, Debug, Default)]
pub struct Lesson {
    /// The normaliser's outputs and the amplitudes sent, both from the first training symbol.
    pub samples: Vec<f64>,
    pub sent: Vec<f64>,
}

impl Lesson {
    pub const MOST_SYMBOLS: usize = 16_384;

    /// That of a `feed` with known symbols.
    pub fn of(receiver: &Receiver, feed: &Feed) -> Result<Self> {
        let (block, known) = (&receiver.equalizer, feed.known.as_ref().expect("training is known"));
        let codes = known.codes.iter().take(Self::MOST_SYMBOLS);
        let sent: Vec<f64> = codes.map(|&code| block.pam.amplitude(Pam::index_of(code))).collect();

        // Only the front end matters here, and fixed taps are quicker.
        let mut front = receiver.clone();
        front.equalizer.steps = None;
        let (mut driver, mut samples) = (Driver::new(&front, Some(known)), Vec::new());
        feed.play(receiver, feed::words_for(receiver, known.start + sent.len()), |codes| {
            if driver.step(codes).is_some() {
                samples.extend(engines::equalizer_input(receiver, &driver.model));
            }
        })?;
        samples.resize((known.start + sent.len()) * block.spacing, 0.0);
        samples.drain(..known.start * block.spacing);
        Ok(Self { samples, sent })
    }
}

/// An equaliser on a [`Lesson`]. Volterra terms are left out of every figure.
pub struct Fit<'a> {
    block: &'a Equalizer,
    samples: &'a [f64],
    /// The samples parted by their place in a symbol, so that each tap's inputs lie side by side.
    phases: Vec<Vec<f64>>,
    sent: &'a [f64],
    /// The first symbol whose taps and feedback all lie in the training.
    first: usize,
    /// The Gram matrix of the taps' inputs.
    gram: Vec<Vec<f64>>,
}

impl<'a> Fit<'a> {
    pub fn new(block: &'a Equalizer, Lesson { samples, sent }: &'a Lesson) -> Self {
        let first = (block.memory() + block.feedback_taps + 2).min(sent.len());
        let phase = |at| samples.iter().skip(at).step_by(block.spacing).copied().collect();
        let phases = (0..block.spacing).map(phase).collect();
        let mut fit = Self { block, samples, phases, sent, first, gram: Vec::new() };
        let (all, delays) = (fit.delay_products(), (0..block.taps).map(|tap| block.delay(tap)));
        fit.gram = delays.clone().map(|i| delays.clone().map(|j| all[i][j]).collect()).collect();
        fit
    }

    /// So many of its taps, for the least mean squared error, and that error. They are the `needed`
    /// ones, and then one by one the `candidates` that lower the error most.
    pub fn best_taps(
        &self,
        count: usize,
        needed: &[usize],
        candidates: Range<usize>,
    ) -> (Vec<usize>, f64) {
        let matrix = self.normal_equations(self.block.filter_lead());
        let (taps, target, ridge) = (self.block.taps, matrix.len() - 1, RIDGE * self.rows() as f64);
        // A Cholesky factor grows by a column for each choice. What it leaves of each regressor's
        // power, and of its product with the target, tells what that regressor would add.
        let mut powers = Vec::from_iter((0..=target).map(|at| matrix[at][at] + ridge));
        let (mut products, mut columns) = (matrix[target].clone(), Vec::<Vec<f64>>::new());
        let (mut given, mut chosen) = ((taps..target).chain(needed.iter().copied()), Vec::new());
        loop {
            let gain = |&tap: &usize| products[tap].powi(2) / powers[tap];
            let free =
                candidates.clone().filter(|tap| chosen.len() < count && !chosen.contains(tap));
            let next = given.find(|tap| !chosen.contains(tap));
            let Some(next) = next.or_else(|| free.max_by(|a, b| gain(a).total_cmp(&gain(b))))
            else {
                return (chosen, products[target] / self.rows() as f64);
            };
            let explained = |at: usize| columns.iter().map(|it| it[at] * it[next]).sum::<f64>();
            let left =
                (0..=target).map(|at| (matrix[next][at] - explained(at)) / powers[next].sqrt());
            let column = Vec::from_iter(left);
            for ((power, product), part) in powers.iter_mut().zip(&mut products).zip(&column) {
                (*power, *product) =
                    ((*power - part * part).max(ridge), *product - part * column[target]);
            }
            columns.push(column);
            chosen.extend((next < taps).then_some(next));
        }
    }

    /// The least mean squared error if the output trails the input by `lead` symbols.
    pub fn least_error(&self, lead: usize) -> f64 {
        let matrix = self.normal_equations(lead);
        let (last, ridge) = (matrix.len() - 1, RIDGE * self.rows() as f64);
        let gram = |i: usize, j: usize| matrix[i][j] + if i == j { ridge } else { 0.0 };
        let products = &matrix[last][..last];
        let weights = NormalEquations::new(last, gram).solve(products);
        (matrix[last][last] - dot(&weights, products)) / self.rows() as f64
    }

    /// The mean squared error of the starting coefficients, with the input at the scale that is
    /// returned. If it `may_scale`, that is the best: trained taps suit the gain and the DC of the
    /// header that they followed.
    pub fn starting_error(&self, may_scale: bool) -> (f64, Scale) {
        let (start, matrix) = (&self.block.start, self.normal_equations(self.block.filter_lead()));
        let product = |left: &[f64], right: &[f64]| {
            let rows = matrix.iter().map(|row| dot(row, right));
            dot(&Vec::from_iter(rows), left) / self.rows() as f64
        };
        // The error is `gain * filtered + shift * one + rest`; each is a vector of weights.
        let zeros = |count| vec![0.0; count];
        let filtered = [&start.taps[..], &zeros(start.feedback.len() + 2)].concat();
        let one = [&zeros(matrix.len() - 2)[..], &[1.0, 0.0]].concat();
        let rest = [&zeros(start.taps.len())[..], &start.feedback, &[start.bias, -1.0]].concat();

        let (parts, dc_gain) = ([&filtered, &one], start.taps.iter().sum::<f64>());
        let best = NormalEquations::new(2, |i, j| product(parts[i], parts[j]))
            .solve(&parts.map(|part| -product(part, &rest)));
        let is_plausible = GAINS.contains(&best[0]) && best[1].abs() < MOST_OFFSET * dc_gain.abs();
        let (gain, offset) =
            if may_scale && is_plausible { (best[0], best[1] / dc_gain) } else { (1.0, 0.0) };
        let weights: Vec<f64> = (0..matrix.len())
            .map(|at| gain * filtered[at] + offset * dc_gain * one[at] + rest[at])
            .collect();
        (product(&weights, &weights), Scale::OfPower { gain, offset })
    }

    /// The correlation of the unequalised samples with the symbols, from -1 to 1.
    pub fn openness(&self) -> f64 {
        let symbols = self.samples.chunks(self.block.spacing).map(|halves| halves.iter().sum());
        Moments::of(symbols.zip(self.sent.iter().copied())).correlation()
    }

    fn rows(&self) -> usize {
        (self.sent.len() - self.first).max(1)
    }

    /// The sample that has this `delay` when `symbol` has come in.
    fn held(&self, symbol: usize, delay: usize) -> f64 {
        self.samples[(symbol + 1) * self.block.spacing - 1 - delay]
    }

    /// What [`Self::held`] gives for each symbol of the fit.
    fn column(&self, delay: usize) -> &[f64] {
        let (spacing, earlier) = (self.block.spacing, delay / self.block.spacing);
        let symbols = self.first.saturating_sub(earlier)..self.sent.len().saturating_sub(earlier);
        &self.phases[spacing - 1 - delay % spacing][symbols]
    }

    /// The Gram matrix of every delay in the taps' span. Each entry is the one a symbol earlier,
    /// corrected at the two ends.
    fn delay_products(&self) -> Vec<Vec<f64>> {
        let (taps, spacing) = (self.block.span(), self.block.spacing);
        let mut gram = vec![vec![0.0; taps]; taps];
        for (i, j) in (0..taps).flat_map(|i| (i..taps).map(move |j| (i, j))) {
            gram[i][j] = if i < spacing || self.first == self.sent.len() {
                dot(self.column(i), self.column(j))
            } else {
                let (i, j) = (i - spacing, j - spacing);
                let product = |symbol| self.held(symbol, i) * self.held(symbol, j);
                gram[i][j] + product(self.first - 1) - product(self.sent.len() - 1)
            };
            gram[j][i] = gram[i][j];
        }
        gram
    }

    /// The sums of products of the taps, the feedback, the bias and lastly the target.
    fn normal_equations(&self, lead: usize) -> Vec<Vec<f64>> {
        let symbols = || self.first..self.sent.len();
        let sent = |age| symbols().map(|symbol| self.sent[symbol - lead - age]).collect();
        let mut others: Vec<Vec<f64>> = (1..=self.block.feedback_taps).map(sent).collect();
        others.extend([vec![1.0; symbols().len()], sent(0)]);

        let mut matrix = self.gram.clone();
        for other in &others {
            let of_tap = |tap| dot(self.column(self.block.delay(tap)), other);
            let of_taps = (0..self.block.taps).map(of_tap);
            let of_others = others.iter().map(|column| dot(column, other));
            let row: Vec<f64> = of_taps.chain(of_others).collect();
            matrix.iter_mut().zip(&row).take(self.block.taps).for_each(|(tap, &x)| tap.push(x));
            matrix.push(row);
        }
        matrix
    }
}
