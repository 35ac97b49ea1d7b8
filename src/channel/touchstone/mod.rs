//! A channel that was measured on a network analyser, and saved as a Touchstone file.
//!
//! ```text
//! file -> Network -> Through ----------> Spectrum ------------> Response
//!         S-matrices one path, by point  at every frequency     causal taps
//! ```

mod header;
mod network;
mod response;
mod spectrum;
#[cfg(test)]
mod tests;
mod through;

use std::path::Path;

pub use header::recognises;
pub use response::Response;
pub use through::Through;

use crate::error::{Error, Result};
use crate::files;
use crate::warning::Warning;
use network::Network;

pub const KEY: &str = "channel.touchstone";
/// How far the simulated response may be from the file's.
pub const TOLERANCE_DB: f64 = 0.1;
const MOST_BYTES: usize = 1 << 28;
/// A file that starts above this share of the signal's band leaves much of it to extrapolation.
const HIGHEST_START: f64 = 0.25;

/// The through path of the Touchstone file at `path`.
pub fn read(path: &Path) -> Result<Through> {
    let bytes =
        files::read_start(path, MOST_BYTES + 1).map_err(|it| Error::io("read", path, &it))?;
    if bytes.len() > MOST_BYTES {
        let cause = format!("{} is past the limit of {MOST_BYTES} bytes", path.display());
        return Err(Error::input(cause, "export fewer points"));
    }
    Through::of(path, &Network::parse(path, &files::text::decode(&bytes))?)
}

/// What a user should know of `through` as the channel of a signal that fills `band_hz`, when it
/// is simulated with this `response`.
pub fn warnings(through: &Through, response: &Response, band_hz: f64) -> Vec<Warning> {
    let ((first, last), band) = (through.span_hz(), gigahertz(band_hz));
    // A sweep's last frequency may be rounded.
    let short = (last < band_hz * (1.0 - 1e-6)).then(|| {
        format!(
            "the file ends at {}, and the signal's band at {band}, so the response between them \
             is a guess: a smooth roll-off; measure further, or lower the symbol rate",
            gigahertz(last)
        )
    });
    let late = (first > HIGHEST_START * band_hz).then(|| {
        format!(
            "the file starts at {}, high in the signal's band of {band}, so the response below \
             that is a guess; measure from a lower frequency",
            gigahertz(first)
        )
    });
    let deviation = response.deviation_db;
    let off = (deviation > TOLERANCE_DB).then(|| {
        format!(
            "the simulated response is up to {deviation:.2} dB from the file's, whose detail is \
             finer than the longest filter can follow; if that is noise, measure with more averaging"
        )
    });
    let messages = through.doubts.iter().cloned().chain([short, late, off].into_iter().flatten());
    messages.map(|message| Warning::about(KEY, message)).collect()
}

/// A frequency for a message.
pub fn gigahertz(hertz: f64) -> String {
    format!("{} GHz", (hertz / 1e9) as f32)
}
