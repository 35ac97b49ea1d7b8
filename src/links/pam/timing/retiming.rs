//! The hardware that every kind of timing recovery has: the interpolator, the gearbox, and the core
//! behind them.

use std::rc::Rc;

use super::offset_meter::OffsetMeter;
use super::{Recovery, interpolator};
use crate::dsp::gearbox::{self, Gearbox};
use crate::hdl::{Builder, Fault, Lanes, Module, Outputs, Value};
use crate::links::pam::Receiver;
use crate::links::pam::receiver::register_ports;
use crate::links::pam::receiver::rtl::reference_inputs;
use crate::numeric::Format;

/// A word of samples with its sampling point, all of one age.
pub struct Sampled<'a> {
    pub samples: &'a [Value],
    pub position: &'a Value,
    pub count: &'a Value,
    pub age: u32,
}

/// Places `core` behind the interpolator and the gearbox, with these `further` inputs. Gives its
/// outputs, and whether it takes a word.
pub fn place_core(
    m: &mut Builder,
    (rx, recovery): (&Receiver, &dyn Recovery),
    register_ports: &register_ports::Inputs,
    Sampled { samples, position, count, age }: Sampled,
    core: &Rc<Module>,
    further: &[(&str, &dyn Lanes)],
) -> Result<(Outputs, Value), Fault> {
    let (block, gate) = (recovery.interpolator(), rx.timeline().gate);
    let inputs = [("samples", &samples as _), ("position", position as _)];
    let interpolator = m.instance("interpolator", &interpolator::rtl::build(&block)?, age, &inputs);
    let age = age + block.latency() - Gearbox::DATA_AGE;
    let count = m.align(count, age);
    let gearbox = m.instance(
        "gearbox",
        &gearbox::rtl::build(&recovery.gearbox())?,
        age,
        &[("values", &&interpolator["values"]), ("count", &count)],
    );

    m.section("The core runs on full words alone.");
    let (word, full) = (&gearbox["word"], gearbox.one("full"));
    let mut inputs = [&[("symbols", &word as _)], further].concat();
    let reference = rx.reference_port.then(|| reference_inputs(m, rx, gate));
    if let Some((codes, valid)) = &reference {
        inputs.extend([("reference_tdata", codes as _), ("reference_tvalid", valid as _)]);
        let meaning = "this word takes the reference";
        m.output("reference_tready", Format::BIT, full, gate, meaning);
    }
    let outputs =
        m.gated_instance("core", core, gate, full, &register_ports.with(|_| true, &inputs));
    Ok((outputs, full.clone()))
}

/// Makes the `outputs` of `core` the top module's, but for the `inner` ones, and adds the `offset`.
pub fn show(
    m: &mut Builder,
    (rx, recovery): (&Receiver, &dyn Recovery),
    (core, outputs): (&Module, &Outputs),
    inner: &[&str],
    offset: &Value,
) {
    let gate = rx.timeline().gate;
    for (name, format, meaning) in core.outputs().filter(|(name, ..)| !inner.contains(name)) {
        m.outputs(name, format, &outputs[name], gate + 1, meaning);
    }
    let (age, meaning) = (gate + recovery.offset_latency(), "how much faster the ADC's clock runs");
    let offset = m.align_outside_srl("shown_offset", offset, age);
    m.output("clock_offset_ppm", OffsetMeter::PPM, &offset, age, meaning);
}
