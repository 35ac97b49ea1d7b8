//! Bit loading and entropy loading: what each subcarrier carries, given its noise. Noise is a
//! complex variance, relative to a signal of unit power.

use std::fmt;

use rayon::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::alphabet::{Alphabet, binary_entropy};
use super::ccdm::composition;
use super::mixer::{Mixer, Precoder};
use crate::report::Table;
use crate::stats::theory::snr_db_on;

/// The strongest shaping. It leaves under 1% of the levels outside the innermost two.
const MOST_NU: f64 = 0.6;
/// The most power that bit loading gives one subcarrier, over the mean.
const MOST_POWER: f64 = 8.0;

/// How subcarriers are loaded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Scheme {
    /// The same QAM on every subcarrier.
    None,
    /// Bit and power loading: whole bits on each subcarrier, and the power that they need.
    BitPower,
    /// Entropy loading, with its own entropy for each subcarrier.
    PerSubcarrier,
    /// One entropy for all subcarriers, with a DFT precoder over them.
    Uniform,
    /// One entropy and one noise variance for each group of similar SNR.
    Grouped,
    /// As `grouped`, with a DFT precoder over each group.
    GroupedPrecoded,
    /// As `grouped`, with powers that even out each group's SNR.
    GroupedPower,
    /// As `grouped`, but each subcarrier's decisions use its own noise variance.
    GroupedSsad,
}

impl fmt::Display for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Target {
    pub scheme: Scheme,
    pub ber: f64,
    /// The bits on one axis of the largest constellation.
    pub axis_bits: u32,
    /// For the grouped schemes; no more than the subcarriers.
    pub groups: usize,
    /// The CCDM's block length in magnitudes; or `None`, for ideal probabilities.
    pub block: Option<usize>,
}

/// One subcarrier's constellation.
#[derive(Clone, Debug, PartialEq)]
pub struct Tone {
    pub axes: [Alphabet; 2],
    /// The CCDM's composition, if it is shaped: how often each magnitude occurs in a block.
    pub counts: Option<Vec<usize>>,
}

impl Tone {
    /// Of this `power`, unless it has no bits.
    fn new(axes: [Alphabet; 2], power: f64, counts: Option<Vec<usize>>) -> Self {
        let factor = power / (axes[0].power() + axes[1].power()).max(f64::MIN_POSITIVE.sqrt());
        Self { axes: axes.map(|axis| axis.amplified(factor)), counts }
    }

    /// Unshaped QAM. With an odd number of bits, I has one more than Q.
    fn rectangular(bits: u32, power: f64) -> Self {
        Self::new([bits.div_ceil(2), bits / 2].map(Alphabet::uniform), power, None)
    }

    pub fn bits(&self) -> u32 {
        self.axes[0].bits + self.axes[1].bits
    }

    pub fn power(&self) -> f64 {
        self.axes[0].power() + self.axes[1].power()
    }

    pub fn entropy(&self) -> f64 {
        self.axes[0].entropy() + self.axes[1].entropy()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Loading {
    pub scheme: Scheme,
    pub tones: Vec<Tone>,
    /// The subcarriers that share an entropy, and so a CCDM and an FEC decoder.
    pub groups: Vec<Vec<usize>>,
}

fn mean(members: &[usize], values: &[f64]) -> f64 {
    members.iter().map(|&at| values[at]).sum::<f64>() / members.len() as f64
}

/// The generalised mutual information of hard decisions, in bits.
pub fn hard_gmi(entropy: f64, bits: u32, ber: f64) -> f64 {
    entropy - f64::from(bits) * binary_entropy(ber)
}

impl Loading {
    pub fn new(target: Target, noise: &[f64]) -> Self {
        let (Target { scheme, .. }, count) = (target, noise.len());
        let mut sorted: Vec<usize> = (0..count).collect();
        sorted.sort_by(|&a, &b| noise[a].total_cmp(&noise[b]));
        let parts = match scheme {
            Scheme::None | Scheme::Uniform => 1,
            Scheme::BitPower | Scheme::PerSubcarrier => count,
            _ => target.groups,
        };
        let part =
            |index: usize| sorted[index * count / parts..(index + 1) * count / parts].to_vec();
        let mut loading =
            Self { scheme, tones: Vec::new(), groups: (0..parts).map(part).collect() };
        loading.tones = match scheme {
            Scheme::None => vec![Tone::rectangular(2 * target.axis_bits, 1.0); count],
            Scheme::BitPower => bits_and_power(target, noise),
            _ => loading.entropies(target, noise),
        };
        loading
    }

    /// Whether a DFT must be undone before deciding, so that the hardware's labels are of no use.
    pub fn is_mixed(&self) -> bool {
        matches!(self.scheme, Scheme::Uniform | Scheme::GroupedPrecoded)
    }

    /// The DFT over each group that some schemes have.
    pub fn mixer(&self) -> Mixer {
        Mixer::new(
            if self.is_mixed() { Precoder::Dft } else { Precoder::None },
            self.groups.clone(),
        )
    }

    /// The noise variance that each subcarrier's decisions assume.
    pub fn assumed(&self, noise: &[f64]) -> Vec<f64> {
        let mut assumed = noise.to_vec();
        if self.is_mixed() || self.scheme == Scheme::Grouped {
            for members in &self.groups {
                let typical = mean(members, noise);
                members.iter().for_each(|&at| assumed[at] = typical);
            }
        }
        assumed
    }

    fn entropies(&self, target: Target, noise: &[f64]) -> Vec<Tone> {
        let (assumed, is_evened) = (self.assumed(noise), self.scheme == Scheme::GroupedPower);
        let of_group = |members: &Vec<usize>| {
            let typical = mean(members, noise);
            let cases: Vec<[f64; 2]> = match is_evened || self.is_mixed() {
                true => vec![[typical; 2]],
                false => members.iter().map(|&at| [assumed[at], noise[at]]).collect(),
            };
            let (mut axis, nu) = best_alphabet(target, &cases);
            let counts = target.block.filter(|_| nu > 0.0).map(|block| {
                let counts = composition(&axis.shares, block);
                axis.shares = counts.iter().map(|&count| count as f64 / block as f64).collect();
                counts
            });
            let power = |at: usize| if is_evened { noise[at] / typical } else { 1.0 };
            let tone = |&at: &usize| {
                (at, Tone::new([axis.clone(), axis.clone()], power(at), counts.clone()))
            };
            members.iter().map(tone).collect::<Vec<_>>()
        };
        let mut tones: Vec<(usize, Tone)> = self.groups.par_iter().flat_map(of_group).collect();
        tones.sort_by_key(|&(at, _)| at);
        tones.into_iter().map(|(_, tone)| tone).collect()
    }

    /// A row for each subcarrier, with the `noise` that it was loaded for.
    pub fn table(&self, noise: &[f64]) -> Table {
        let columns = [
            "subcarrier",
            "snr_db",
            "group",
            "bits_i",
            "bits_q",
            "entropy",
            "power",
            "step",
            "counts",
        ];
        let mut table = Table::new(&columns);
        for (at, tone) in self.tones.iter().enumerate() {
            let group = self.groups.iter().position(|members| members.contains(&at)).unwrap_or(0);
            let step = if tone.bits() == 0 { 0.0 } else { tone.axes[0].step };
            let [entropy, power, step] =
                [tone.entropy(), tone.power(), step].map(|it| format!("{:.6}", it.abs()));
            let counts: Vec<String> = tone.counts.iter().flatten().map(usize::to_string).collect();
            let snr_db = format!("{:.2}", -10.0 * libm::log10(noise[at]));
            let [i, q] = &tone.axes;
            table.row(&[
                &at,
                &snr_db,
                &group,
                &i.bits,
                &q.bits,
                &entropy,
                &power,
                &step,
                &counts.join(" "),
            ]);
        }
        table
    }
}

/// Shapes each constellation just enough for the target BER, and returns the one with the highest
/// rate, and its nu. Each case is a subcarrier's assumed noise, and its actual noise.
fn best_alphabet(target: Target, cases: &[[f64; 2]]) -> (Alphabet, f64) {
    let ber = |bits: u32, nu: f64| {
        let axis = Alphabet::shaped(bits, nu);
        // Both axes together have unit power, and each has half of the noise.
        let power = axis.power();
        let wrong = |[assumed, noise]: &[f64; 2]| {
            axis.wrong_bits(&axis.thresholds(assumed * power), noise * power)
        };
        cases.iter().map(wrong).sum::<f64>() / (cases.len() as f64 * f64::from(bits))
    };
    let (mut best, mut best_rate) = ((Alphabet::uniform(0), 0.0), 0.0);
    for bits in 1..=target.axis_bits {
        let mut nu = 0.0;
        if ber(bits, nu) > target.ber {
            let (mut low, mut high) = (0.0, MOST_NU.sqrt());
            if ber(bits, MOST_NU) > target.ber {
                continue;
            }
            for _ in 0..16 {
                let middle: f64 = (low + high) / 2.0;
                *(if ber(bits, middle * middle) > target.ber { &mut low } else { &mut high }) =
                    middle;
            }
            nu = high * high;
        }
        let axis = Alphabet::shaped(bits, nu);
        let rate = hard_gmi(axis.entropy(), bits, ber(bits, nu));
        if rate > best_rate {
            (best, best_rate) = ((axis, nu), rate);
        }
    }
    best
}

/// Greedy (Hughes-Hartogs) loading: each bit goes where it takes least power, until none is left.
fn bits_and_power(target: Target, noise: &[f64]) -> Vec<Tone> {
    let needed_snr = |bits: u32| {
        let ber = |snr_db: f64| {
            let Tone { axes, .. } = Tone::rectangular(bits, libm::exp10(snr_db / 10.0));
            axes.iter().map(|axis| axis.wrong_bits(&axis.thresholds(0.5), 0.5)).sum::<f64>()
                / f64::from(bits)
        };
        snr_db_on(ber, target.ber).map_or(f64::INFINITY, |snr_db| libm::exp10(snr_db / 10.0))
    };
    let snrs: Vec<f64> =
        [0.0].into_iter().chain((1..=2 * target.axis_bits).map(needed_snr)).collect();
    let (mut bits, mut spare) = (vec![0; noise.len()], noise.len() as f64);
    loop {
        let step = |at: usize| {
            let power = snrs.get(bits[at] + 1)? * noise[at];
            (power <= MOST_POWER).then(|| (at, power - snrs[bits[at]] * noise[at]))
        };
        match (0..noise.len()).filter_map(step).min_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((at, cost)) if cost <= spare => (bits[at], spare) = (bits[at] + 1, spare - cost),
            _ => break,
        }
    }
    let margin = noise.len() as f64 / (noise.len() as f64 - spare);
    let tone = |(bits, noise): (usize, &f64)| {
        Tone::rectangular(bits as u32, (margin * snrs[bits] * noise).min(MOST_POWER))
    };
    bits.into_iter().zip(noise).map(tone).collect()
}
