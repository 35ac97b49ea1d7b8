//! The slicer: each soft value against fixed thresholds, with no register.

use super::{Decisions, Detector, Shape, Signals};
use crate::dsp::Pam;
use crate::hdl::{Builder, Fault, Value};
use crate::numeric::Format;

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
        let thresholds = thresholds(self.0.pam, self.0.soft);
        let early = m.wires("decision", soft.iter().map(|value| slice(value, &thresholds, 0)));
        Ok(Signals { decisions: Decisions { finals: early.clone(), early }, isi: Vec::new() })
    }
}

/// The golden model, which counts the thresholds that a value reaches.
#[derive(Clone, Debug)]
pub struct Model(Vec<i64>);

impl Model {
    pub fn new(shape: &Shape) -> Self {
        Self(shape.pam.thresholds().map(|at| shape.soft.quantize(at)).collect())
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

/// The amplitudes between the levels, at the scale of `format`.
pub fn thresholds(pam: Pam, format: Format) -> Vec<Value> {
    let named = |(level, at)| {
        let (name, meaning) =
            (format!("THRESHOLD_{level}"), format!("the least value of level {level}"));
        Value::named_raw(&name, format.quantize(at), format.frac(), &meaning)
    };
    (1..).zip(pam.thresholds()).map(named).collect()
}

/// The level of `estimate`, counted from `lowest`, by binary search of `thresholds`.
pub fn slice(estimate: &Value, thresholds: &[Value], lowest: usize) -> Value {
    let middle = thresholds.len() / 2;
    let Some(threshold) = thresholds.get(middle) else { return lowest.into() };
    estimate.at_least(threshold).select(
        slice(estimate, &thresholds[middle + 1..], lowest + middle + 1),
        slice(estimate, &thresholds[..middle], lowest),
    )
}
