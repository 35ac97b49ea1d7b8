//! A channel that was measured on a network analyser, and saved as a Touchstone file.
//!
//! ```text
//! file -> Network -> Through ----------> Spectrum ------------> Response
//!         S-matrices one path, by point  at every frequency     causal taps
//! ```

mod comparison;
mod header;
pub(super) mod key;
mod network;
mod response;
mod spectrum;
#[cfg(test)]
mod tests;
mod through;

use std::path::Path;

pub use comparison::Comparison;
pub use header::recognises;
pub use response::Response;
pub use through::Through;

use crate::error::{Error, Result};
use crate::files;
use network::Network;

pub const KEY: &str = "channel.touchstone";
/// How far the simulated response may be from the file's.
const TOLERANCE_DB: f64 = 0.1;
const MOST_BYTES: usize = 1 << 28;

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

/// A frequency for a message.
pub fn gigahertz(hertz: f64) -> String {
    format!("{} GHz", (hertz / 1e9) as f32)
}
