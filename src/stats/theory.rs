//! The bit error ratio of Gray-coded PAM and QAM in white Gaussian noise.
//!
//! SNR is the mean symbol power over the noise power after an ideal matched filter.

use std::f64::consts::SQRT_2;

use crate::dsp::Pam;

/// The exact BER at `snr_db`, with errors past the nearest level too.
pub fn ber(pam: Pam, snr_db: f64) -> f64 {
    let deviation = (pam.power() / libm::exp10(snr_db / 10.0)).sqrt();
    let levels = 0..pam.levels as u8;
    levels.map(|sent| ber_of_level(pam, sent, pam.amplitude(sent), deviation)).sum::<f64>()
        / pam.levels as f64
}

/// The BER of level `sent`, if it reaches the slicer at `mean` with noise of RMS `deviation`.
pub fn ber_of_level(pam: Pam, sent: u8, mean: f64, deviation: f64) -> f64 {
    let wrong_bits = |level: u8| f64::from((Pam::gray(level) ^ Pam::gray(sent)).count_ones());
    // Each threshold that the noise crosses, going outwards, corrupts or corrects one bit.
    let crossings = pam.thresholds().zip(0..).map(|(threshold, below)| {
        let outwards = if below >= sent { 1.0 } else { -1.0 };
        let chance = libm::erfc(outwards * (threshold - mean) / (deviation * SQRT_2)) / 2.0;
        chance * outwards * (wrong_bits(below + 1) - wrong_bits(below))
    });
    crossings.sum::<f64>() / f64::from(pam.bits())
}

/// The exact BER of square QAM with `bits` on each axis, by the sum of Cho and Yoon.
pub fn qam_ber(bits: u32, snr_db: f64) -> f64 {
    let levels = 1_u64 << bits;
    let margin = (1.5 * libm::exp10(snr_db / 10.0) / (levels * levels - 1) as f64).sqrt();
    let of_bit = |bit: u32| {
        // Thresholds further than this add nothing that a double can hold.
        let near = |&passed: &u64| passed == 0 || 2.0 * passed as f64 * margin < 7.0;
        let term = |passed: u64| {
            let sign = if ((passed << bit) / levels).is_multiple_of(2) { 1.0 } else { -1.0 };
            let weight = (1 << bit) - ((passed << bit) + levels / 2) / levels;
            sign * weight as f64 * libm::erfc((2 * passed + 1) as f64 * margin)
        };
        (0..levels - (levels >> (bit + 1))).take_while(near).map(term).sum::<f64>()
    };
    (0..bits).map(of_bit).sum::<f64>() / (levels * u64::from(bits)) as f64
}

/// The SNR in dB that gives `target`; none unless that lies between 0 and 1/2.
pub fn snr_db(pam: Pam, target: f64) -> Option<f64> {
    snr_db_on(|snr_db| ber(pam, snr_db), target)
}

/// The SNR in dB at which a falling BER `curve` crosses `target`, if within -100 to 150 dB.
pub fn snr_db_on(curve: impl Fn(f64) -> f64, target: f64) -> Option<f64> {
    let (mut low, mut high) = (-100.0, 150.0);
    (curve(high) < target && target < curve(low)).then(|| {
        while high - low > 1e-9 {
            let middle = (low + high) / 2.0;
            *(if curve(middle) > target { &mut low } else { &mut high }) = middle;
        }
        (low + high) / 2.0
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_error_in_a_thousand_takes_the_known_snr() {
        for (levels, expected) in [(2, 9.80), (4, 16.54), (8, 22.55)] {
            let found = snr_db(Pam { levels }, 1e-3).unwrap();
            assert!((found - expected).abs() < 0.005, "PAM-{levels}: {found}");
        }
    }

    #[test]
    fn pam4_follows_its_three_term_formula() {
        for snr_db in [-10.0, 0.0, 10.0, 20.0, 28.0] {
            let tail = |margins: f64| libm::erfc(margins * libm::exp10(snr_db / 20.0 - 0.5));
            let expected = (3.0 * tail(1.0) + 2.0 * tail(3.0) - tail(5.0)) / 8.0;
            assert!((ber(Pam { levels: 4 }, snr_db) / expected - 1.0).abs() < 1e-9, "{snr_db} dB");
        }
    }

    #[test]
    fn the_inverse_covers_what_noise_can_give_and_no_more() {
        for pam in [2, 4, 8].map(|levels| Pam { levels }) {
            for target in [0.499, 0.1, 1e-15] {
                assert!((ber(pam, snr_db(pam, target).unwrap()) / target - 1.0).abs() < 1e-6);
            }
            for target in [0.0, 0.5, -1.0, f64::NAN] {
                assert_eq!(snr_db(pam, target), None);
            }
        }
    }
}
