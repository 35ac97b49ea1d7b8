//! One axis of a QAM constellation, with probabilistic shaping.

use std::f64::consts::SQRT_2;

use crate::dsp::Pam;

/// Levels at odd multiples of `step`, either sign as likely as the other.
///
/// A label has the sign lowest, 1 for negative, and then the Gray code of the magnitude's index.
#[derive(Clone, Debug, PartialEq)]
pub struct Alphabet {
    /// The bits of a label; with 0, the axis is silent.
    pub bits: u32,
    pub step: f64,
    /// The probability of each magnitude, from the smallest.
    pub shares: Vec<f64>,
}

pub fn label(magnitude: u8, is_negative: bool) -> u8 {
    Pam::gray(magnitude) << 1 | u8::from(is_negative)
}

/// The index of a label's magnitude.
pub fn magnitude(label: u8) -> u8 {
    Pam::index_of(label >> 1)
}

pub fn binary_entropy(chance: f64) -> f64 {
    surprise(chance) + surprise(1.0 - chance)
}

fn surprise(chance: f64) -> f64 {
    if chance > 0.0 { -chance * libm::log2(chance) } else { 0.0 }
}

fn odd(magnitude: usize) -> f64 {
    (2 * magnitude + 1) as f64
}

impl Alphabet {
    /// Maxwell-Boltzmann, with a step of 1: level x has a probability proportional to exp(-nu x^2).
    pub fn shaped(bits: u32, nu: f64) -> Self {
        let weights = (0..(1 << bits) / 2).map(|at| libm::exp(-nu * odd(at).powi(2)));
        let total: f64 = weights.clone().sum();
        Self { bits, step: 1.0, shares: weights.map(|weight| weight / total).collect() }
    }

    pub fn uniform(bits: u32) -> Self {
        Self::shaped(bits, 0.0)
    }

    pub fn power(&self) -> f64 {
        self.shares
            .iter()
            .enumerate()
            .map(|(at, share)| share * (odd(at) * self.step).powi(2))
            .sum()
    }

    pub fn amplified(&self, factor: f64) -> Self {
        Self { step: self.step * factor.sqrt(), ..self.clone() }
    }

    /// In bits.
    pub fn entropy(&self) -> f64 {
        self.shares.iter().map(|share| 2.0 * surprise(share / 2.0)).sum()
    }

    pub fn amplitude(&self, label: u8) -> f64 {
        let size = if self.bits == 0 { 0.0 } else { odd(magnitude(label).into()) * self.step };
        if label & 1 == 1 { -size } else { size }
    }

    /// The MAP decision thresholds on the magnitude, in noise of this `variance`. They rise, and
    /// are infinite from the first level that is never sent.
    pub fn thresholds(&self, variance: f64) -> Vec<f64> {
        let mut highest = 0.0_f64;
        let threshold = |(below, pair): (usize, &[f64])| {
            let pull =
                if pair[1] > 0.0 { variance * libm::log(pair[0] / pair[1]) } else { f64::INFINITY };
            highest = highest.max((odd(below) + 1.0) * self.step + pull / (2.0 * self.step));
            highest
        };
        self.shares.windows(2).enumerate().map(threshold).collect()
    }

    /// The label that such `thresholds` give.
    pub fn decide(thresholds: &[f64], value: f64) -> u8 {
        label(thresholds.iter().filter(|&&it| value.abs() > it).count() as u8, value < 0.0)
    }

    /// The soft decision: the mean of the levels, each weighted by how likely it is to have given
    /// `value` in noise of this `variance`.
    pub fn expected(&self, value: f64, variance: f64) -> f64 {
        const NEGLIGIBLE: f64 = 12.0;
        let sizes = self.shares.iter().enumerate().filter(|(_, share)| **share > 0.0);
        let levels = sizes.flat_map(|(at, &share)| [1.0, -1.0].map(|it| (it * odd(at), share)));
        let misfit = |level: f64| (value - level * self.step).powi(2) / (2.0 * variance);
        let least = levels.clone().map(|(level, _)| misfit(level)).fold(f64::MAX, f64::min);
        let (mut sum, mut total) = (0.0, f64::MIN_POSITIVE);
        for (level, share) in levels.filter(|&(level, _)| misfit(level) - least < NEGLIGIBLE) {
            let chance = share * libm::exp(least - misfit(level));
            (sum, total) = (sum + chance * level, total + chance);
        }
        self.step * sum / total
    }

    /// The mean number of wrong bits in a label, with those `thresholds` in noise of `variance`.
    pub fn wrong_bits(&self, thresholds: &[f64], variance: f64) -> f64 {
        let mut total = 0.0;
        for (sent, share) in self.shares.iter().enumerate() {
            let mean = odd(sent) * self.step;
            let wrong = |(at, is_negative)| {
                f64::from((label(at as u8, is_negative) ^ label(sent as u8, false)).count_ones())
            };
            // Gray code: each threshold that the noise crosses adds or removes one wrong bit.
            let mut cross = |threshold: f64, lower: (usize, bool), upper: (usize, bool)| {
                let outwards = if !lower.1 && lower.0 >= sent { 1.0 } else { -1.0 };
                let distance = outwards * (threshold - mean) / (SQRT_2 * variance.sqrt());
                if distance < 6.5 {
                    total += share * libm::erfc(distance) / 2.0
                        * outwards
                        * (wrong(upper) - wrong(lower));
                }
            };
            cross(0.0, (0, true), (0, false));
            for (below, &threshold) in thresholds.iter().enumerate() {
                cross(threshold, (below, false), (below + 1, false));
                cross(-threshold, (below + 1, true), (below, true));
            }
        }
        total
    }

    /// The LLR, ln(P(0) / P(1)), of each bit of the label, lowest first, with the levels' priors.
    /// It is clamped to ±700, past which a double cannot hold the ratio.
    pub fn llrs(&self, value: f64, variance: f64) -> Vec<f64> {
        let fit = |label: u8| {
            libm::log(self.shares[usize::from(magnitude(label))])
                - (value - self.amplitude(label)).powi(2) / (2.0 * variance)
        };
        let fits: Vec<f64> = (0..2 * self.shares.len() as u8).map(fit).collect();
        let best = fits.iter().copied().fold(f64::MIN, f64::max);
        let mut odds = vec![[0.0; 2]; self.bits as usize];
        for (label, fit) in fits.into_iter().enumerate() {
            let chance = libm::exp(fit - best);
            odds.iter_mut().enumerate().for_each(|(bit, odds)| odds[label >> bit & 1] += chance);
        }
        odds.into_iter().map(|[zero, one]| libm::log(zero / one).clamp(-700.0, 700.0)).collect()
    }
}
