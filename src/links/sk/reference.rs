//! Schalkwijk-Kailath coding with a noisy return path, in closed form and in floating point.
//!
//! Each axis of a QAM symbol is coded alone. The channel's mean power is 1 on each, and its noise
//! is the SNR's inverse. A message is sent as `x[0]`, and then each round sends
//! `x[n + 1] = beta x[n] + a (y[n] - x[n])` with `y[n]` as the return path shows it.

use crate::fec::rs;
use crate::stats::theory;

/// The BER that counts as no errors.
pub const ERROR_FREE: f64 = 1e-15;

/// The one-way delay of standard fibre, whose group index is 1.468.
pub fn fiber_seconds(kilometres: f64) -> f64 {
    kilometres * 1.468 / 299_792.458
}

/// The parameters of a code that do not depend on the SNR.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Coding {
    pub rounds: usize,
    /// Points of the base constellation.
    pub qam: usize,
    /// The return path's noise power over the forward path's.
    pub noise: f64,
}

/// A code's coefficients for one SNR.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    coding: Coding,
    snr: f64,
    pub beta: f64,
    /// The share of the power that cancels noise.
    pub gamma: f64,
    /// The message's energy over all rounds.
    pub signal_energy: f64,
    pub output_snr_db: f64,
}

impl Coding {
    /// The bits of a message on one axis.
    pub fn message_bits(self) -> u32 {
        self.rounds as u32 * self.qam.ilog2() / 2
    }

    /// The coefficients for the highest output SNR. Beta fixes gamma, so one search finds both.
    pub fn tune(self, snr_db: f64) -> Tuning {
        let snr = libm::exp10(snr_db / 10.0);
        let at = |log_beta: f64| self.tuning(snr, libm::exp(log_beta));
        // Below this beta, cancelling the noise would take all of the power.
        let (mut low, mut high) = (-libm::log(2.0 + 2.0 * (1.0 + self.noise) * snr) / 2.0, 0.0);
        for _ in 0..60 {
            let third = (high - low) / 3.0;
            let (lower, higher) = (at(low + third), at(high - third));
            match lower.gamma < 1.0 && lower.output_snr_db > higher.output_snr_db {
                true => high -= third,
                false => low += third,
            }
        }
        at(high)
    }

    fn tuning(self, snr: f64, beta: f64) -> Tuning {
        let (rounds, square, both_ways) = (self.rounds as f64, beta * beta, 1.0 + self.noise);
        let built_up: f64 = (1..self.rounds as i32).map(|round| 1.0 - square.powi(round)).sum();
        let gamma = (1.0 - square) * built_up / (both_ways * square * rounds * snr);
        let signal_energy = rounds * (1.0 - gamma);
        let left = (self.noise + square.powi(self.rounds as i32 - 1)) / both_ways;
        let output_snr_db = 10.0 * libm::log10(signal_energy * snr / left);
        Tuning { coding: self, snr, beta, gamma, signal_energy, output_snr_db }
    }

    /// The BER at an output SNR; the post-FEC BER of RS(255,239) if it `is_coded`.
    pub fn ber(self, output_snr_db: f64, is_coded: bool) -> f64 {
        let ber = theory::qam_ber(self.message_bits(), output_snr_db);
        if is_coded { rs::post_fec_ber(ber) } else { ber }
    }

    /// The output SNR that gives `ber` without RS.
    pub fn output_snr_db_for(self, ber: f64) -> f64 {
        theory::snr_db_on(|snr_db| self.ber(snr_db, false), ber).unwrap_or(f64::INFINITY)
    }

    /// The forward SNR that gives `ber`.
    pub fn snr_db_for(self, ber: f64, is_coded: bool) -> Option<f64> {
        theory::snr_db_on(|snr_db| self.ber(self.tune(snr_db).output_snr_db, is_coded), ber)
    }
}

impl Tuning {
    /// The coefficients for a nearby beta.
    pub fn with_beta(self, beta: f64) -> Self {
        self.coding.tuning(self.snr, beta)
    }

    /// The factor `a` on the noise that came back.
    pub fn correction(&self) -> f64 {
        (self.beta * self.beta - 1.0) / ((1.0 + self.coding.noise) * self.beta)
    }

    /// The message's amplitude in each round, over that in the first.
    fn decay(&self) -> impl Iterator<Item = f64> + use<> {
        let beta = self.beta;
        (0..self.coding.rounds as i32).map(move |round| beta.powi(round))
    }

    fn decay_energy(&self) -> f64 {
        self.decay().map(|amplitude| amplitude * amplitude).sum()
    }

    /// The mean square of a message's level, counted from the middle in steps of one.
    pub fn level_power(&self) -> f64 {
        (4_f64.powi(self.coding.message_bits() as i32) - 1.0) / 12.0
    }

    /// The distance between two levels in the first round.
    pub fn spacing(&self) -> f64 {
        (self.signal_energy / (self.decay_energy() * self.level_power())).sqrt()
    }

    /// The decoder's weights: the weighted sum of the rounds is the level, counted from the middle.
    pub fn weights(&self) -> impl Iterator<Item = f64> + use<> {
        let scale = self.decay_energy() * self.spacing();
        self.decay().map(move |amplitude| amplitude / scale)
    }
}

/// Sends messages through white noise.
#[derive(Clone, Debug)]
pub struct Exchange {
    tuning: Tuning,
    spacing: f64,
    weights: Vec<f64>,
    /// The RMS of the noise, forward and back.
    deviations: [f64; 2],
    /// The energy that all rounds so far have sent.
    pub energy: f64,
}

impl Exchange {
    /// Over a channel of `snr_db`, which need not be what `tuning` is for.
    pub fn new(tuning: Tuning, snr_db: f64) -> Self {
        let forward = libm::exp10(-snr_db / 20.0);
        let deviations = [forward, forward * tuning.coding.noise.sqrt()];
        let (spacing, weights) = (tuning.spacing(), tuning.weights().collect());
        Self { tuning, spacing, weights, deviations, energy: 0.0 }
    }

    /// The decoder's estimate of `level`, which counts from the lowest. `normal` draws the noise.
    pub fn send(&mut self, level: u32, mut normal: impl FnMut() -> f64) -> f64 {
        let middle = (f64::from(self.tuning.coding.message_bits()).exp2() - 1.0) / 2.0;
        let (mut sent, mut estimate) = (self.spacing * (f64::from(level) - middle), 0.0);
        for weight in &self.weights {
            let received = sent + self.deviations[0] * normal();
            let returned = received + self.deviations[1] * normal();
            self.energy += sent * sent;
            estimate += weight * received;
            sent = self.tuning.beta * sent + self.tuning.correction() * (returned - sent);
        }
        estimate + middle
    }
}
