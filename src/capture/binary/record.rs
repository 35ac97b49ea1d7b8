//! From the channels of an instrument's record to one signal.
//!
//! A record may come in segments, one for each trigger: Tektronix calls that FastFrame, LeCroy a
//! sequence, and Rohde & Schwarz a history.

use std::path::Path;

use super::region::Region;
use super::series::Series;
use crate::capture::{Capture, Named, Selection, Source, choose, envelope_warning};
use crate::error::{Error, Result};
use crate::warning::Warning;

/// One channel.
pub struct Trace {
    pub name: String,
    pub values: Values,
    pub sample_rate_hz: Option<f64>,
}

pub enum Values {
    Samples(Series),
    /// The least and the greatest value in each interval, in either order.
    Envelope([Series; 2]),
}

/// The channel and the segment that `selection` names. By default all segments are joined.
pub fn capture(
    path: &Path,
    format: &str,
    mut traces: Vec<Trace>,
    selection: &Selection,
) -> Result<Capture> {
    let named = |trace: &Trace| Named { name: trace.name.clone(), plausible: true };
    let entries = Vec::from_iter(traces.iter().map(named));
    let wanted = selection.column.as_deref().or(selection.variable.as_deref());
    let Trace { name, values, sample_rate_hz } =
        traces.swap_remove(choose(path, "column", &entries, wanted)?);
    let (Values::Samples(whole) | Values::Envelope([whole, _])) = &values;
    let (segments, file) = (whole.segments(), path.display());
    selection.check_segment(path, segments)?;

    let mut format =
        if name.is_empty() { format.to_owned() } else { format!("{format}, `{name}`") };
    let mut warnings = Vec::new();
    match selection.segment {
        _ if segments == 1 => {}
        Some(segment) => format += &format!(", segment {segment} of {segments}"),
        None => {
            format += &format!(", {segments} segments");
            let message = format!(
                "{file} holds {segments} segments of {} samples, which are read end to end, so \
                 the signal jumps between them; choose one with --segment",
                whole.len() / segments
            );
            warnings.push(Warning::about("--segment", message));
        }
    }
    let chosen = |series: Series| match selection.segment {
        Some(segment) => series.segment(segment - 1),
        None => series,
    };
    let capture = match values {
        Values::Samples(series) => Capture::from_source(format, sample_rate_hz, chosen(series)),
        Values::Envelope(bounds) => {
            let middle = Middle(bounds.map(chosen));
            warnings.push(envelope_warning(path, middle.len()));
            Capture::from_source(format + ", min/max pairs", sample_rate_hz, middle)
        }
    };
    Ok(capture.with_segments(segments).with_warnings(warnings))
}

/// Midway between the two bounds of an envelope.
struct Middle([Series; 2]);

impl Source for Middle {
    fn len(&self) -> usize {
        self.0[0].len()
    }

    fn append(&self, start: usize, count: usize, values: &mut Vec<f64>) -> Result<()> {
        let (first, mut other) = (values.len(), Vec::new());
        self.0[0].append(start, count, values)?;
        self.0[1].append(start, count, &mut other)?;
        values[first..].iter_mut().zip(other).for_each(|(one, other)| *one = one.midpoint(other));
        Ok(())
    }
}

/// For a scope's file that holds `what` in place of an analogue waveform.
pub fn no_waveform(path: &Path, what: impl std::fmt::Display) -> Error {
    Error::input(
        format!("{} holds {what}, which deeplane does not read", path.display()),
        "on the scope, save an analogue input channel against time as the waveform or as CSV",
    )
}

/// Refuses a vertical scale that would give no signal, or no numbers.
pub fn check_scale(file: &Region, gain: f64, offset: f64) -> Result<()> {
    if gain.is_normal() && offset.is_finite() {
        return Ok(());
    }
    Err(file.damaged(format!("its gain is {gain}, and its offset {offset}")))
}
