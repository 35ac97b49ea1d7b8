//! The golden model of the de-mapper.

use crate::dsp::Pam;
use crate::links::pam::precoding::Precoding;

/// Writes the Gray code of the data in each decision.
pub fn demap(precoding: &mut Precoding, decisions: &[u8], codes: &mut [u8]) {
    for (code, &level) in codes.iter_mut().zip(decisions) {
        *code = Pam::gray(precoding.decode(level));
    }
}
