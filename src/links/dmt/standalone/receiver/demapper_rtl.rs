//! The hardware of the de-mapper, with the design's own thresholds.

use std::rc::Rc;

use crate::dsp::symbol_timing::by_position;
use crate::hdl::{Builder, Fault, Module, Value};
use crate::links::dmt::datapath::one_tap::OneTap;
use crate::links::dmt::datapath::one_tap::rtl::{LABELS, VALUES, decide};
use crate::links::dmt::standalone::plan::Plan;

pub fn build(plan: &Plan) -> Result<Rc<Module>, Fault> {
    let (block, table) = (plan.inner.one_tap(), plan.modem.default_table());
    let mut m = Builder::new(
        "qam_demapper",
        "QAM de-mapper. Each axis of each slot has the thresholds of its own constellation.",
    );
    m.dimension("lane", block.lanes);
    let values = m.inputs("values", block.word, 2 * block.lanes, OneTap::DEMAPPER_LEAD, VALUES);
    let position = plan.stages.decoded.timing.position(&mut m, "position", 0);
    let thresholds = m.each("lane", 0..block.lanes, |m, lane| {
        let entry = |word: usize| table.get(word * block.lanes + lane).unwrap_or(&table[0]);
        m.each("number", 0..2 * block.thresholds(), |m, number| {
            let at = |word: usize| entry(word).thresholds[number];
            let threshold = by_position(m, "entry", &position, block.word.frac(), at);
            Value::named(
                &format!("THRESHOLD{}", number % block.thresholds()),
                threshold,
                "a magnitude",
            )
        })
    });
    let labels = decide(&mut m, &values, &thresholds.concat());
    let age = OneTap::DEMAPPER_LEAD + OneTap::DEMAPPER_LATENCY;
    m.outputs("labels", block.label(), &labels, age, LABELS);
    m.finish()
}
