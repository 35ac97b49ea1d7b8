//! Results as people and programs read them: on a terminal, and as CSV, SVG, JSON and HTML.

mod ber;
mod document;
mod plot;
mod scale;
mod svg;
mod table;
#[cfg(test)]
mod tests;

use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;
use serde_json::Value;

pub use ber::{BerCurve, BerPoint, ber_plot, ber_plot_with_limits};
pub use document::Report;
pub use plot::{Axis, Plot, Point, Series};
pub use table::Table;

use crate::warning::Warning;

/// Indented JSON that ends with a line break.
pub fn json(value: &impl Serialize) -> String {
    serde_json::to_string_pretty(value).expect("results are plain data") + "\n"
}

/// A command's result as a JSON object.
pub fn object(result: &impl Serialize) -> Value {
    // Going through text keeps an `f32` short: widening it to `f64` would add spurious digits.
    serde_json::from_str(&json(result)).expect("the text is JSON")
}

/// The text of a command's `object`, with its `warnings`.
pub fn json_with_warnings(object: &Value, warnings: &[Warning]) -> String {
    let mut object = object.clone();
    object["warnings"] = serde_json::json!(warnings);
    json(&object)
}

/// A progress bar for `work` units, shown only on a terminal.
pub fn progress_bar(work: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {elapsed}, {eta} to go");
    ProgressBar::new(work).with_style(style.expect("the template is valid"))
}
