//! The BER that an ideal receiver of a design's signal has in white noise alone.

use crate::dsp::Pam;
use crate::links::sk::reference::Coding;
use crate::stats::theory;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Theory {
    Pam {
        pam: Pam,
        is_coded: bool,
    },
    Qam {
        axis_bits: u32,
    },
    /// Loaded or shaped DMT has no such curve. It takes that of 4-QAM as a scale to interpolate on.
    Loaded,
    /// Its coefficients follow the SNR, unless it is built for one.
    Feedback {
        coding: Coding,
        built_for_db: Option<f64>,
        is_coded: bool,
    },
}

impl Theory {
    pub fn is_known(&self) -> bool {
        *self != Self::Loaded
    }

    /// The signal, for a plot's key.
    pub fn name(&self) -> String {
        let (line, is_coded) = match *self {
            Self::Pam { pam, is_coded } => (format!("PAM-{}", pam.levels), is_coded),
            Self::Qam { axis_bits } => (format!("{}-QAM", 1 << (2 * axis_bits)), false),
            Self::Loaded => ("DMT".to_owned(), false),
            Self::Feedback { coding, is_coded, .. } => {
                (format!("{} x {}-QAM", coding.rounds, coding.qam), is_coded)
            }
        };
        if is_coded { line + " with RS" } else { line }
    }

    pub fn ber(&self, snr_db: f64) -> f64 {
        let (ber, is_coded) = match *self {
            Self::Pam { pam, is_coded } => (theory::ber(pam, snr_db), is_coded),
            Self::Qam { axis_bits } => (theory::qam_ber(axis_bits, snr_db), false),
            Self::Loaded => (theory::qam_ber(1, snr_db), false),
            Self::Feedback { coding, built_for_db, is_coded } => {
                // With fixed coefficients, the output's noise is in proportion to the channel's.
                let built_for_db = built_for_db.unwrap_or(snr_db);
                let gain_db = coding.tune(built_for_db).output_snr_db - built_for_db;
                (coding.ber(snr_db + gain_db, false), is_coded)
            }
        };
        if is_coded { theory::rs_ber(ber) } else { ber }
    }

    /// The SNR that gives `ber`.
    pub fn snr_db(&self, ber: f64) -> Option<f64> {
        theory::snr_db_on(|snr_db| self.ber(snr_db), ber)
    }
}
