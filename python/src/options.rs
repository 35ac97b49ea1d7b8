//! The library's options, from the JSON of Python's keyword arguments.

use std::path::PathBuf;

use deeplane::decode::{Rate, Sent};
use deeplane::{Input, Selection, ber, cosim, decode, explore, tx};
use pyo3::prelude::*;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use crate::calls::error;

pub struct Arguments(Map<String, Value>);

fn misuse(cause: impl Into<String>) -> PyErr {
    error(cause.into(), "see the method's help() for its arguments", "input")
}

impl Arguments {
    pub fn parse(json: &str) -> PyResult<Self> {
        serde_json::from_str(json).map(Self).map_err(|fault| misuse(fault.to_string()))
    }

    /// The argument called `name`; one that is missing is `None`.
    pub fn get<T: DeserializeOwned>(&self, name: &str) -> PyResult<T> {
        T::deserialize(self.0.get(name).unwrap_or(&Value::Null))
            .map_err(|fault| misuse(format!("{name}: {fault}")))
    }

    pub fn selection(&self) -> PyResult<Selection> {
        let mut selection = Selection::default();
        selection.variable = self.get("variable")?;
        selection.column = self.get("column")?;
        selection.format = self.get("format")?;
        selection.segment = self.get("segment")?;
        Ok(selection)
    }

    pub fn tx(&self) -> PyResult<tx::Options> {
        let mut options = tx::Options::default();
        options.frames = self.get("frames")?;
        options.unshaped = self.get("unshaped")?;
        options.samples_per_symbol = self.get("samples_per_symbol")?;
        options.sample_rate_hz = self.get("sample_rate")?;
        options.symbol_rate_hz = self.get("symbol_rate")?;
        options.granularity = self.get("granularity")?;
        Ok(options)
    }

    pub fn ber(&self) -> PyResult<ber::Options> {
        let mut options = match (self.get::<Option<Vec<f64>>>("snr")?, self.get("power")?) {
            (Some(snr), None) => ber::Options::snr(snr),
            (None, Some::<Vec<f64>>(power)) => ber::Options::power(power),
            _ => return Err(misuse("give either snr or power")),
        };
        options.symbols = self.get("symbols")?;
        options.errors = self.get("errors")?;
        options.seed = self.get("seed")?;
        options.engine = self.get("engine")?;
        options.threads = self.get("threads")?;
        options.target_ber = self.get("target_ber")?;
        Ok(options)
    }

    pub fn cosim(&self) -> PyResult<cosim::Options> {
        let mut options = cosim::Options::default();
        options.simulator = self.get("simulator")?;
        options.frames = self.get("frames")?;
        options.snr_db = self.get("snr")?;
        options.trace = self.get("trace")?;
        options.rtl = self.get("rtl")?;
        options.force = self.get("force")?;
        Ok(options)
    }

    /// `sent` holds the reference, if that is an array.
    pub fn decode(&self, sent: Option<Vec<f64>>) -> PyResult<decode::Options> {
        let mut options = decode::Options::default();
        options.rate = match (self.get("samples_per_symbol")?, self.get("symbol_rate")?) {
            (Some(_), Some(_)) => {
                return Err(misuse("give samples_per_symbol or symbol_rate, not both"));
            }
            (samples, symbols) => Option::map(samples, Rate::SamplesPerSymbol)
                .or(Option::map(symbols, Rate::SymbolRateHz)),
        };
        let file = self.get::<Option<PathBuf>>("reference_file")?;
        let file = file.map(|path| Input::File(path, Selection::default()));
        let reference = sent.map(Input::Values).or(file).map(Sent::Reference);
        let reference = reference.or(self.get::<Option<String>>("pattern")?.map(Sent::Pattern));
        options.sent = match (reference, self.get("blind")?) {
            (Some(_), true) => return Err(misuse("a blind decoding takes no reference")),
            (None, true) => Sent::Unknown,
            (reference, false) => reference.unwrap_or_default(),
        };
        options.sample_rate_hz = self.get("sample_rate")?;
        options.train = self.get("train")?;
        options.passes = self.get("passes")?;
        options.as_built = self.get("as_built")?;
        options.engine = self.get("engine")?;
        Ok(options)
    }

    pub fn explore(&self) -> PyResult<explore::Options> {
        let mut options = explore::Options::target(self.get("target_ber")?);
        options.vary = self.get("vary")?;
        options.exhaustive = self.get("exhaustive")?;
        Ok(options)
    }

    /// What to explore on: the capture, or else the channel at one level.
    pub fn signal<'a>(
        &self,
        capture: Option<(&'a deeplane::Capture, &'a decode::Options)>,
    ) -> PyResult<explore::Signal<'a>> {
        match (capture, self.get("snr")?, self.get("power")?) {
            (Some((capture, options)), None, None) => {
                Ok(explore::Signal::Capture(capture, options))
            }
            (None, Some(snr), None) => Ok(explore::Signal::SnrDb(snr)),
            (None, None, Some(power)) => Ok(explore::Signal::PowerDbm(power)),
            _ => Err(misuse("give one of a capture, snr and power")),
        }
    }
}
