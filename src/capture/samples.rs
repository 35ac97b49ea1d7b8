//! One signal from a file, in memory or still on disk.

use std::fmt;
use std::path::Path;

use super::Selection;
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

/// One signal from an instrument's or a simulator's file. A large binary file stays on disk.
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
/// assert_eq!((samples, capture.sample_rate_hz().map(f64::round)), (vec![0.5, -0.5, 0.25], Some(1e9)));
/// # Ok::<(), deeplane::Error>(())
/// ```
pub struct Capture {
    /// What a report calls it.
    name: String,
    format_name: String,
    sample_rate_hz: Option<f64>,
    source: Box<dyn Source>,
    warnings: Vec<Warning>,
}

impl Capture {
    /// Opens a file with the reader that its content calls for.
    ///
    /// # Errors
    ///
    /// If it is unreadable, damaged, empty or past a limit, or `selection` names no one signal in it.
    pub fn open(path: impl AsRef<Path>, selection: &Selection) -> Result<Self> {
        super::open(path.as_ref(), selection)
    }

    /// Samples that are already in memory.
    ///
    /// # Errors
    ///
    /// If there are none, or the rate is not a positive number.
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

    /// A capture held in memory.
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
            source,
            warnings: Vec::new(),
        }
    }

    /// Adds the reader's doubts about the file.
    pub(crate) fn with_warnings(mut self, warnings: impl IntoIterator<Item = Warning>) -> Self {
        self.warnings.extend(warnings);
        self
    }

    /// The reader's doubts about the file.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The number of samples.
    #[expect(clippy::len_without_is_empty, reason = "a capture is never empty")]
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
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or a sample is NaN or infinite.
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
