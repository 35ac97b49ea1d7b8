//! The Q factor of simulated blocks, its peak over launch power, and a gain's confidence interval.

use serde::Serialize;

use super::bench::AXIS_BITS;
use crate::stats::student;
use crate::stats::theory::{qam_ber, snr_db_on};

/// The Q of the BER that 16-QAM has with this `error` power over the signal's, in dB.
fn q_db(error: f64) -> f64 {
    let snr_db = -10.0 * libm::log10(error);
    // Where the BER is too small for a float, Q is the half distance over the noise.
    let limit = snr_db - 10.0 * libm::log10(5.0);
    let ber = qam_ber(AXIS_BITS, snr_db);
    snr_db_on(|q_db| qam_ber(1, q_db), ber).filter(|_| ber > 1e-300).unwrap_or(limit)
}

/// The top of a curve of Q against launch power.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Best {
    pub power_dbm: f64,
    pub q_db: f64,
}

/// One signal's errors, by block, then by launch power, then by span.
pub struct Errors<'a> {
    /// Evenly spaced, and three or more.
    pub powers_dbm: &'a [f64],
    pub blocks: Vec<Vec<Vec<f64>>>,
}

impl Errors<'_> {
    /// At each power after so many `spans`, from all blocks but any that is `left_out`.
    fn means(&self, spans: usize, left_out: Option<usize>) -> Vec<f64> {
        let kept = self.blocks.iter().enumerate().filter(|&(index, _)| Some(index) != left_out);
        let at_power = |power: usize| {
            let total: f64 = kept.clone().map(|(_, block)| block[power][spans - 1]).sum();
            total / kept.clone().count() as f64
        };
        (0..self.powers_dbm.len()).map(at_power).collect()
    }

    pub fn q_db(&self, spans: usize) -> Vec<f64> {
        self.means(spans, None).into_iter().map(q_db).collect()
    }

    /// The peak within the powers tried. The error at the three points around the best is fitted as
    /// ASE noise that falls with power, Kerr noise that rises with its square, and a constant.
    pub fn best(&self, spans: usize, left_out: Option<usize>) -> Best {
        let (errors, powers) = (self.means(spans, left_out), self.powers_dbm);
        let at = (0..errors.len()).min_by(|&a, &b| errors[a].total_cmp(&errors[b])).unwrap_or(0);
        if at == 0 || at == errors.len() - 1 {
            return Best { power_dbm: powers[at], q_db: q_db(errors[at]) };
        }
        let ratio = libm::exp10((powers[1] - powers[0]) / 10.0);
        let (below, above) = (errors[at - 1] - errors[at], errors[at + 1] - errors[at]);
        let kerr = (below + ratio * above) / ((ratio * ratio - 1.0) * (ratio - ratio.powi(-2)));
        let amplifier = (below + kerr * (1.0 - ratio.powi(-2))) / (ratio - 1.0);
        let power = libm::cbrt(amplifier / (2.0 * kerr));
        let least = errors[at] - amplifier - kerr + 1.5 * amplifier / power;
        Best { power_dbm: powers[at] + 10.0 * libm::log10(power), q_db: q_db(least) }
    }

    /// What the best Q gains over that of `other`, and its 95% interval by a jackknife over blocks.
    pub fn gain_db(&self, other: &Self, spans: usize) -> (f64, [f64; 2]) {
        let gain = |left_out| self.best(spans, left_out).q_db - other.best(spans, left_out).q_db;
        let gains: Vec<f64> = (0..self.blocks.len()).map(|block| gain(Some(block))).collect();
        let (count, freedom) = (gains.len() as f64, gains.len() as f64 - 1.0);
        let mean = gains.iter().sum::<f64>() / count;
        let variance = gains.iter().map(|it| (it - mean).powi(2)).sum::<f64>() * freedom / count;
        let (gain, reach) = (gain(None), student(gains.len() as u64 - 1) * variance.sqrt());
        (gain, [gain - reach, gain + reach])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_best_power_is_where_the_kerr_noise_is_half_the_amplifiers() {
        let powers_dbm: Vec<f64> = (-5..2).map(|step| 2.0 * f64::from(step)).collect();
        let error = |dbm: f64| {
            0.004 / libm::exp10((dbm + 3.3) / 10.0) + 0.002 * libm::exp10((dbm + 3.3) / 5.0)
        };
        let blocks = vec![powers_dbm.iter().map(|&dbm| vec![error(dbm)]).collect()];
        let best = Errors { powers_dbm: &powers_dbm, blocks }.best(1, None);
        assert!((best.power_dbm + 3.3).abs() < 1e-6, "{best:?}");
        assert!((best.q_db - q_db(0.006)).abs() < 1e-6, "{best:?}");
    }

    #[test]
    fn q_is_that_of_the_ber_at_any_snr() {
        // 16-QAM has a BER of 1e-3 at 16.54 dB, which is a Q of 9.80 dB.
        assert!((q_db(libm::exp10(-1.6543)) - 9.8).abs() < 0.01);
        assert!((q_db(1e-5) - 43.01).abs() < 0.01);
    }
}
