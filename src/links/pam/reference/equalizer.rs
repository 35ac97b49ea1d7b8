//! The LMS equaliser, updated on every symbol without delay.

use num_traits::Float;

use super::demapper::Decision;
use super::detector::Detector;
use super::real;
use crate::dsp::Coefficients;
use crate::links::pam::equalizer as block;
use crate::links::pam::equalizer::{Momentum, step_of};
use crate::links::pam::precoding::Precoding;

/// `y[k] = bias + sum of w[i] * u[k][i]`, which estimates symbol `k - lead`.
///
/// The regressors `u` are the samples, their Volterra products and the earlier targets. For each
/// symbol, call [`Self::filter`] and [`Self::decide`], and then one of [`Self::train`],
/// [`Self::track`] and [`Self::hold`] with its target: the even amplitude that was sent, or the one
/// decided on.
#[derive(Clone, Debug)]
pub struct Equalizer<T> {
    block: block::Equalizer,
    /// The latest samples, the newest first, and how far into them a decided symbol's lie.
    line: Vec<T>,
    update_delay: usize,
    /// Both in the order of [`Coefficients::weights`].
    weights: Vec<T>,
    regressors: Vec<T>,
    bias: T,
    /// The share of its velocity that a coefficient moves with each symbol, and the velocities of
    /// the weights and the bias. See [`Momentum`].
    momentum: T,
    velocities: Vec<T>,
    /// A running mean of the squared error, which tells when the eye is open enough for them.
    error_power: T,
    estimate: T,
    detector: Detector<T>,
    /// Mu, which is 0 for fixed coefficients: in training, there once the eye is open, and after it.
    training_step: T,
    open_step: T,
    tracking_step: T,
}

impl<T: Float> Equalizer<T> {
    pub fn new(block: &block::Equalizer, precoding: Precoding) -> Self {
        let shifts = block.steps.map(|steps| block.shifts(steps));
        let [training_step, open_step, tracking_step] =
            shifts.map_or([T::zero(); 3], |shifts| shifts.map(|shift| real(step_of(shift))));
        let mut equalizer = Self {
            block: block.clone(),
            line: vec![T::zero(); block.span() + block.update_delay()],
            update_delay: block.update_delay(),
            weights: Vec::new(),
            regressors: vec![T::zero(); block.start.weights().count()],
            bias: T::zero(),
            momentum: real(
                block.momentum().map_or(0.0, |it| 2.0 * step_of(it.shift)) / block.lanes as f64,
            ),
            velocities: Vec::new(),
            error_power: T::one(),
            estimate: T::zero(),
            detector: Detector::new(block, precoding),
            training_step,
            open_step,
            tracking_step,
        };
        equalizer.restart();
        equalizer
    }

    /// Goes back to the starting coefficients.
    pub fn restart(&mut self) {
        self.weights = self.block.start.weights().map(|&weight| real(weight)).collect();
        self.bias = real(self.block.start.bias);
        self.velocities = vec![T::zero(); self.weights.len() + 1];
        self.error_power = T::one();
        self.detector.restart();
    }

    /// Takes a symbol's samples, one for each tap in a symbol and the oldest first. Gives `y[k]`.
    pub fn filter(&mut self, samples: &[T]) -> T {
        debug_assert_eq!(samples.len(), self.block.spacing);
        samples.iter().for_each(|&sample| shift_in(&mut self.line, sample));
        if self.detector.has_trellis() {
            let forward = self.block.forward_weights();
            let newest = self.output(0, forward);
            self.detector.search(newest, &self.weights[forward..]);
        }
        self.estimate = self.output(self.update_delay, self.weights.len());
        self.estimate
    }

    /// The early decision on that symbol as an amplitude, and its data as a code.
    pub fn decide(&mut self) -> Decision<T> {
        self.detector.decide(self.estimate)
    }

    /// Adapts with the training step, and feeds `target` back.
    pub fn train(&mut self, target: T) {
        let is_open = self.error_power <= real(self.trusted_power());
        self.adapt(if is_open { self.open_step } else { self.training_step }, target);
    }

    /// Adapts with the tracking step, and feeds `target` back.
    pub fn track(&mut self, target: T) {
        self.adapt(self.tracking_step, target);
    }

    /// Adapts on a `decision` if training ended with an `error_power` low enough to trust
    /// decisions. More than a few percent of wrong ones would mislead the taps.
    pub fn follow(&mut self, decision: T, error_power: f64) {
        match error_power < self.trusted_power() {
            true => self.track(decision),
            false => self.hold(decision),
        }
    }

    /// Moves the linear taps alone towards Sato's target, and feeds `decision` back.
    pub fn start_blind(&mut self, decision: T) {
        let size: T = real(self.block.pam.power() / self.block.pam.mean_magnitude());
        let gain =
            (self.training_step + self.training_step) * (size.copysign(decision) - self.estimate);
        for (weight, &value) in self.weights.iter_mut().zip(&self.regressors[..self.block.taps]) {
            *weight = *weight + gain * value;
        }
        self.hold(decision);
    }

    /// Only feeds `target` back.
    pub fn hold(&mut self, target: T) {
        self.feed_back(self.level_of(target), None);
    }

    /// The coefficients that will filter the next symbol.
    pub fn coefficients(&self) -> Coefficients<T> {
        let (forward, feedback) = self.weights.split_at(self.block.forward_weights());
        let (taps, volterra) = forward.split_at(self.block.taps);
        let [taps, volterra, feedback] = [taps, volterra, feedback].map(<[T]>::to_vec);
        let [levels, branches] = self.detector.means();
        Coefficients { taps, volterra, feedback, bias: self.bias, levels, branches }
    }

    /// The bias and the first `weights` times their regressors, so many samples `back`.
    fn output(&mut self, back: usize, weights: usize) -> T {
        let (taps, terms) = self.regressors.split_at_mut(self.block.taps);
        for (tap, regressor) in taps.iter_mut().enumerate() {
            *regressor = self.line[back + self.block.delay(tap)];
        }
        for (term, kernel) in terms.iter_mut().zip(&self.block.kernels) {
            *term = kernel.iter().fold(T::one(), |product, &tap| product * taps[tap]);
        }
        let products = self.weights[..weights].iter().zip(&self.regressors);
        products.fold(self.bias, |sum, (&weight, &value)| sum + weight * value)
    }

    /// `w[i] += 2 mu e u[k][i]`, where `e` is the target less the estimate. The bias moves as a
    /// weight on an input of power 1/2 would, which is about the signal's.
    fn adapt(&mut self, step: T, target: T) {
        let level = self.level_of(target);
        let error = self.detector.target(level) - self.estimate;
        self.error_power = self.error_power + (error * error - self.error_power) / real(256.0);
        if self.error_power > real(self.trusted_power()) {
            self.velocities.fill(T::zero());
        }
        let half_gain = step * error;
        let of_weights = self.regressors.iter().map(|&value| (half_gain + half_gain) * value);
        let changes = of_weights.chain(self.block.bias.then_some(half_gain));
        let leak: T = real(0.5f64.powi(Momentum::LEAK_SHIFT as i32));
        let coefficients =
            self.weights.iter_mut().chain([&mut self.bias]).zip(&mut self.velocities);
        for ((coefficient, velocity), change) in coefficients.zip(changes) {
            let drift = self.momentum * *velocity;
            (*coefficient, *velocity) =
                (*coefficient + change + drift, *velocity + change - leak * drift);
        }
        self.feed_back(level, Some(self.estimate));
    }

    /// The detector learns from any `estimate`.
    fn feed_back(&mut self, level: u8, estimate: Option<T>) {
        self.detector.learn(level, estimate);
        let earlier = &mut self.regressors[self.block.forward_weights()..];
        shift_in(earlier, self.detector.amplitude(level));
    }

    /// The mean squared error under which decisions can be trusted.
    fn trusted_power(&self) -> f64 {
        (self.block.pam.margin() / 2.0).powi(2)
    }

    fn level_of(&self, even: T) -> u8 {
        self.block.pam.thresholds().filter(|&threshold| even > real(threshold)).count() as u8
    }
}

/// Shifts a delay line whose newest value is the first.
fn shift_in<T: Copy>(line: &mut [T], value: T) {
    if let Some(last) = line.len().checked_sub(1) {
        line.copy_within(..last, 1);
        line[0] = value;
    }
}
