//! The receiver's bit-true model, a word at a time.

use std::sync::{Mutex, PoisonError};

use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;

use crate::arrays::{self, Array};
use crate::calls::raised;

/// A running receiver.
#[pyclass(frozen, module = "deeplane._native")]
pub(crate) struct Model {
    #[pyo3(get)]
    adc_bits: u32,
    #[pyo3(get)]
    word_samples: usize,
    running: Mutex<deeplane::model::Model>,
}

impl From<deeplane::model::Model> for Model {
    fn from(model: deeplane::model::Model) -> Self {
        let (adc_bits, word_samples) = (model.adc_format().width(), model.word_samples());
        Self { adc_bits, word_samples, running: Mutex::new(model) }
    }
}

#[pymethods]
impl Model {
    /// The codes, the soft values, the frames' ends and the lock.
    fn step<'py>(
        &self,
        py: Python<'py>,
        codes: PyBuffer<i64>,
    ) -> PyResult<(Array<'py>, Array<'py>, Vec<usize>, bool)> {
        let codes = codes.to_vec(py)?;
        // A test bench calls this on every clock, where a thread of its own would cost too much.
        let step = || self.running.lock().unwrap_or_else(PoisonError::into_inner).step(&codes);
        let output = py.detach(step).map_err(raised)?;
        let codes = arrays::of(py, &output.codes, |code| [code])?;
        Ok((
            codes,
            arrays::of(py, &output.soft, f64::to_ne_bytes)?,
            output.frame_ends,
            output.locked,
        ))
    }
}
