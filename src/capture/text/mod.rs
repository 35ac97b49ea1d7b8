//! Waveforms saved as text.

use std::path::Path;

use super::{Capture, Selection};
use crate::error::{Error, Result};

/// Reads one number a line.
pub fn read(path: &Path, bytes: Vec<u8>, _selection: &Selection) -> Result<Capture> {
    let text = crate::files::text::decode(&bytes);
    let values = text.trim_end().lines().zip(1..).map(|(line, number)| {
        let cause = || format!("line {number} of {} is not a number", path.display());
        line.trim().parse().map_err(|_| Error::input(cause(), "save one number a line"))
    });
    Ok(Capture::from_values("text", None, values.collect::<Result<_>>()?))
}
