//! Figures out of a command's JSON.

use serde_json::Value;

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

#[track_caller]
pub fn assert_near(value: &Value, expected: f64, within: f64) {
    assert!((number(value) - expected).abs() <= within, "{value} is not {expected}");
}

/// The SNR at which a curve of two points falls through `ber`.
#[track_caller]
pub fn crossing(curve: &Value, ber: f64) -> f64 {
    let [(x0, y0), (x1, y1)] = [0, 1].map(|index| {
        let point = &curve["points"][index];
        (number(&point["snr_db"]), number(&point["ber"]).ln())
    });
    assert!((y1..y0).contains(&ber.ln()), "the points do not lie around {ber}: {curve}");
    x0 + (x1 - x0) * (ber.ln() - y0) / (y1 - y0)
}

/// Each of these words as a `--set` argument.
pub fn set(keys: &str) -> String {
    keys.split_whitespace().map(|key| format!(" --set {key}")).collect()
}
