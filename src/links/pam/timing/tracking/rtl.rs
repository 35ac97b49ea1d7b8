//! The hardware of the timing loop, wired as in the diagram of [`super`].

use std::rc::Rc;

use super::error_detector::{self, Method};
use super::{Tracking, loop_filter, precursor};
use crate::hdl::{Builder, Fault, Lanes, Module, Value, strided};
use crate::links::pam::receiver::register_ports;
use crate::links::pam::receiver::rtl::front_end;
use crate::links::pam::timing::Recovery;
use crate::links::pam::timing::retiming::{self, Sampled};
use crate::links::pam::{Receiver, equalizer};
use crate::numeric::Format;

/// The core's outputs that the loop alone reads.
const ERROR: &str = "timing_error";
const RESTART: &str = "timing_restart";
const SLIP: &str = "timing_slip";

/// Puts the loop around `core`, in the top module `m`.
pub fn build(
    mut m: Builder,
    rx: &Receiver,
    tracking: &Tracking,
    core: &Rc<Module>,
) -> Result<Rc<Module>, Fault> {
    let (front, gate) = (rx.timeline().resampler.output, rx.timeline().gate);
    let samples = front_end(&mut m, rx)?;
    let register_ports = register_ports::Inputs::declare(&mut m, rx);

    m.section("Sample each symbol where the loop says, and pack the symbols into full words.");
    let position = m.feedback("position", tracking.interpolator.position(), 1, front);
    let count = m.feedback("count", tracking.gearbox().count(), 1, front);
    let sampled =
        Sampled { samples: &samples, position: position.value(), count: count.value(), age: front };
    let (outputs, full) =
        retiming::place_core(&mut m, (rx, tracking), &register_ports, sampled, core, &[])?;

    m.section("Steer the words that are still to come.");
    let fresh = m.cleared_register("fresh", full);
    let mut inputs: Vec<(&str, &dyn Lanes)> =
        vec![("fresh", &fresh), ("error", outputs.one(ERROR)), ("restart", outputs.one(RESTART))];
    inputs.extend(tracking.precursor.map(|_| ("slip", outputs.one(SLIP) as _)));
    let module = loop_filter::rtl::build(&tracking.loop_filter, tracking.precursor.is_some())?;
    let loop_filter = m.instance("loop_filter", &module, gate + 1, &inputs);
    m.close(position, &loop_filter["position"], Tracking::LAG);
    m.close(count, &loop_filter["count"], Tracking::LAG);

    let (inner, offset) = ([ERROR, RESTART, SLIP], loop_filter.one("offset"));
    retiming::show(&mut m, (rx, tracking), (core, &outputs), &inner, offset);
    m.finish()
}

/// The core's signals that the timing error detector reads.
pub struct Probes<'a> {
    pub normalized: &'a [Value],
    pub decisions: &'a [Value],
    /// Whether the word's symbols are known, and their Gray codes; `None` if they never are.
    pub known: Option<(&'a Value, &'a [Value])>,
    pub adapt: &'a Value,
    pub restart: &'a Value,
}

/// Adds the timing error detector to the core `m`. Its output is zero unless the taps adapt, so
/// noise between frames does not move the loop.
pub fn detect(
    m: &mut Builder,
    rx: &Receiver,
    tracking: &Tracking,
    probes: &Probes,
) -> Result<(), Fault> {
    let Probes { normalized, decisions, known, adapt, restart } = *probes;
    let (block, age) = (rx.timing_error_detector(tracking.method), rx.timing_age(tracking.method));
    let (start, stride) =
        (rx.error_detector_stage(block.method).input, normalized.len() / block.lanes);
    let every = |first: usize| strided(normalized, first, stride);

    m.section("The timing error, from the equaliser's input.");
    let (values, guides) = match block.method {
        Method::Gardner => (every(0), every(1)),
        Method::MuellerMuller => {
            let index_of = equalizer::rtl::index_of_code(block.pam);
            let level = |(lane, decision): (usize, &Value)| match known {
                Some((train, sent)) => train.select(index_of.at(&sent[lane]), decision),
                None => decision.clone(),
            };
            let levels = m.registers("known_level", decisions.iter().enumerate().map(level));
            (m.align_all(&every(stride - 1), start), levels)
        }
    };
    let module = error_detector::rtl::build(&block)?;
    let detector = m.instance(
        "timing_error_detector",
        &module,
        start,
        &[("values", &values), ("guides", &guides)],
    );
    let [error, adapt, restart] =
        [detector.one("error"), adapt, restart].map(|value| m.align(value, age - 1));
    let weighted = error.times_constant(tracking.weight, Tracking::WEIGHT_FRAC);
    let error = m.cleared_register("gated_error", adapt.select(weighted, 0));
    let restart = m.cleared_register("fresh_start", restart);
    m.output(ERROR, tracking.loop_filter.error, &error, age, "positive when sampling is early");
    m.output(RESTART, Format::BIT, &restart, age, "acquisition starts afresh");

    let Some((check, (train, sent))) = tracking.precursor.as_ref().zip(known) else {
        return Ok(());
    };
    m.section("Whether the loop has settled on the later of two paths.");
    let signs: Vec<Value> = sent.iter().map(|code| code.bit(block.pam.bits() - 1)).collect();
    let training = m.wire("trains", train & probes.adapt);
    let module = precursor::rtl::build(check, rx.timeline().early - start)?;
    let inputs = [("values", &guides as _), ("signs", &signs as _), ("training", &training as _)];
    let slip = m.instance("precursor", &module, start, &inputs).one("slip").clone();
    m.output(SLIP, Format::BIT, &slip, rx.slip_age(check), "sample one symbol earlier");
    Ok(())
}
