//! The slicer: each soft value against the thresholds between the levels, with no register.

use super::{Decisions, Detector, Learnt, Shape, Signals};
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
        learnt: Learnt<Value>,
        age: u32,
    ) -> Result<Signals, Fault> {
        let early = match self.0.learns_levels {
            true => {
                let thresholds = m.registers("threshold[level]", midpoints(learnt.levels));
                let thresholds = m.align_all(&thresholds, age);
                m.each("lane", soft, |m, value| {
                    let coarse = value.round(thresholds[0].format().frac(), Rounding::Floor);
                    let coarse = m.wire("sliced", coarse);
                    m.wire("decision", slice(&coarse, &thresholds))
                })
            }
            false => self.slice_evenly(m, soft),
        };
        let decisions = Decisions { finals: early.clone(), early };
        Ok(Signals { soft: soft.to_vec(), decisions, isi: Vec::new() })
    }
}

impl Slicer {
    /// Even thresholds are symmetric, so the sign and the magnitude need half the comparisons.
    fn slice_evenly(&self, m: &mut Builder, soft: &[Value]) -> Vec<Value> {
        let (Shape { pam, .. }, format) = (self.0, coarse(self.0.pam, self.0.soft));
        let (middle, frac) = (pam.levels / 2, format.frac());
        let upper = &thresholds(pam, format)[middle..];
        m.each("lane", soft, |m, value| {
            let coarse = m.wire("sliced", value.round(frac, Rounding::Floor));
            let size = m.wire("sliced_size", coarse.rough_magnitude());
            let inner = slice(&size.wrapped(Format::unsigned(frac as u32, frac)), upper);
            let rank = size.round(0, Rounding::Floor).equals(0).select(inner, middle - 1);
            let rank = m.wire("sliced_rank", rank);
            let level = coarse.is_negative().select(&rank ^ (middle - 1), &rank | middle);
            m.wire("decision", level.known_within(pam.format()))
        })
    }
}

/// The golden model, which counts the thresholds that a value reaches. It also knows the levels.
#[derive(Clone, Debug)]
pub struct Model {
    shape: Shape,
    pub thresholds: Vec<i64>,
    /// At the scale of a weight.
    amplitudes: Vec<i64>,
}

impl Model {
    pub fn new(shape: &Shape) -> Self {
        let Shape { pam, word, soft, .. } = *shape;
        Self {
            shape: *shape,
            thresholds: raw_thresholds(pam, soft).collect(),
            amplitudes: (0..pam.levels as u8).map(|it| word.quantize(pam.amplitude(it))).collect(),
        }
    }

    /// Takes the learnt `levels`, if there are any.
    #[inline]
    pub fn follow(&mut self, levels: &[i64]) {
        let Shape { word, soft, mean, .. } = self.shape;
        for (threshold, pair) in self.thresholds.iter_mut().zip(levels.windows(2)) {
            *threshold = (pair[0] + pair[1]) << (soft.frac() - mean.frac() - 1);
        }
        for (amplitude, level) in self.amplitudes.iter_mut().zip(levels) {
            *amplitude = level << (word.frac() - mean.frac());
        }
    }

    pub fn level(&self, soft: i64) -> u8 {
        self.thresholds.iter().filter(|&&at| soft >= at).count() as u8
    }

    /// A `weight` times a `level`'s amplitude: see [`Dfe::isi_term`](super::dfe::Dfe::isi_term).
    #[inline]
    pub fn isi(&self, weight: i64, level: usize) -> i64 {
        let (shape, amplitude) = (&self.shape, self.amplitudes[level]);
        let sign = if shape.learns_levels { 1 } else { amplitude.signum() };
        sign * ((weight * amplitude * sign) >> (2 * shape.word.frac() - shape.soft.frac()))
    }
}

impl super::Model for Model {
    fn step(&mut self, soft: &mut [i64], learnt: Learnt<i64>, decisions: &mut Decisions<u8>) {
        self.follow(learnt.levels);
        decisions.early.iter_mut().zip(&*soft).for_each(|(level, &soft)| *level = self.level(soft));
        decisions.finals.copy_from_slice(&decisions.early);
    }
}

/// The thresholds between learnt `levels`.
pub fn midpoints(levels: &[Value]) -> impl Iterator<Item = Value> {
    levels.windows(2).map(|pair| Value::total(pair).scaled(-1))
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

/// The level of `estimate`, by binary search of `thresholds`.
fn slice(estimate: &Value, thresholds: &[Value]) -> Value {
    level_of(&Vec::from_iter(thresholds.iter().map(|it| estimate.at_least(it))), 0)
}

/// The level, counted from `lowest`, of a value that `reaches` these thresholds and no others.
pub fn level_of(reaches: &[Value], lowest: usize) -> Value {
    let middle = reaches.len() / 2;
    let Some(is_above) = reaches.get(middle) else { return lowest.into() };
    if (reaches.len(), lowest) == (1, 0) {
        return is_above.clone();
    }
    is_above.select(
        level_of(&reaches[middle + 1..], lowest + middle + 1),
        level_of(&reaches[..middle], lowest),
    )
}
