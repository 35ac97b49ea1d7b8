//! A design, and the commands on it.

use std::path::PathBuf;

use deeplane::{Input, decode};
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;

use crate::arrays::{self, Array};
use crate::calls::{json, raised, run};
use crate::capture::Capture;
use crate::model::Model;
use crate::options::Arguments;

/// A checked design.
#[pyclass(frozen, module = "deeplane._native")]
pub(crate) struct Design(deeplane::Design);

/// A decoding, whose signals are converted only if they are asked for.
#[pyclass(frozen, module = "deeplane._native")]
pub(crate) struct Decoded(decode::Decoded);

fn borrowed(texts: &[String]) -> Vec<&str> {
    texts.iter().map(String::as_str).collect()
}

fn copied(py: Python<'_>, values: Option<PyBuffer<f64>>) -> PyResult<Option<Vec<f64>>> {
    values.map(|values| values.to_vec(py)).transpose()
}

#[pymethods]
impl Design {
    #[staticmethod]
    fn load(py: Python<'_>, design: PathBuf, overrides: Vec<String>) -> PyResult<Self> {
        run(py, || deeplane::Design::load(design, &borrowed(&overrides))).map(Self)
    }

    #[staticmethod]
    fn parse(py: Python<'_>, yaml: &str, overrides: Vec<String>) -> PyResult<Self> {
        run(py, || deeplane::Design::parse(yaml, &borrowed(&overrides))).map(Self)
    }

    fn changed(&self, py: Python<'_>, overrides: Vec<String>) -> PyResult<Self> {
        run(py, || self.0.with(&borrowed(&overrides))).map(Self)
    }

    fn to_yaml(&self) -> String {
        self.0.to_yaml()
    }

    fn latency_cycles(&self) -> u32 {
        self.0.latency_cycles()
    }

    fn warnings(&self, py: Python<'_>) -> PyResult<String> {
        run(py, || Ok(json(&serde_json::json!({}), &self.0.warnings())))
    }

    fn estimate(&self, py: Python<'_>) -> PyResult<String> {
        let estimate = run(py, || self.0.estimate())?;
        Ok(json(&estimate, estimate.warning().as_slice()))
    }

    fn generate(&self, py: Python<'_>, folder: PathBuf, force: bool) -> PyResult<()> {
        run(py, || if force { self.0.generate_over(folder) } else { self.0.generate(folder) })
    }

    fn cosim(&self, py: Python<'_>, arguments: &str) -> PyResult<String> {
        let options = Arguments::parse(arguments)?.cosim()?;
        run(py, || {
            let outcome = self.0.cosim(&options)?;
            outcome.verdict().map(|()| json(&outcome, &self.0.warnings()))
        })
    }

    /// The JSON, the samples and the payload.
    fn tx<'py>(
        &self,
        py: Python<'py>,
        arguments: &str,
        data: Option<PyBuffer<f64>>,
    ) -> PyResult<(String, Array<'py>, Array<'py>)> {
        let mut options = Arguments::parse(arguments)?.tx()?;
        options.data = copied(py, data)?.map(Input::Values);
        let (keys, samples, payload): (_, Vec<f64>, Vec<u8>) = run(py, || {
            let waveform = self.0.tx(&options)?;
            let keys = json(&waveform, &self.0.warnings());
            Ok((keys, waveform.samples.collect(), waveform.payload.collect()))
        })?;
        Ok((
            keys,
            arrays::of(py, &samples, f64::to_ne_bytes)?,
            arrays::of(py, &payload, |it| [it])?,
        ))
    }

    fn ber(&self, py: Python<'_>, arguments: &str) -> PyResult<String> {
        let arguments = Arguments::parse(arguments)?;
        let (options, sweep) = (arguments.ber()?, arguments.get("sweep")?);
        let summary = run(py, || match sweep {
            Some::<(String, Vec<String>)>((key, values)) => {
                self.0.ber_sweep(&key, &borrowed(&values), &options)
            }
            None => self.0.ber_summary(&options),
        })?;
        Ok(json(&summary, summary.warnings()))
    }

    fn decode(
        &self,
        py: Python<'_>,
        capture: &Capture,
        arguments: &str,
        sent: Option<PyBuffer<f64>>,
    ) -> PyResult<Decoded> {
        let arguments = Arguments::parse(arguments)?;
        let mut options = arguments.decode(copied(py, sent)?)?;
        (options.keep_symbols, options.record) = (true, arguments.get("record")?);
        run(py, || self.0.decode(&capture.0, &options)).map(Decoded)
    }

    /// The JSON, the best design, and those of the front.
    fn explore(
        &self,
        py: Python<'_>,
        capture: Option<&Capture>,
        arguments: &str,
        sent: Option<PyBuffer<f64>>,
    ) -> PyResult<(String, Self, Vec<Self>)> {
        let arguments = Arguments::parse(arguments)?;
        let (options, decoding) = (arguments.explore()?, arguments.decode(copied(py, sent)?)?);
        let signal = arguments.signal(capture.map(|capture| (&capture.0, &decoding)))?;
        let found = run(py, || self.0.explore(signal, &options))?;
        let json = json(&found, found.warnings());
        Ok((
            json,
            Self(found.best.design),
            found.front.into_iter().map(|it| Self(it.design)).collect(),
        ))
    }

    fn model(&self) -> PyResult<Model> {
        self.0.model().map(Model::from).map_err(raised)
    }
}

#[pymethods]
impl Decoded {
    fn json(&self) -> String {
        json(&self.0, self.0.warnings())
    }

    fn equalized<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        arrays::of(py, &self.0.equalized, f32::to_ne_bytes)
    }

    /// 0, 1, or -1 for a bit that was lost.
    fn data<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        let bits = py.detach(|| Vec::from_iter(self.0.data().map(|bit| bit.map_or(-1, i8::from))));
        arrays::of(py, &bits, i8::to_ne_bytes)
    }

    fn trained_design(&self) -> Option<&str> {
        self.0.trained_design()
    }
}
