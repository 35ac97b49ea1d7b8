//! The hardware of the DMT receiver.

use std::rc::Rc;

use super::Datapath;
use super::one_tap::{self, Entry, OneTap};
use super::reorder;
use crate::dsp::fft;
use crate::dsp::symbol_timing::{Stage, by_position};
use crate::hdl::{Builder, Fault, Lanes, Module, Value};
use crate::numeric::{Format, Overflow, Rounding};

const BIT: Format = Format::BIT;

/// With `defaults` as its table until it is told to use a loaded one.
pub fn build(plan: &Datapath, defaults: &[Entry]) -> Result<Rc<Module>, Fault> {
    let mut m = plan.top(
        "rx",
        "DMT receiver. Its first word after a reset opens a symbol's prefix. Software finds that \
         instant, estimates the channel and loads a table; without one it expects the transmitter's \
         own samples. Idle clocks may come anywhere, and change no result.",
    );
    m.enable_as("s_axis_tvalid");
    m.parameter(
        "latency",
        format!("{} clocks from a symbol's last sample to its last labels", plan.latency()),
    );
    let block = plan.one_tap();
    let samples = m.inputs("s_axis_tdata", plan.converter, plan.lanes, 0, "ADC samples");
    let use_loaded = m.setting("use_loaded", BIT, "use the loaded table, and not the design's");
    let load = m.setting("load_valid", BIT, "this clock writes an entry, even if it is idle");
    let slot =
        m.setting("load_slot", one_tap::rtl::slot_format(&block, defaults.len()), "its slot");
    let coefficient =
        m.settings("load_coefficient", block.coefficient(), 2, "its real and imaginary part");
    let loading: [(&str, &dyn Lanes); 3] =
        [("use_loaded", &use_loaded), ("load", &load), ("load_slot", &slot)];

    let slots = analyze(&mut m, plan, &samples)?;

    m.section("Equalise, undo the precoder, and decide.");
    let Stage { timing, age } = plan.at_slots().before(OneTap::EQUALIZER_LEAD);
    let module = one_tap::rtl::equalizer(&block, defaults, timing)?;
    let inputs = [&loading[..], &[("values", &slots), ("load_entry", &coefficient)]].concat();
    let values = m.instance("equalizer", &module, age, &inputs)["equalized"].to_vec();
    let equalized = plan.at_slots().after(0, OneTap::EQUALIZER_LATENCY);
    let values = plan.precode(&mut m, true, &values, equalized)?;
    let thresholds = (block.thresholds() > 0).then(|| {
        m.settings(
            "load_thresholds",
            block.threshold(),
            2 * block.thresholds(),
            "its thresholds, rising: those of I, then of Q",
        )
    });
    let mut inputs: Vec<(&str, &dyn Lanes)> = vec![("values", &values)];
    inputs.extend(
        thresholds.iter().flat_map(|it| loading.into_iter().chain([("load_entry", it as _)])),
    );
    let Stage { timing, age } = plan.after_precoder(equalized).before(OneTap::DEMAPPER_LEAD);
    let module = one_tap::rtl::demapper(&block, defaults, timing)?;
    let labels = m.instance("demapper", &module, age, &inputs)["labels"].to_vec();
    deliver(&mut m, plan, [&labels, &values]);
    m.finish()
}

/// From the ADC's `samples` to each slot's bin, at [`Datapath::at_slots`].
pub fn analyze(m: &mut Builder, plan: &Datapath, samples: &[Value]) -> Result<Vec<Value>, Fault> {
    m.section("From samples to slots. The FFT passes over any prefix.");
    let widen =
        |sample: &Value| sample.narrow(plan.word, Rounding::NearestEven, Overflow::Saturate);
    let samples = m.registers("widened", samples.iter().map(widen));
    let (transform, windows) = (plan.fft(false), plan.start().after(plan.prefix_words(), 0));
    let module = fft::rtl::build(&transform, windows.timing)?;
    let bins = m.instance("fft", &module, 0, &[("samples", &samples)])["spectrum"].to_vec();
    let Stage { timing, age } = windows.after(transform.lag(), transform.latency());
    let module = reorder::rtl::build("to_slots", &plan.reorder(false), timing)?;
    Ok(m.instance("reorder", &module, age, &[("values", &bins)])["reordered"].to_vec())
}

/// The output stream, with zeros in every slot that holds no subcarrier.
fn deliver(m: &mut Builder, plan: &Datapath, [labels, estimates]: [&[Value]; 2]) {
    m.section("The output stream.");
    let (slots, lanes, Stage { timing, age }) =
        (plan.slots(), plan.slot_lanes(), plan.receiver_delay());
    let position = timing.position(m, "position", age - 2);
    let has_begun = timing.has_begun(m, "has_begun", age - 1);
    let flag = |m: &mut Builder, name: &str, is_set: &dyn Fn(usize) -> bool| {
        let flag = by_position(m, &format!("{name}_due"), &position, 0, |word| is_set(word).into());
        m.wire(name, flag & &has_begun)
    };
    let is_used =
        |word: usize, lane: usize| slots.get(word * lanes + lane).is_some_and(Option::is_some);
    let marks = m.each("slot", 0..lanes, |m, lane| flag(m, "holds", &|word| is_used(word, lane)));
    let ends = flag(m, "ends", &|word| (word + 1) * lanes == slots.len());

    let estimates = m.align_all(estimates, age - 1);
    for (port, format, parts, meaning) in [
        ("m_axis_tdata", plan.one_tap().label(), labels, one_tap::rtl::LABELS),
        ("estimates", plan.word, &estimates, "what they were decided from"),
    ] {
        let shown = parts.iter().enumerate().map(|(part, value)| marks[part / 2].select(value, 0));
        let shown = m.each_lane(&format!("{port}_shown"), shown, Builder::cleared_register);
        m.outputs(port, format, &shown, age, meaning);
    }
    let (marks, ends) =
        (m.each_lane("mark", marks, Builder::strobe), m.strobe("ends_symbol", ends));
    m.output("m_axis_tvalid", BIT, &marks[0], age, "this beat holds subcarriers");
    m.outputs("m_axis_tuser", BIT, &marks, age, "this slot holds one");
    m.output("m_axis_tlast", BIT, &ends, age, "this beat ends a symbol");
}
