//! One signal from a file, in memory or still on disk.

use std::fmt;

use crate::error::{Error, Result};
use crate::warning::Warning;

/// Samples that can be read from any position.
pub trait Source: Send + Sync {
    /// How many there are.
    fn len(&self) -> usize;

    /// Appends samples `start..start + count`, which lie within [`Self::len`], to `values`.
    fn append(&self, start: usize, count: usize, values: &mut Vec<f64>) -> Result<()>;
}

impl Source for Vec<f64> {
    fn len(&self) -> usize {
        self.as_slice().len()
    }

    fn append(&self, start: usize, count: usize, values: &mut Vec<f64>) -> Result<()> {
        values.extend_from_slice(&self[start..start + count]);
        Ok(())
    }
}

/// A waveform, or a list of symbols.
pub struct Capture {
    format_name: String,
    sample_rate_hz: Option<f64>,
    source: Box<dyn Source>,
    warnings: Vec<Warning>,
}

impl Capture {
    /// A capture held in memory.
    pub fn from_values(
        format_name: impl Into<String>,
        sample_rate_hz: Option<f64>,
        values: Vec<f64>,
    ) -> Self {
        Self::from_source(format_name, sample_rate_hz, values)
    }

    /// A capture that is read on demand. A rate that is not positive and finite counts as none.
    pub fn from_source(
        format_name: impl Into<String>,
        sample_rate_hz: Option<f64>,
        source: impl Source + 'static,
    ) -> Self {
        let sample_rate_hz = sample_rate_hz.filter(|rate| rate.is_finite() && *rate > 0.0);
        let (format_name, source) = (format_name.into(), Box::new(source));
        Self { format_name, sample_rate_hz, source, warnings: Vec::new() }
    }

    /// Adds the reader's doubts about the file.
    pub fn with_warnings(mut self, warnings: impl IntoIterator<Item = Warning>) -> Self {
        self.warnings.extend(warnings);
        self
    }

    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The number of samples.
    pub fn len(&self) -> usize {
        self.source.len()
    }

    /// The sample rate, if the file gives it.
    pub fn sample_rate_hz(&self) -> Option<f64> {
        self.sample_rate_hz
    }

    /// The file's format, in words.
    pub fn format_name(&self) -> &str {
        &self.format_name
    }

    /// Replaces `values` with `count` samples from `start`, or fewer where the capture ends.
    /// All are finite: a NaN or an infinity is an error.
    pub fn read(&self, start: usize, count: usize, values: &mut Vec<f64>) -> Result<()> {
        values.clear();
        let start = start.min(self.len());
        self.source.append(start, count.min(self.len() - start), values)?;
        match values.iter().position(|value| !value.is_finite()) {
            None => Ok(()),
            Some(at) => Err(Error::input(
                format!("sample {} of the capture is {}", start + at + 1, values[at]),
                "cut the capture to the part that was measured, or check the type in --format",
            )),
        }
    }
}

impl fmt::Debug for Capture {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} samples of {}", self.len(), self.format_name)
    }
}
