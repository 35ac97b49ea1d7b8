//! The BER of Gray-coded PAM in white Gaussian noise, worked out apart from the product's own.

/// The amplitude of a level, with the outer ones at -1 and 1.
pub fn amplitude(levels: usize, level: usize) -> f64 {
    2.0 * level as f64 / (levels - 1) as f64 - 1.0
}

pub fn power(levels: usize) -> f64 {
    (0..levels).map(|level| amplitude(levels, level).powi(2)).sum::<f64>() / levels as f64
}

/// The BER of level `sent`, if it reaches the slicer at `mean` with noise of RMS `deviation`.
pub fn ber_of_level(levels: usize, sent: usize, mean: f64, deviation: f64) -> f64 {
    let reaches = |level: usize| match level {
        0 => 1.0,
        _ if level == levels => 0.0,
        _ => {
            let threshold = amplitude(levels, level).midpoint(amplitude(levels, level - 1));
            libm::erfc((threshold - mean) / deviation / 2_f64.sqrt()) / 2.0
        }
    };
    let wrong_bits =
        |level: usize| f64::from(((level ^ level >> 1) ^ (sent ^ sent >> 1)).count_ones());
    let errors = (0..levels).map(|level| (reaches(level) - reaches(level + 1)) * wrong_bits(level));
    errors.sum::<f64>() / f64::from(levels.ilog2())
}

/// The SNR in dB that gives `ber`.
pub fn snr_db(levels: usize, ber: f64) -> f64 {
    let curve = |snr_db: f64| {
        let deviation = (power(levels) / libm::exp10(snr_db / 10.0)).sqrt();
        let of_level = |sent| ber_of_level(levels, sent, amplitude(levels, sent), deviation);
        (0..levels).map(of_level).sum::<f64>() / levels as f64
    };
    snr_db_on(curve, ber)
}

/// The SNR in dB at which a falling `curve` crosses `ber`, by bisection.
pub fn snr_db_on(curve: impl Fn(f64) -> f64, ber: f64) -> f64 {
    (1..40).fold(20.0, |snr_db, step| {
        snr_db + (curve(snr_db) - ber).signum() * 40.0 / 2_f64.powi(step)
    })
}
