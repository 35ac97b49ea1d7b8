//! A measured channel beside its simulation, in the band of one signal.

use std::sync::Arc;

use super::{KEY, Response, TOLERANCE_DB, Through, gigahertz};
use crate::warning::Warning;

/// A file that starts above this share of the signal's band leaves much of it to extrapolation.
const HIGHEST_START: f64 = 0.25;

pub struct Comparison {
    pub through: Arc<Through>,
    pub response: Arc<Response>,
    /// The highest frequency that the signal needs.
    pub band_hz: f64,
}

impl Comparison {
    pub fn warnings(&self) -> Vec<Warning> {
        let (through, response, band_hz) = (&self.through, &self.response, self.band_hz);
        let ((first, last), band) = (through.span_hz(), gigahertz(band_hz));
        // A sweep's last frequency may be rounded.
        let short = (last < band_hz * (1.0 - 1e-6)).then(|| {
            format!(
                "the file ends at {}, and the signal's band at {band}, so the response between \
                 them is a guess: a smooth roll-off; measure further, or lower the symbol rate",
                gigahertz(last)
            )
        });
        let late = (first > HIGHEST_START * band_hz).then(|| {
            format!(
                "the file starts at {}, high in the signal's band of {band}, so the response \
                 below that is a guess; measure from a lower frequency",
                gigahertz(first)
            )
        });
        let deviation = response.deviation_db;
        let off = (deviation > TOLERANCE_DB).then(|| {
            format!(
                "the simulated response is up to {deviation:.2} dB from the file's, whose detail \
                 is finer than the longest filter can follow; if that is noise, measure with more \
                 averaging"
            )
        });
        let unphased = through.lacks_phase().then(|| {
            "the file gives no phase, so the minimum phase for its magnitude is taken, which is \
             that of most cables and amplifiers; export the phase too"
                .to_owned()
        });
        let messages = through
            .doubts
            .iter()
            .cloned()
            .chain([short, late, off, unphased].into_iter().flatten());
        messages.map(|message| Warning::about(KEY, message)).collect()
    }
}
