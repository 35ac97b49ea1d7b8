//! The hardware of the stand-alone transmitter.

use std::rc::Rc;

use super::Sending;
use crate::dsp::symbol_timing::{Stage, SymbolTiming, by_position};
use crate::hdl::{Builder, Fault, Lanes, Module, Table, Value};
use crate::links::dmt::datapath::one_tap::rtl::{LABELS, VALUES};
use crate::links::dmt::datapath::transmitter::synthesize;
use crate::links::dmt::standalone::payload::{Layout, unpacker_rtl};
use crate::links::dmt::standalone::plan::Plan;
use crate::links::dmt::standalone::sequence::{self, TRAINING_LATENCY};
use crate::links::dmt::trellis::{bank_rtl, level};
use crate::numeric::{Format, Overflow, Rounding};

const BIT: Format = Format::BIT;

pub fn build(plan: &Plan) -> Result<Rc<Module>, Fault> {
    let (path, Plan { layout, sending, .. }) = (&plan.modem.path, plan);
    let mut m = path.top(
        "tx",
        "Stand-alone DMT transmitter. From reset it sends frames of training and payload without \
         a gap, since a DAC cannot wait, and takes the payload's words as it needs them.",
    );
    m.run_freely();
    m.parameter("frame", plan.frame_in_words());
    let age = Layout::TAKEN_AGE;
    let data = m.inputs("s_axis_tdata", BIT, layout.word_bits, age, "payload, the earliest lowest");
    let stand_in = if layout.is_scrambled { "the test pattern goes" } else { "zeros go" };
    let valid = m.input("s_axis_tvalid", BIT, age, &format!("it is there; else {stand_in}"));

    m.section("From words of payload to each slot's amplitudes.");
    let index = count_symbols(&mut m, "taken", plan, path.start());
    let module = unpacker_rtl::build(layout, plan.index(), path.start().timing)?;
    let inputs: [(&str, &dyn Lanes); 3] = [("index", &index), ("data", &data), ("valid", &valid)];
    let unpacker = m.instance("unpacker", &module, 0, &inputs);
    m.output("s_axis_tready", BIT, unpacker.one("ready"), age, "this clock takes a word");
    let mut labels = unpacker["labels"].to_vec();
    if let Some(bank) = &sending.bank {
        let (module, age) = (bank_rtl::build(bank)?, Layout::UNPACKED_AGE);
        labels = m.instance("shapers", &module, age, &[("payload", &labels)])["shaped"].to_vec();
    }
    let Stage { timing, age } = sending.shaped;
    let mapper = m.instance("mapper", &mapper(plan, timing)?, age, &[("labels", &labels)]);
    let mapped = sending.shaped.after(0, Sending::MAPPER_LATENCY);
    let values = path.precode(&mut m, false, &mapper["amplitudes"], mapped)?;

    m.section("The training takes the payload's place behind the precoder.");
    let (precoded, stage) = (sending.precoded, sending.precoded.before(TRAINING_LATENCY));
    let index = count_symbols(&mut m, "precoded", plan, stage);
    let module = sequence::training(plan, ("tx", 0), stage.timing)?;
    let training = m.instance("training", &module, stage.age, &[("index", &index)]);
    let symbols = Value::named("TRAINING", layout.training, "symbols of training");
    let is_training = m.register("is_training", index.less_than(symbols));
    let is_training = m.align(&is_training, precoded.age);
    let part = Value::named_raw("TRAINING_PART", sending.training_part, path.word.frac(), "I or Q");
    let chosen = training["signs"].iter().zip(values);
    let chosen = chosen.map(|(sign, value)| is_training.select(sign.select(-&part, &part), value));
    let values = m.registers("slot_value", chosen);
    synthesize(&mut m, path, &values, precoded.after(0, 1))?;

    let Stage { timing, age } = sending.sent.before(1);
    let frame = SymbolTiming { period: timing.period * plan.synchronizer.symbols, ..timing };
    let opens = frame.position(&mut m, "in_frame", age).equals(0);
    let opens = opens & timing.has_begun(&mut m, "frames_have_begun", age);
    let opens = m.cleared_register("opens_frame", opens);
    m.output("frame_start", BIT, &opens, age + 1, "these are a frame's first samples");
    m.finish()
}

/// The number in its frame of the symbol at a `stage`.
fn count_symbols(m: &mut Builder, name: &str, plan: &Plan, stage: Stage) -> Value {
    let (Stage { timing, age }, symbols) = (stage, plan.synchronizer.symbols);
    let before = timing.lag.div_ceil(timing.period);
    let ends = timing.position(m, &format!("{name}_position"), age).equals(timing.last());
    let first = before.next_multiple_of(symbols) - before;
    let [index, _] = m.modulo_counter(&format!("{name}_index"), symbols, first, &ends, age);
    index
}

fn mapper(plan: &Plan, timing: SymbolTiming) -> Result<Rc<Module>, Fault> {
    let (path, Sending { steps, step_frac, .. }) = (&plan.modem.path, &plan.sending);
    let (slots, lanes, label) = (path.slots(), path.slot_lanes(), plan.layout.label);
    let mut m = Builder::new(
        "qam_mapper",
        "QAM mapper. A label stands for an odd number, and each slot has its own step to multiply \
         that by, so slots may differ in their constellation and their power.",
    );
    m.dimension("axis", 2 * lanes);
    let labels = m.inputs("labels", label, 2 * lanes, 0, LABELS);
    let position = timing.position(&mut m, "position", 0);
    let levels = Table::new("level_of", label, 0, |label| level(label as u8));
    let amplitudes = m.each("axis", labels.iter().enumerate(), |m, (axis, label)| {
        // An empty slot's step is never used, and a copy of another's costs no logic.
        let subcarrier = |word: usize| slots.get(word * lanes + axis / 2).copied().flatten();
        let step_at = |word: usize| steps[subcarrier(word).unwrap_or(0)][axis % 2];
        let step = by_position(m, "step", &position, *step_frac, step_at);
        let level = m.register("level", levels.at(label));
        let exact = m.register("exact", level * Value::named("STEP", step, "half a level spacing"));
        let exact = m.align(&exact, Sending::MAPPER_LATENCY - 1);
        m.register("amplitude", exact.narrow(path.word, Rounding::NearestEven, Overflow::Saturate))
    });
    m.outputs("amplitudes", path.word, &amplitudes, Sending::MAPPER_LATENCY, VALUES);
    m.finish()
}
