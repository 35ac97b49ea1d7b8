//! The hardware of the DMT transmitter.

use std::rc::Rc;

use super::Datapath;
use super::reorder::{self, Reorder};
use crate::dsp::fft::{self, Fft};
use crate::dsp::symbol_timing::Stage;
use crate::hdl::{Builder, Fault, Module, Value};
use crate::numeric::{Format, Overflow, Rounding};

const BIT: Format = Format::BIT;

pub fn build(plan: &Datapath) -> Result<Rc<Module>, Fault> {
    let mut m = plan.top(
        "tx",
        "DMT transmitter. From reset it sends symbols without a gap, since a DAC cannot wait. It \
         takes the amplitudes of each symbol's slots in the first words of its period; those that \
         are not there count as zero.",
    );
    m.run_freely();
    m.parameter("RMS amplitude of a slot", plan.amplitude() as f32);
    let data = m.inputs("s_axis_tdata", plan.word, plan.lanes, 0, "I, then Q, of each slot");
    let valid = m.input("s_axis_tvalid", BIT, 0, "they are there");

    m.section("Take the slots.");
    let position = plan.start().timing.position(&mut m, "position", 0);
    let zero = Value::constant(0, plan.word.frac());
    let values = m.wires("taken", data.iter().map(|part| valid.select(part, &zero)));
    let takes = position.less_than(Value::named("SLOT_WORDS", plan.slot_words(), "per symbol"));
    m.output("s_axis_tready", BIT, &takes, 0, "this clock takes a word of slots");

    let values = plan.precode(&mut m, false, &values, plan.start())?;
    synthesize(&mut m, plan, &values, plan.after_precoder(plan.start()))?;
    m.finish()
}

/// From the precoded `values` at this `stage` to the DAC's ports.
pub fn synthesize(
    m: &mut Builder,
    plan: &Datapath,
    values: &[Value],
    stage: Stage,
) -> Result<(), Fault> {
    m.section("From slots to samples.");
    let (order, transform) = (plan.reorder(true), plan.fft(true));
    let module = reorder::rtl::build("to_bins", &order, stage.timing)?;
    let bins = m.instance("reorder", &module, stage.age, &[("values", &values)]);
    let Stage { timing, age } = stage.after(order.lag(), Reorder::LATENCY).before(Fft::INPUT_AGE);
    let module = fft::rtl::build(&transform, timing)?;
    let samples = m.instance("ifft", &module, age, &[("spectrum", &&bins["reordered"])]);
    add_prefix(m, plan, &samples["samples"], plan.at_dac(stage));
    Ok(())
}

/// A symbol's last words pass straight through as its cyclic prefix; a delayed copy of it follows.
fn add_prefix(m: &mut Builder, plan: &Datapath, samples: &[Value], sent: Stage) {
    let (Stage { timing: leaving, age }, output_age) =
        (sent.before(Datapath::PREFIX_LATENCY), sent.age);
    m.section("Clip, and put the prefix first.");
    let clip = |sample: &Value| {
        sample.scaled(-plan.dac_shift()).narrow(
            plan.converter,
            Rounding::NearestEven,
            Overflow::Saturate,
        )
    };
    let codes = m.registers("clipped", samples.iter().map(clip));
    let shape = (plan.converter, plan.lanes);
    let waited =
        m.delay_loop("waiting", shape, plan.fft(true).words(), age + 1, |_, _| codes.clone());

    let position = leaving.position(m, "leaving", age);
    let prefix = Value::named("PREFIX_WORDS", plan.prefix_words(), "the cyclic prefix");
    let in_prefix = m.register("in_prefix", position.less_than(prefix));
    let (has_begun, zero) =
        (leaving.has_begun(m, "has_begun", age + 1), Value::constant(0, plan.converter.frac()));
    let chosen = codes
        .iter()
        .zip(waited)
        .map(|(new, old)| has_begun.select(in_prefix.select(new, old), &zero));
    let sent = m.each_lane("sent", chosen, Builder::cleared_register);
    let sending = m.cleared_register("sending", has_begun);
    m.outputs("m_axis_tdata", plan.converter, &sent, output_age, "DAC samples");
    m.output("m_axis_tvalid", BIT, &sending, output_age, "high from the first symbol's prefix on");
}
