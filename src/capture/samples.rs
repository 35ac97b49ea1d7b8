//! One signal from a file, in memory or still on disk.

use std::fmt;
use std::path::Path;

use super::Selection;
use crate::error::{Error, Result};
use crate::interrupt;
use crate::warning::Warning;

/// Samples that can be read from any position.
pub trait Source: Send + Sync {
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

/// A recorded signal: real samples from an instrument's or a simulator's file, or from memory.
/// It is never empty. The samples of a binary file stay on disk, unless they are compressed.
///
/// ```
/// use deeplane::{Capture, Selection};
///
/// let folder = tempfile::tempdir().unwrap();
/// let path = folder.path().join("scope.csv");
/// std::fs::write(&path, "time,volts\n0,0.5\n1e-9,-0.5\n2e-9,0.25\n").unwrap();
///
/// let capture = Capture::open(&path, &Selection::default())?;
/// let mut samples = Vec::new();
/// capture.read(0, capture.len(), &mut samples)?;
/// assert_eq!(samples, [0.5, -0.5, 0.25]);
/// assert_eq!(capture.sample_rate_hz().map(f64::round), Some(1e9));
/// # Ok::<(), deeplane::Error>(())
/// ```
pub struct Capture {
    /// Its name in reports.
    name: String,
    format_name: String,
    sample_rate_hz: Option<f64>,
    segments: usize,
    source: Box<dyn Source>,
    warnings: Vec<Warning>,
}

impl Capture {
    /// Opens a file, detecting its format: text such as CSV, MATLAB, HDF5, NumPy, SigMF, WAV,
    /// raw samples, or the own format of a Keysight, LeCroy, Rohde & Schwarz or Tektronix scope.
    ///
    /// # Errors
    ///
    /// If the file is unreadable, damaged, empty or too large, or `selection` does not identify
    /// exactly one signal in it.
    pub fn open(path: impl AsRef<Path>, selection: &Selection) -> Result<Self> {
        super::open(path.as_ref(), selection)
    }

    /// Makes a capture of samples that are already in memory, with their rate if it is known.
    ///
    /// # Errors
    ///
    /// If `samples` is empty, or the rate is not a positive, finite number.
    pub fn from_samples(samples: Vec<f64>, sample_rate_hz: Option<f64>) -> Result<Self> {
        let capture = Self::from_values("samples in memory", sample_rate_hz, samples);
        match sample_rate_hz {
            _ if capture.len() == 0 => {
                Err(Error::input("there are no samples", "give at least one"))
            }
            Some(rate) if capture.sample_rate_hz.is_none() => Err(Error::input(
                format!("a sample rate of {rate} Hz is not a positive number"),
                "give the rate in Hz, or none",
            )),
            _ => Ok(capture),
        }
    }

    pub(super) fn named(self, name: String) -> Self {
        Self { name, ..self }
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn from_values(
        format_name: impl Into<String>,
        sample_rate_hz: Option<f64>,
        values: Vec<f64>,
    ) -> Self {
        Self::from_source(format_name, sample_rate_hz, values)
    }

    /// A capture that is read on demand. A rate that is not positive and finite counts as none.
    pub(crate) fn from_source(
        format_name: impl Into<String>,
        sample_rate_hz: Option<f64>,
        source: impl Source + 'static,
    ) -> Self {
        let sample_rate_hz = sample_rate_hz.filter(|rate| rate.is_finite() && *rate > 0.0);
        let (format_name, source) = (format_name.into(), Box::new(source));
        Self {
            name: "the capture".into(),
            format_name,
            sample_rate_hz,
            segments: 1,
            source,
            warnings: Vec::new(),
        }
    }

    pub(super) fn with_segments(self, segments: usize) -> Self {
        Self { segments, ..self }
    }

    /// The segments of the file's record, whether one was selected or all are read end to end.
    pub fn segments(&self) -> usize {
        self.segments
    }

    pub(crate) fn with_warnings(mut self, warnings: impl IntoIterator<Item = Warning>) -> Self {
        self.warnings.extend(warnings);
        self
    }

    /// Warnings from reading the file, such as a time column in an unknown unit.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The number of samples.
    #[expect(clippy::len_without_is_empty, reason = "a capture is never empty")]
    pub fn len(&self) -> usize {
        self.source.len()
    }

    /// The sample rate in Hz, if the file or the caller gave one.
    pub fn sample_rate_hz(&self) -> Option<f64> {
        self.sample_rate_hz
    }

    /// A description of the file's format for display, such as "NumPy" or "raw i16".
    pub fn format_name(&self) -> &str {
        &self.format_name
    }

    /// Replaces the contents of `values` with `count` samples from index `start`, or with fewer
    /// where the capture ends.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or a sample is NaN or infinite.
    pub fn read(&self, start: usize, count: usize, values: &mut Vec<f64>) -> Result<()> {
        // Every long decoding reads as it goes.
        interrupt::check()?;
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
