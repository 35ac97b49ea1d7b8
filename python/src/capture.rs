//! A capture: from a file, or from an array.

use std::path::PathBuf;

use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;

use crate::arrays::{self, Array};
use crate::calls::{json, raised, run};
use crate::options::Arguments;

/// Samples on disk or in memory.
#[pyclass(frozen, module = "deeplane._native")]
pub(crate) struct Capture(pub deeplane::Capture);

#[pymethods]
impl Capture {
    #[new]
    fn new(py: Python<'_>, samples: PyBuffer<f64>) -> PyResult<Self> {
        deeplane::Capture::from_samples(samples.to_vec(py)?, None).map(Self).map_err(raised)
    }

    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf, arguments: &str) -> PyResult<Self> {
        let selection = Arguments::parse(arguments)?.selection()?;
        run(py, || deeplane::Capture::open(path, &selection)).map(Self)
    }

    fn json(&self) -> String {
        let (format, rate) = (self.0.format_name(), self.0.sample_rate_hz());
        let segments = self.0.segments();
        let keys =
            serde_json::json!({ "format": format, "segments": segments, "sample_rate_hz": rate });
        json(&keys, self.0.warnings())
    }

    fn samples<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        let mut samples = Vec::new();
        run(py, || self.0.read(0, self.0.len(), &mut samples))?;
        arrays::of(py, &samples, f64::to_ne_bytes)
    }
}
