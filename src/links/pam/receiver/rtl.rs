//! The hardware of the receiver: its top module, and the data path that every framing has.

use std::rc::Rc;

use super::{Receiver, register_ports};
use crate::dsp::counter::{self, Counter};
use crate::hdl::{Builder, Fault, Lanes, Module, Outputs, Value, strided};
use crate::links::pam::back_end::demapper;
use crate::links::pam::equalizer;
use crate::links::pam::equalizer::mse_monitor::MseMonitor;
use crate::links::pam::framing::Headers;
use crate::links::pam::front_end::{downsampler, resampler, scaler};
use crate::links::pam::timing::tracking::{self, rtl::Probes};
use crate::numeric::Format;

const BIT: Format = Format::BIT;

pub fn build(rx: &Receiver) -> Result<Rc<Module>, Fault> {
    let mut top = start(rx);
    let Some(recovery) = &rx.recovery else {
        let samples = front_end(&mut top, rx)?;
        return rx.framing.core(top, rx, samples);
    };
    let mut m = Builder::new(
        "rx_core",
        "The receiver behind timing recovery. It is enabled for each full word of symbols.",
    );
    m.dimension("slot", rx.slots());
    let (format, values) = (rx.downsampler.sample(), rx.slots() * rx.downsampler.phases);
    let samples = m.inputs("symbols", format, values, 0, "a group of values for each symbol");
    recovery.build(top, rx, &rx.framing.core(m, rx, samples)?)
}

/// The ADC's port, and the resampler if there is one.
pub fn front_end(m: &mut Builder, rx: &Receiver) -> Result<Vec<Value>, Fault> {
    let samples = m.inputs("s_axis_tdata", rx.adc().sample, rx.word_samples(), 0, "ADC samples");
    let Some(block) = &rx.resampler else { return Ok(samples) };
    m.section("The matched filter.");
    let resampler = resampler::rtl::build(block)?;
    Ok(m.instance("resampler", &resampler, 0, &[("samples", &samples)])["phases"].to_vec())
}

/// The equaliser and the de-mapper, and any timing error detector beside them.
pub struct Decided {
    pub equalizer: Outputs,
    pub demapper: Outputs,
}

/// What the schedule says of the word at the slicer.
pub struct Scheduled<'a> {
    pub restart: &'a Value,
    pub adapt: &'a Value,
    /// Whether the word's symbols are known, and their Gray codes.
    pub known: Option<(&'a Value, &'a [Value])>,
    /// The equaliser's inputs that the framing alone has.
    pub others: &'a [(&'a str, &'a Value)],
    pub payload: &'a [Value],
    pub last: &'a Value,
}

/// The down-sampler, with the `phase` and the `offset` of the word at its input.
pub fn downsample(
    m: &mut Builder,
    rx: &Receiver,
    samples: &[Value],
    [phase, offset]: [&Value; 2],
) -> Result<Outputs, Fault> {
    let inputs: [(&str, &dyn Lanes); 3] =
        [("samples", &samples), ("phase", phase), ("offset", offset)];
    let (module, age) =
        (downsampler::rtl::build(&rx.downsampler)?, rx.timeline().downsampler.input);
    Ok(m.instance("downsampler", &module, age, &inputs))
}

/// The data path from the down-sampler's `symbols` and their `gain` on.
pub fn decide(
    m: &mut Builder,
    rx: &Receiver,
    register_ports: &register_ports::Inputs,
    (symbols, gain): (&[Value], &Value),
    schedule: &Scheduled,
) -> Result<Decided, Fault> {
    let &Scheduled { restart, adapt, known, others, payload, last } = schedule;
    let (ages, stride) = (rx.timeline(), rx.equalizer_stride());
    let normalized = &match rx.has_scaler() {
        true => {
            let (module, inputs) = (
                scaler::rtl::build(&rx.scaler())?,
                [("symbols", &symbols as _), ("gain", gain as _)],
            );
            m.instance("scaler", &module, ages.scaler.input, &inputs)["normalized"].to_vec()
        }
        false => Vec::new(),
    };
    let [chosen, scaled] = [symbols, normalized].map(|all| strided(all, stride - 1, stride));
    let mut inputs: Vec<(&str, &dyn Lanes)> =
        vec![("symbols", &chosen), ("gain", gain), ("restart", restart), ("adapt", adapt)];
    inputs.extend(rx.equalizer.takes_normalized().then_some(("normalized", &scaled as _)));
    inputs.extend(
        known.iter().flat_map(|(train, sent)| [("train", *train as _), ("sent", sent as _)]),
    );
    inputs.extend(others.iter().map(|&(port, flag)| (port, flag as _)));
    let equalizer = m.instance(
        "equalizer",
        &equalizer::rtl::build(&rx.equalizer)?,
        ages.equalizer.input,
        &register_ports.with(|port| port != "tune_header", &inputs),
    );
    let marks = m.align_all(payload, ages.demapper.input);
    let end = m.align(last, ages.demapper.input);
    let demapper = m.instance(
        "demapper",
        &demapper::rtl::build(&rx.demapper())?,
        ages.demapper.input,
        &[("decisions", &&equalizer["decisions"]), ("payload", &marks), ("last", &end)],
    );

    if let Some(plan) = &rx.tracking() {
        let decisions = &equalizer[equalizer::rtl::early_port(&rx.equalizer)];
        tracking::rtl::detect(
            m,
            rx,
            plan,
            &Probes { normalized, decisions, known, adapt, restart },
        )?;
    }
    Ok(Decided { equalizer, demapper })
}

/// The output stream, and the error counter with these `inputs` beside the de-mapper's codes.
/// `meanings` are those of the counts of bits, errors and frames.
pub fn deliver(
    m: &mut Builder,
    rx: &Receiver,
    Decided { equalizer, demapper }: &Decided,
    inputs: &[(&str, &dyn Lanes)],
    meanings: [&str; 3],
) -> Result<(), Fault> {
    let (codes, age) = (&demapper["codes"], rx.timeline().demapper.output);
    let inputs = [&[("received", &codes as _)], inputs].concat();
    let counter = m.instance("counter", &counter::rtl::build(&rx.counter())?, age, &inputs);
    m.outputs("m_axis_tdata", rx.equalizer.pam.format(), codes, age, "Gray codes");
    for (name, source, meaning) in [
        ("m_axis_tvalid", "beat_valid", "this beat holds payload"),
        ("m_axis_tuser", "beat_marks", "this slot holds a payload symbol"),
        ("m_axis_tlast", "beat_last", "this beat ends a frame"),
    ] {
        m.outputs(name, BIT, &demapper[source], age, meaning);
    }
    if rx.equalizer.has_soft_output {
        let meaning = "each slot's equalised sample; outer levels are 1";
        m.outputs("m_axis_soft", rx.equalizer.word(), &equalizer["equalized"], age, meaning);
    }
    for (name, meaning) in ["bit_count", "error_count", "frame_count"].into_iter().zip(meanings) {
        m.outputs(name, Counter::TOTAL, &counter[name], rx.timeline().counter.output, meaning);
    }
    Ok(())
}

/// The status ports. `flags` are `locked`, `inverted` and `decision_directed`, with their meanings.
pub fn show_status(
    m: &mut Builder,
    rx: &Receiver,
    [downsampler, equalizer]: [&Outputs; 2],
    [locked, inverted, decision_directed]: [(&Value, &str); 3],
) {
    let (ages, [lock, polarity, handover]) = (rx.timeline(), rx.framing.status_ages(rx));
    let phase = (downsampler.one("phase_in_use"), "the sampling phase in use");
    let power = (equalizer.one("error_power"), "mean squared error; outer levels are 1");
    for (name, format, (source, meaning), age) in [
        ("locked", BIT, locked, lock),
        ("inverted", BIT, inverted, polarity),
        ("sample_phase", rx.downsampler.phase(), phase, ages.downsampler.output),
        ("decision_directed", BIT, decision_directed, handover),
        ("error_power", MseMonitor::POWER, power, ages.status),
    ] {
        m.output(name, format, source, age, meaning);
    }
    if rx.equalizer.has_registers {
        let (shown, meaning) = (&equalizer["coefficients"], "the weights, then the bias");
        m.outputs("coefficients", rx.equalizer.word(), shown, ages.coefficients, meaning);
    }
}

/// The reference port's codes, and their valid.
pub fn reference_inputs(m: &mut Builder, rx: &Receiver, age: u32) -> (Vec<Value>, Value) {
    let meaning = "Gray codes sent for the symbols that this word completes";
    let codes = m.inputs("reference_tdata", rx.frame.pam.format(), rx.slots(), age, meaning);
    (codes, m.input("reference_tvalid", BIT, age, "expect them, and not the PRBS"))
}

fn start(rx: &Receiver) -> Builder {
    let Headers { receiver: purpose, parameter, .. } = rx.framing.headers(&rx.frame);
    let mut m = Builder::new("rx", purpose);
    m.enable_as("s_axis_tvalid");
    m.dimension("lane", rx.lanes());
    m.parameter("levels", rx.equalizer.pam.levels);
    m.parameter("samples per symbol", rx.adc().samples_per_symbol);
    m.parameter("equaliser taps", rx.equalizer.taps);
    m.parameter(parameter.0, parameter.1);
    if rx.recovery.is_some() {
        m.parameter("timing", "recovered; the core's outputs have further ages, in its own words");
    }
    let (latency, wait) = (rx.latency(), rx.look_ahead_words());
    m.parameter(
        "latency",
        format!("{latency} clocks in the worst lane, {wait} of them for look-ahead"),
    );
    m.parameter("counter latency", format!("{} clocks", rx.counter_latency()));
    m
}
