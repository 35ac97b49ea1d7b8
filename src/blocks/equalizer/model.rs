//! The golden model of the equaliser.

use super::Equalizer;
use crate::blocks::framer::model::Schedule;
use crate::blocks::monitor::{self, model::Status};
use crate::blocks::realloc::model::Window;
use crate::blocks::{Pam, pfir};
use crate::numeric::{Delay, Overflow, Rounding};

#[derive(Clone, Debug)]
pub struct Model {
    block: Equalizer,
    /// The slicer's thresholds, and each level's value.
    thresholds: Vec<i64>,
    levels: Vec<i64>,
    window: Window,
    /// One for each tap, then the bias's.
    accumulators: Vec<i64>,
    /// The taps and the bias on their way to the filter.
    in_flight: Delay<Vec<i64>>,
    monitor: monitor::model::Model,
    statuses: Delay<Status>,
    errors: Vec<i64>,
    /// The filter's outputs, at the scale of [`Equalizer::fine`].
    pub estimates: Vec<i64>,
    /// The nearest level to each.
    pub decisions: Vec<u8>,
    pub status: Status,
}

impl Model {
    pub fn new(block: &Equalizer) -> Self {
        let pam = block.pam;
        let level = |index| block.word().quantize(pam.amplitude(index));
        let mut accumulators = vec![0; block.taps + 1];
        start_afresh(block, &mut accumulators);
        let mut coefficients = vec![0; block.taps + 1];
        read_out(block, &accumulators, &mut coefficients);
        Self {
            block: *block,
            thresholds: pam.thresholds().map(|at| block.fine().quantize(at)).collect(),
            levels: (0..pam.levels as u8).map(level).collect(),
            window: Window::new(block.lanes, block.taps - 1),
            accumulators,
            in_flight: Delay::new(block.tap_lag(), coefficients),
            monitor: monitor::model::Model::new(&block.monitor()),
            statuses: Delay::new(block.status_lag(), Status::default()),
            errors: vec![0; block.lanes],
            estimates: vec![0; block.lanes],
            decisions: vec![0; block.lanes],
            status: Status::default(),
        }
    }

    /// Takes one word of symbols, its schedule, and the Gray codes that were sent if it trains.
    pub fn step(&mut self, symbols: &[i64], schedule: &Schedule, sent: &[u8]) {
        let block = &self.block;
        let (word, fine, accumulator) = (block.word(), block.fine(), block.accumulator());
        let window = self.window.step(symbols);
        let (taps, bias) = self.in_flight.oldest().split_at(block.taps);
        pfir::model::filter(&block.pfir(), window, taps, bias[0], &mut self.estimates);

        let earlier = *self.statuses.oldest();
        let supervised = schedule.train && !earlier.handed_over;
        for (lane, &estimate) in self.estimates.iter().enumerate() {
            let decision = self.thresholds.iter().filter(|&&at| estimate >= at).count() as u8;
            let target = if supervised { Pam::index_of(sent[lane]) } else { decision };
            let estimate = word.narrow(estimate, fine.frac(), Rounding::Floor, Overflow::Saturate);
            self.decisions[lane] = decision;
            self.errors[lane] = word.saturate(self.levels[usize::from(target)] - estimate);
        }
        self.status = self.monitor.step(&self.errors, schedule.adapt, supervised);
        self.statuses.shift(self.status);

        if schedule.restart || earlier.diverged {
            start_afresh(block, &mut self.accumulators);
        } else if schedule.adapt {
            // The step is the distance between the gradient's point and the accumulator's.
            let (taps, bias) = self.accumulators.split_at_mut(block.taps);
            for (tap, samples) in taps.iter_mut().zip(window.windows(block.lanes).rev()) {
                let exact = self.errors.iter().zip(samples).map(|(error, x)| error * x).sum();
                let gradient = Rounding::NearestEven.shift(exact, 2 * word.frac() - fine.frac());
                *tap = accumulator.saturate(*tap + gradient);
            }
            let half_errors = self.errors.iter().sum::<i64>() << (fine.frac() - word.frac() - 1);
            bias[0] = accumulator.saturate(bias[0] + half_errors);
        }
        read_out(block, &self.accumulators, self.in_flight.recycle());
    }

    /// The value of each tap, as the latest word left it.
    pub fn taps(&self) -> impl Iterator<Item = f64> {
        let format = self.block.accumulator();
        self.accumulators[..self.block.taps].iter().map(move |&tap| format.real(tap))
    }
}

/// A filter that passes its input as it is.
fn start_afresh(block: &Equalizer, accumulators: &mut [i64]) {
    accumulators.fill(0);
    accumulators[block.cursor] = 1 << block.accumulator().frac();
}

/// The top bits of each accumulator.
fn read_out(block: &Equalizer, accumulators: &[i64], coefficients: &mut [i64]) {
    let frac = block.accumulator().frac();
    for (index, (coefficient, accumulator)) in coefficients.iter_mut().zip(accumulators).enumerate()
    {
        let format = if index < block.taps { block.word() } else { block.fine() };
        *coefficient = accumulator >> (frac - format.frac());
    }
}
