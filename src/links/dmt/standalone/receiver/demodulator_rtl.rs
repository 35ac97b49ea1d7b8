//! The hardware from the FFT's windows to the payload.

use std::rc::Rc;

use super::demapper_rtl;
use crate::dsp::symbol_timing::Stage;
use crate::hdl::{Builder, Fault, Lanes, Module, Value};
use crate::links::dmt::datapath::one_tap::OneTap;
use crate::links::dmt::datapath::receiver::analyze;
use crate::links::dmt::standalone::payload::packer_rtl;
use crate::links::dmt::standalone::plan::{Plan, Stages};
use crate::links::dmt::standalone::relay::Relay;
use crate::links::dmt::standalone::sequence::{self, TRAINING_LATENCY};
use crate::links::dmt::standalone::synchronizer::Synchronizer;
use crate::links::dmt::standalone::tracking::{self, Tracker};
use crate::links::dmt::standalone::{equalizer, training_check};
use crate::links::dmt::trellis::former_rtl;

pub fn build(plan: &Plan) -> Result<Rc<Module>, Fault> {
    let Plan { inner, stages, tracker, .. } = plan;
    let mut m = Builder::new(
        "demodulator",
        "DMT demodulator. Its words are those of the FFT's windows, one after another.",
    );
    m.dimension("lane", inner.lanes);
    let samples = m.inputs("samples", inner.converter, inner.lanes, 0, "consecutive samples");
    let index = m.input("index", plan.index(), 0, "the symbol's number in its frame, or 0");
    let slips =
        m.input("slips", Synchronizer::SLIPS, 0, "the samples by which its window has slipped");
    let carry = |m: &mut Builder, name: &str, value: &Value, to: Stage| {
        Relay::new(inner.start(), to).place(m, name, value)
    };
    let slots = analyze(&mut m, inner, &samples)?;

    m.section("The tracking loop, on the corrections that earlier symbols gave.");
    let corrections = ["training_correction", "payload_correction"]
        .map(|name| m.feedback(name, Tracker::CORRECTION, 1, stages.tracker.age));
    let inputs: [(&str, &dyn Lanes); 4] = [
        ("index", &carry(&mut m, "tracked_index", &index, stages.tracker)?),
        ("slips", &carry(&mut m, "tracked_slips", &slips, stages.tracker)?),
        ("training_correction", corrections[0].value()),
        ("payload_correction", corrections[1].value()),
    ];
    let module = tracking::rtl::tracker(tracker, plan.index(), stages.tracker.timing)?;
    let tracked = m.instance("loop_filter", &module, stages.tracker.age, &inputs);
    let wanted = stages.slips.place(&mut m, "slips", tracked.one("wanted_slips"))?;
    m.output(
        "wanted_slips",
        Synchronizer::SLIPS,
        &wanted,
        stages.slips.to.age,
        "where the windows should be",
    );
    let module = tracking::rtl::derotator(&plan.derotator, stages.tracked.timing)?;
    let inputs: [(&str, &dyn Lanes); 2] = [("residue", tracked.one("residue")), ("values", &slots)];
    let derotated = m.instance("derotator", &module, stages.tracked.age, &inputs);

    m.section("Train the equaliser, and check that the training is there.");
    let trained_index = carry(&mut m, "trained_index", &index, training_stage(stages))?;
    let (equalized, of_training, verdict) =
        train(&mut m, plan, &derotated["derotated"], &trained_index)?;

    m.section("Undo the precoder, and decide.");
    let values = inner.precode(&mut m, true, &equalized, stages.equalized)?;
    let (module, age) = (demapper_rtl::build(plan)?, stages.decoded.age - OneTap::DEMAPPER_LEAD);
    let mut labels =
        m.instance("demapper", &module, age, &[("values", &values)])["labels"].to_vec();
    let values = m.align_all(&values, stages.decided.age + 1);
    let of_payload = detect(&mut m, plan, 1, [&labels, &values], stages.decided)?;
    for (which, feedback) in corrections.into_iter().enumerate() {
        let (name, correction) = (plan.detectors[which].name, [&of_training, &of_payload][which]);
        let relayed = stages.corrections[which].place(&mut m, name, correction)?;
        m.close(feedback, &[relayed], 0);
    }
    if let Some(block) = &plan.modem.trellis {
        let module = former_rtl::in_line(block, inner.slot_lanes(), stages.decided.timing)?;
        let former = m.instance("former", &module, stages.decided.age, &[("labels", &labels)]);
        labels = former["payload"].to_vec();
    }

    m.section("Deliver the payload of a frame whose training has passed.");
    let inputs: [(&str, &dyn Lanes); 3] = [
        ("is_real", &stages.verdict.place(&mut m, "verdict", &verdict)?),
        ("index", &carry(&mut m, "packed_index", &index, stages.packer)?),
        ("labels", &labels),
    ];
    let module =
        packer_rtl::build(&plan.layout, (plan.index(), inner.lanes), stages.packer.timing)?;
    m.final_instance("packer", &module, stages.packer.age, &inputs);
    m.finish()
}

/// Where the training's generator takes its index: the equaliser wants the signs a clock late.
fn training_stage(stages: &Stages) -> Stage {
    stages.derotated.after(0, 1).before(TRAINING_LATENCY)
}

/// The equalised `values`, the training's correction for the loop, and its check's verdict.
fn train(
    m: &mut Builder,
    plan: &Plan,
    values: &[Value],
    index: &Value,
) -> Result<(Vec<Value>, Value, Value), Fault> {
    let (Stages { derotated, equalized, .. }, stage) = (plan.stages, training_stage(&plan.stages));
    let module = sequence::training(plan, ("rx", plan.tracker.training.start), stage.timing)?;
    let signs = m.instance("training", &module, stage.age, &[("index", index)])["signs"].to_vec();
    let module = equalizer::rtl::build(&plan.equalizer, plan.index(), derotated.timing)?;
    let inputs: [(&str, &dyn Lanes); 3] =
        [("values", &values), ("index", &m.align(index, derotated.age)), ("signs", &signs)];
    let age = derotated.age - plan.equalizer.lead();
    let values = m.instance("equalizer", &module, age, &inputs)["equalized"].to_vec();

    let labels = m.align_all(&signs, equalized.age - 1);
    let correction = detect(m, plan, 0, [&labels, &values], equalized.before(1))?;
    let inputs: [(&str, &dyn Lanes); 3] = [
        ("values", &values),
        ("index", &m.align(index, equalized.age)),
        ("signs", &m.align_all(&signs, equalized.age)),
    ];
    let check = m.instance("training_check", &training_check::build(plan)?, equalized.age, &inputs);
    Ok((values, correction, check.one("passes").clone()))
}

/// The correction from detector number `which`, whose labels are at this `stage`.
fn detect(
    m: &mut Builder,
    plan: &Plan,
    which: usize,
    [labels, values]: [&[Value]; 2],
    stage: Stage,
) -> Result<Value, Fault> {
    let block = &plan.detectors[which];
    let inputs: [(&str, &dyn Lanes); 2] = [("labels", &labels), ("values", &values)];
    let module = tracking::rtl::detector(block, stage.timing)?;
    Ok(m.instance(block.name, &module, stage.age, &inputs).one("correction").clone())
}
