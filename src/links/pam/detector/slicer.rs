//! The slicer: each soft value against fixed thresholds, with no register.

use super::{Decisions, Detector, Shape, Signals};
use crate::dsp::Pam;
use crate::hdl::{Builder, Fault, Value};
use crate::numeric::{Format, Rounding};

pub struct Slicer(pub Shape);

impl Detector for Slicer {
    fn early_latency(&self) -> u32 {
        0
    }

    fn model(&self) -> Box<dyn super::Model> {
        Box::new(Model::new(&self.0))
    }

    fn build(
        &self,
        m: &mut Builder,
        soft: &[Value],
        _: &[Value],
        _: u32,
    ) -> Result<Signals, Fault> {
        let (Shape { pam, .. }, format) = (self.0, coarse(self.0.pam, self.0.soft));
        let (middle, frac) = (pam.levels / 2, format.frac());
        let upper = &thresholds(pam, format)[middle..];
        // The thresholds are symmetric, so the sign and the magnitude need half the comparisons.
        let early = m.each("lane", soft, |m, value| {
            let coarse = m.wire("sliced", value.round(frac, Rounding::Floor));
            let size = m.wire("sliced_size", coarse.rough_magnitude());
            let inner = slice(&size.wrapped(Format::unsigned(frac as u32, frac)), upper, 0);
            let rank = size.round(0, Rounding::Floor).equals(0).select(inner, middle - 1);
            let rank = m.wire("sliced_rank", rank);
            let level = coarse.is_negative().select(&rank ^ (middle - 1), &rank | middle);
            m.wire("decision", level.known_within(pam.format()))
        });
        Ok(Signals { decisions: Decisions { finals: early.clone(), early }, isi: Vec::new() })
    }
}

/// The golden model, which counts the thresholds that a value reaches.
#[derive(Clone, Debug)]
pub struct Model(Vec<i64>);

impl Model {
    pub fn new(shape: &Shape) -> Self {
        Self(raw_thresholds(shape.pam, shape.soft).collect())
    }

    pub fn level(&self, soft: i64) -> u8 {
        self.0.iter().filter(|&&at| soft >= at).count() as u8
    }
}

impl super::Model for Model {
    fn step(&mut self, soft: &[i64], _: &[i64], decisions: &mut Decisions<u8>) {
        decisions.early.iter_mut().zip(soft).for_each(|(level, &soft)| *level = self.level(soft));
        decisions.finals.copy_from_slice(&decisions.early);
    }
}

/// `format` at the scale of the thresholds. Rounding moves those by under 1% of the decision
/// margin, which costs no sensitivity and spares comparing the low bits.
fn coarse(pam: Pam, format: Format) -> Format {
    format.with_frac(format.frac().min(6 + pam.bits() as i32))
}

/// The amplitudes between the levels, as raw integers at the scale of `format`.
pub fn raw_thresholds(pam: Pam, format: Format) -> impl Iterator<Item = i64> {
    let coarse = coarse(pam, format);
    pam.thresholds().map(move |at| coarse.quantize(at) << (format.frac() - coarse.frac()))
}

/// The same as named constants.
pub fn thresholds(pam: Pam, format: Format) -> Vec<Value> {
    let named = |(level, raw)| {
        let (name, meaning) =
            (format!("THRESHOLD_{level}"), format!("the least value of level {level}"));
        Value::named_raw(&name, raw, format.frac(), &meaning)
    };
    (1..).zip(raw_thresholds(pam, format)).map(named).collect()
}

/// The level of `estimate`, counted from `lowest`, by binary search of `thresholds`.
pub fn slice(estimate: &Value, thresholds: &[Value], lowest: usize) -> Value {
    let middle = thresholds.len() / 2;
    let Some(threshold) = thresholds.get(middle) else { return lowest.into() };
    if (thresholds.len(), lowest) == (1, 0) {
        return estimate.at_least(threshold);
    }
    estimate.at_least(threshold).select(
        slice(estimate, &thresholds[middle + 1..], lowest + middle + 1),
        slice(estimate, &thresholds[..middle], lowest),
    )
}
