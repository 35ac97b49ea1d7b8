//! The hardware that steers the data path through bursts, wired as in the diagram of [`super`].

use std::rc::Rc;

use super::{Plan, burst_control, burst_meter};
use crate::dsp::prbs;
use crate::hdl::{Builder, Fault, Lanes, Module, Value, strided};
use crate::links::pam::framing::frames::rtl::deliver;
use crate::links::pam::front_end::{Normalizer, reciprocal};
use crate::links::pam::receiver::register_ports;
use crate::links::pam::receiver::rtl::{self, Scheduled};
use crate::links::pam::timing::feedforward::rtl::lacks_tone;
use crate::links::pam::{Receiver, sync};

/// Everything behind timing recovery.
pub fn core(
    mut m: Builder,
    rx: &Receiver,
    plan: &Plan,
    values: &[Value],
) -> Result<Rc<Module>, Fault> {
    let (ages, finding) = (rx.timeline(), plan.finding());
    let register_ports = register_ports::Inputs::declare(&mut m, rx);

    m.section("Beside the data path: measure the signal and find the header.");
    let on_time = strided(values, plan.group - 1, plan.group);
    let module = burst_meter::rtl::build(&plan.meter)?;
    let meter = m.instance("burst_meter", &module, 0, &[("values", &on_time)]);
    let inputs = [("slices", &&meter["slices"] as _), ("phase", &Value::from(0) as _)];
    let sync = m.instance("sync", &sync::rtl::build(&plan.sync)?, finding.input, &inputs);
    let [found, certain, inverted, end_lane] = ["found", "certain", "inverted", "end_lane"]
        .map(|port| m.align_outside_srl(&format!("header_{port}"), sync.one(port), finding.output));
    let found = m.wire("is_header", found & certain);

    m.section("The settings of this burst: the preamble's mean, and the header's level.");
    let mean = m.earlier("preamble_mean", meter.one("mean"), plan.mean_lag);
    let mean = m.align_outside_srl("taken_mean", &mean, finding.output);
    let offset = m.hold("held_offset", &found, &mean, 0);
    let level = m.earlier("last_level", meter.one("level"), 1);
    let unity = Value::named("UNIT_GAIN", 1, "the gain after a reset");
    let size =
        reciprocal::rtl::build(&mut m, &plan.reciprocal, (&level, plan.meter.latency()), &unity);
    let size = m.align(&size, finding.output);
    let size = m.hold("gain_size", &found, &size, 1 << Normalizer::GAIN.frac());
    let inverted = m.hold("held_invert", &found, &inverted, 0);
    let gain = m.register("signed_gain", inverted.select(-&size, &size));
    let inverted = m.cleared_register("is_inverted", inverted);

    m.section("Follow the burst.");
    let level = m.align_outside_srl("taken_level", &level, finding.output);
    let lacks_tone = lacks_tone(&mut m, rx, finding.output);
    let inputs: [(&str, &dyn Lanes); 4] = [
        ("found", &found),
        ("end_lane", &end_lane),
        ("level", &level),
        ("lacks_tone", &lacks_tone),
    ];
    let module = burst_control::rtl::build(&plan.control)?;
    let control = m.instance("burst_control", &module, finding.output, &inputs);
    let inputs = [("load", &found as _), ("end_lane", &end_lane as _)];
    let prbs = m.instance("prbs", &prbs::rtl::build(&plan.prbs)?, finding.output, &inputs);

    m.section("The data path. Its symbols wait for their own settings.");
    let values = m.each("value", values, |m, value| {
        let waited = m.align(value, ages.downsampler.input);
        m.earlier("held", &waited, plan.held_words as u32)
    });
    let downsampler = rtl::downsample(&mut m, rx, &values, [&(plan.group - 1).into(), &offset])?;
    let [restart, adapt, acquiring, last] = ["restart", "adapt", "acquiring", "last"]
        .map(|port| m.align(control.one(port), ages.early));
    let payload = m.each_lane("is_payload", control["payload"].to_vec(), |m, name, mark| {
        m.align_outside_srl(&name, &mark, ages.demapper.input)
    });
    let schedule = Scheduled {
        restart: &restart,
        adapt: &adapt,
        known: None,
        others: &[("blind", &0.into()), ("acquiring", &acquiring)],
        payload: &payload,
        last: &last,
    };
    let symbols = (&downsampler["symbols"], &gain);
    let decided = rtl::decide(&mut m, rx, &register_ports, symbols, &schedule)?;

    m.section("Count the errors.");
    let age = ages.demapper.output;
    let [sent, payload] = [&prbs["codes"][..], &payload].map(|it| m.align_all(it, age));
    let last = m.align(&last, age);
    deliver(&mut m, rx, &decided, &sent, &payload, &last)?;

    let locked = m.align_outside_srl("is_locked", control.one("locked"), age);
    let flags = [
        (&locked, "a burst is being received"),
        (&inverted, "the last header was inverted"),
        (&locked, "the same as locked, since no burst has training"),
    ];
    rtl::show_status(&mut m, rx, [&downsampler, &decided.equalizer], flags);
    m.finish()
}
