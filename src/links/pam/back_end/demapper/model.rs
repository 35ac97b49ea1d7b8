//! The golden model of the de-mapper.

use crate::dsp::Pam;

/// Writes the Gray code of each decision.
pub fn demap(decisions: &[u8], codes: &mut [u8]) {
    for (code, &level) in codes.iter_mut().zip(decisions) {
        *code = Pam::gray(level);
    }
}
