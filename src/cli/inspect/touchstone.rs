//! `deeplane inspect` on a Touchstone file.

use std::path::Path;

use serde_json::json;

use super::table;
use crate::channel::touchstone::{self, gigahertz};
use crate::cli::Outcome;
use crate::error::{Error, Result};
use crate::files;
use crate::warning::Warning;

/// How much of a file is searched for the option line.
const SNIFFED_BYTES: usize = 1 << 16;
/// Without `--at`, the loss is listed at the ends of so many equal parts of the sweep.
const PARTS: usize = 4;

/// A pipe is judged by its name alone, since it can be read only once.
pub fn recognises(path: &Path) -> bool {
    let start = path.is_file().then(|| files::read_start(path, SNIFFED_BYTES).ok()).flatten();
    touchstone::recognises(path, &start.unwrap_or_default())
}

pub fn run(path: &Path, at_hz: Option<f64>) -> Result<Outcome> {
    let through = touchstone::read(path)?;
    let ((first, last), points) = (through.span_hz(), through.points.len());
    let span = format!("{} to {}", gigahertz(first), gigahertz(last));
    let mut warnings = Vec::from_iter(through.doubts.iter().map(Warning::general));
    let outside = |at: f64| format!("{at} Hz is outside {}, which spans {span}", path.display());
    // The file's frequencies are rounded when they are scaled to hertz.
    match at_hz {
        Some(at) if at > last * (1.0 + 1e-9) => {
            return Err(Error::input(outside(at), "give --at in hertz, within that span"));
        }
        Some(at) if at < first * (1.0 - 1e-9) => {
            let message = format!("{}, so the loss there is extrapolated", outside(at));
            warnings.push(Warning::about("--at", message));
        }
        _ => {}
    }

    let mut listed = match at_hz {
        Some(at) => vec![at],
        None => (0..=PARTS).map(|part| through.points[(points - 1) * part / PARTS][0]).collect(),
    };
    listed.dedup();
    let loss = |at| ("loss", format!("{:.2} dB at {}", through.loss_db(at), gigahertz(at)));
    let rows = [
        ("format", "Touchstone".to_owned()),
        ("ports", through.ports.to_string()),
        ("points", format!("{points}, from {span}")),
        ("path", through.parameter.clone()),
    ];
    let summary = json!({
        "format": "Touchstone",
        "ports": through.ports,
        "points": points,
        "first_hz": first,
        "last_hz": last,
        "parameter": through.parameter,
        "at_hz": at_hz,
        "insertion_loss_db": at_hz.map(|at| through.loss_db(at)),
    });
    let text = table(rows.into_iter().chain(listed.into_iter().map(loss)));
    Ok(Outcome::new(text, &summary).with_warnings(warnings))
}
