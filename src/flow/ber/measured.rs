//! What a report says of a measured channel.

use serde_json::{Value, json};

use crate::channel::touchstone::{Comparison, gigahertz};
use crate::report::{Axis, Plot, Report, Series};

pub fn json(channel: &Comparison) -> Value {
    let deviation_db = rounded(channel.response.deviation_db);
    json!({ "parameter": channel.through.parameter, "deviation_db": deviation_db })
}

pub fn add_to(report: &mut Report, channel: &Comparison) {
    let Comparison { through, response, band_hz } = channel;
    let (first, last) = through.span_hz();
    let edge = band_hz.min(last);
    report.text(format!(
        "The Touchstone file's {} loses {:.2} dB at {}. Up to there the simulation is within {} dB \
         of it.",
        through.parameter,
        through.loss_db(edge),
        gigahertz(edge),
        rounded(response.deviation_db),
    ));

    let is_shown =
        |&(hertz, gain): &(f64, f64)| (first..=2.0 * band_hz).contains(&hertz) && gain > 0.0;
    let point = |(hertz, gain): (f64, f64)| (hertz / 1e9, rounded(20.0 * libm::log10(gain)));
    let measured = through.points.iter().map(|&[hertz, re, im]| (hertz, re.hypot(im)));
    let simulated = response.gains.iter().copied();
    let plot = Plot::new(
        "Response of the channel",
        Axis::linear("Frequency (GHz)"),
        Axis::linear("Gain (dB)"),
    )
    .with(Series::line("Touchstone file", measured.filter(is_shown).map(point)))
    .with(Series::dashed("Simulated", simulated.filter(is_shown).map(point)));
    report.plot("channel", plot);
}

/// To 0.001 dB, since FFTs round differently on different processors.
fn rounded(decibels: f64) -> f64 {
    (decibels * 1e3).round() / 1e3
}
