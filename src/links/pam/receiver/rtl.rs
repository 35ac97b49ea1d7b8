//! The hardware of the receiver: its blocks, wired as in the diagram of [`super`].

use std::rc::Rc;

use super::{Receiver, register_ports};
use crate::dsp::counter::{self, Counter};
use crate::dsp::prbs;
use crate::fec::receive_path;
use crate::hdl::{Builder, Fault, Lanes, Module, Outputs, Value, strided};
use crate::links::pam::back_end::{demapper, packer};
use crate::links::pam::equalizer::mse_monitor::MseMonitor;
use crate::links::pam::front_end::{
    LevelEstimator, downsampler, level_estimator, normalizer, resampler, trim,
};
use crate::links::pam::sync;
use crate::links::pam::sync::frame_control::{self, FrameControl};
use crate::links::pam::timing::rtl::Probes;
use crate::links::pam::{equalizer, timing};
use crate::numeric::Format;

const BIT: Format = Format::BIT;

pub fn build(rx: &Receiver) -> Result<Rc<Module>, Fault> {
    let mut top = start(rx);
    let Some(plan) = &rx.tracking else {
        let samples = front_end(&mut top, rx)?;
        return core(top, rx, samples);
    };
    let mut m = Builder::new(
        "rx_core",
        "The receiver inside the timing loop. It is enabled for each full word of symbols.",
    );
    m.dimension("slot", rx.slots());
    let (format, values) = (rx.downsampler.sample(), rx.slots() * rx.downsampler.phases);
    let samples = m.inputs("symbols", format, values, 0, "a group of values for each symbol");
    timing::rtl::build(top, rx, plan, &core(m, rx, samples)?)
}

/// The ADC's port, and the resampler if there is one.
pub fn front_end(m: &mut Builder, rx: &Receiver) -> Result<Vec<Value>, Fault> {
    let samples = m.inputs("s_axis_tdata", rx.adc().sample, rx.word_samples(), 0, "ADC samples");
    let Some(block) = &rx.resampler else { return Ok(samples) };
    m.section("The matched filter.");
    let resampler = resampler::rtl::build(block)?;
    Ok(m.instance("resampler", &resampler, 0, &[("samples", &samples)])["phases"].to_vec())
}

/// Everything from the down-sampler on.
fn core(mut m: Builder, rx: &Receiver, samples: Vec<Value>) -> Result<Rc<Module>, Fault> {
    let ages = rx.timeline();
    let (lanes, symbol) = (rx.slots(), rx.frame.pam.format());
    let register_ports = register_ports::Inputs::declare(&mut m, rx);

    m.section("What was measured on the last header, for the front end.");
    let capture = m.feedback("capture", BIT, 1, ages.downsampler.input);
    let best_phase = m.feedback("best_phase", rx.downsampler.phase(), 1, ages.downsampler.input);
    let mean = m.feedback("mean", rx.estimator().mean(), 1, ages.downsampler.input);
    let level = m.feedback("level", LevelEstimator::LEVEL, 1, ages.downsampler.input);
    let invert = m.feedback("invert", BIT, 1, ages.downsampler.input);

    m.section("The schedule of the word at the slicer, which frame control made ahead of time.");
    let restart = m.feedback("restart", BIT, 1, ages.early);
    let adapt = m.feedback("adapt", BIT, 1, ages.early);
    let train = m.feedback("train", BIT, 1, ages.early);
    let payload = m.feedback("payload", BIT, lanes, ages.early);
    let last = m.feedback("last", BIT, 1, ages.early);
    let pattern = m.feedback("pattern", symbol, lanes, ages.early);
    let sent = if rx.reference_port {
        referenced(&mut m, rx, &pattern.lanes)
    } else {
        pattern.lanes.clone()
    };

    m.section("The data path.");
    let downsampler = m.instance(
        "downsampler",
        &downsampler::rtl::build(&rx.downsampler)?,
        ages.downsampler.input,
        &[("samples", &samples), ("capture", capture.value()), ("best_phase", best_phase.value())],
    );
    let normalizer = m.instance(
        "normalizer",
        &normalizer::rtl::build(&rx.normalizer())?,
        ages.downsampler.input,
        &[
            ("symbols", &&downsampler["symbols"]),
            ("capture", capture.value()),
            ("mean", mean.value()),
            ("level", level.value()),
            ("invert", invert.value()),
        ],
    );
    let (normalized, stride) = (&normalizer["normalized"], rx.equalizer_stride());
    let chosen = strided(normalized, stride - 1, stride);
    let equalizer = m.instance(
        "equalizer",
        &equalizer::rtl::build(&rx.equalizer)?,
        ages.equalizer.input,
        &register_ports.with(
            |port| port != "tune_header",
            &[
                ("symbols", &chosen),
                ("restart", restart.value()),
                ("adapt", adapt.value()),
                ("train", train.value()),
                ("sent", &sent),
            ],
        ),
    );
    let marks = m.align_all(&payload.lanes, ages.demapper.input);
    let end = m.align(last.value(), ages.demapper.input);
    let demapper = m.instance(
        "demapper",
        &demapper::rtl::build(&rx.demapper())?,
        ages.demapper.input,
        &[("decisions", &&equalizer["decisions"]), ("payload", &marks), ("last", &end)],
    );

    if let Some(plan) = &rx.tracking {
        let [train, adapt, restart] = [train.value(), adapt.value(), restart.value()];
        let decisions = &equalizer[equalizer::rtl::early_port(&rx.equalizer)];
        let probes = Probes { normalized, decisions, sent: &sent, train, adapt, restart };
        timing::rtl::detect(&mut m, rx, plan, &probes)?;
    }

    m.section("Count the errors.");
    let expected = m.align_all(&sent, ages.demapper.output);
    let counted = m.align_all(&payload.lanes, ages.demapper.output);
    let ended = m.align(last.value(), ages.demapper.output);
    deliver(&mut m, rx, &demapper, &expected, &counted, &ended)?;

    m.section("Beside the data path: measure the signal and find the header.");
    let estimator = m.instance(
        "level_estimator",
        &level_estimator::rtl::build(&rx.estimator())?,
        ages.downsampler.output,
        &[("sums", &&downsampler["sums"])],
    );
    let phase = m.align_outside_srl("sync_phase", estimator.one("phase"), ages.sync.output - 1);
    let sync = m.instance(
        "sync",
        &sync::rtl::build(&rx.synchronizer())?,
        ages.sync.input,
        &register_ports.with(
            |port| port == "tune_header",
            &[("slices", &&estimator["slices"]), ("phase", &phase)],
        ),
    );

    m.section("Follow the frame.");
    let (age, accept_age) = (ages.frame_control.input, ages.settings.input);
    let [found, certain, end_lane] =
        ["found", "certain", "end_lane"].map(|port| m.align(sync.one(port), age));
    let status =
        FrameControl::STATUS.map(|(port, _)| (port, m.align(equalizer.one(port), accept_age)));
    let signal_level = m.align_outside_srl("signal_level", estimator.one("level"), age);
    let mut inputs: Vec<(&str, &dyn Lanes)> = vec![
        ("found", &found),
        ("certain", &certain),
        ("end_lane", &end_lane),
        ("level", &signal_level),
    ];
    inputs.extend(status.iter().map(|(port, flag)| (*port, flag as _)));
    let frame_control =
        m.instance("frame_control", &frame_control::rtl::build(&rx.frame_control())?, age, &inputs);
    let late_end_lane = m.align(&end_lane, accept_age);
    let prbs = m.instance(
        "prbs",
        &prbs::rtl::build(&rx.prbs())?,
        accept_age,
        &[("load", frame_control.one("accept")), ("end_lane", &late_end_lane)],
    );

    m.section("Steer the words that are still to come.");
    let [raw_mean, inverted] =
        [estimator.one("mean"), sync.one("inverted")].map(|it| m.align(it, age));
    let [header_mean, header_level] = match rx.trim() {
        None => [raw_mean, signal_level],
        Some(block) => {
            let inputs = [
                ("end_lane", &end_lane),
                ("inverted", &inverted),
                ("mean", &raw_mean),
                ("level", &signal_level),
            ];
            let trim = m.instance(
                "trim",
                &trim::rtl::build(&block)?,
                age,
                &inputs.map(|(port, it)| (port, it as _)),
            );
            ["trimmed_mean", "trimmed_level"].map(|port| trim.one(port).clone())
        }
    };
    for (feedback, name, reading) in [
        (capture, "header_taken", frame_control.one("accept")),
        (best_phase, "header_phase", &phase),
        (mean, "header_mean", &header_mean),
        (level, "header_level", &header_level),
        (invert, "header_inverted", &inverted),
    ] {
        let reading = m.align_outside_srl(name, reading, ages.settings.output);
        m.close(feedback, &[reading], rx.settings_lag());
    }
    for (feedback, source) in [
        (restart, &frame_control["restart"]),
        (adapt, &frame_control["adapt"]),
        (train, &frame_control["train"]),
        (payload, &frame_control["payload"]),
        (last, &frame_control["last"]),
        (pattern, &prbs["codes"]),
    ] {
        m.close(feedback, source, rx.schedule_lag());
    }

    let status = ages.status;
    let (front, lock) = (ages.downsampler.output, age + FrameControl::LOCK_AGE);
    for (name, format, source, age, meaning) in [
        ("locked", BIT, &frame_control["locked"], lock, "training has confirmed the frame"),
        ("inverted", BIT, &normalizer["inverted"], front, "the last header was inverted"),
        (
            "sample_phase",
            rx.downsampler.phase(),
            &downsampler["phase"],
            front,
            "the sampling phase in use",
        ),
        (
            "decision_directed",
            BIT,
            &equalizer["decision_directed"],
            status,
            "the error fell far enough to adapt on decisions",
        ),
        (
            "error_power",
            MseMonitor::POWER,
            &equalizer["error_power"],
            status,
            "mean squared error; outer levels are 1",
        ),
    ] {
        m.outputs(name, format, source, age, meaning);
    }
    if rx.equalizer.has_registers {
        let (shown, meaning) = (&equalizer["coefficients"], "the weights, then the bias");
        m.outputs("coefficients", rx.equalizer.word(), shown, ages.coefficients, meaning);
    }
    m.finish()
}

/// The output stream and the counters, after any RS decoder. `sent`, `payload` and `last` have the
/// age of the de-mapper's codes.
fn deliver(
    m: &mut Builder,
    rx: &Receiver,
    demapper: &Outputs,
    sent: &[Value],
    payload: &[Value],
    last: &Value,
) -> Result<(), Fault> {
    let (codes, age) = (&demapper["codes"], rx.timeline().demapper.output);
    if let Some((block, receive_path)) = rx.correction() {
        let packer = m.instance(
            "packer",
            &packer::rtl::build(&block)?,
            age,
            &[("codes", &codes), ("payload", &payload), ("last", last)],
        );
        m.final_instance(
            "fec_receive",
            &receive_path::rtl::build(&receive_path)?,
            age + block.latency(),
            &[
                ("codes", &&packer["word"]),
                ("valid", packer.one("full")),
                ("first", packer.one("word_first")),
                ("last", packer.one("word_last")),
            ],
        );
        return Ok(());
    }

    let counter = m.instance(
        "counter",
        &counter::rtl::build(&rx.counter())?,
        age,
        &[("received", &codes), ("sent", &sent), ("payload", &payload), ("last", last)],
    );
    m.outputs("m_axis_tdata", rx.frame.pam.format(), codes, age, "Gray codes");
    for (name, source, meaning) in [
        ("m_axis_tvalid", "beat_valid", "this beat holds payload"),
        ("m_axis_tuser", "beat_marks", "this slot holds a payload symbol"),
        ("m_axis_tlast", "beat_last", "this beat ends a frame"),
    ] {
        m.outputs(name, BIT, &demapper[source], age, meaning);
    }
    for (name, meaning) in [
        ("bit_count", "payload bits since reset"),
        ("error_count", "those that differ from the PRBS"),
        ("frame_count", "frames delivered to their end"),
    ] {
        m.outputs(name, Counter::TOTAL, &counter[name], rx.timeline().counter.output, meaning);
    }
    Ok(())
}

/// The symbols that the reference port gave, and the `pattern` where it gave none.
fn referenced(m: &mut Builder, rx: &Receiver, pattern: &[Value]) -> Vec<Value> {
    let (lanes, lead, age) = (rx.slots(), rx.equalizer.lead(), rx.timeline().early);
    let (codes, valid) = reference_inputs(m, rx, 0);

    m.section("The reference waits for its symbols to pass the look-ahead taps.");
    let (codes, valid) = (m.align_all(&codes, age), m.align(&valid, age));
    let codes = m.window("recent_reference", &codes, lead, age);
    let valid = m.window("recent_valid", &vec![valid; lanes], lead, age);
    m.wires("sent", (0..lanes).map(|lane| valid[lane].select(&codes[lane], &pattern[lane])))
}

/// The reference port's codes, and their valid.
pub fn reference_inputs(m: &mut Builder, rx: &Receiver, age: u32) -> (Vec<Value>, Value) {
    let meaning = "Gray codes sent for the symbols that this word completes";
    let codes = m.inputs("reference_tdata", rx.frame.pam.format(), rx.slots(), age, meaning);
    (codes, m.input("reference_tvalid", BIT, age, "expect them, and not the PRBS"))
}

fn start(rx: &Receiver) -> Builder {
    let mut m = Builder::new(
        "rx",
        "Deeply parallel PAM receiver. It needs a reset and nothing else: each header sets the \
         sampling phase, DC offset, gain and polarity, and the training that follows it sets the \
         taps. Idle clocks may come anywhere, and change no result.",
    );
    let frame = &rx.frame;
    m.enable_as("s_axis_tvalid");
    m.dimension("lane", rx.lanes());
    m.parameter("levels", frame.pam.levels);
    m.parameter("samples per symbol", rx.adc().samples_per_symbol);
    m.parameter("equaliser taps", rx.equalizer.taps);
    m.parameter("frame", frame);
    if rx.tracking.is_some() {
        m.parameter("timing", "tracked; the core's outputs have further ages, in its own words");
    }
    let (latency, wait) = (rx.latency(), rx.look_ahead_words());
    m.parameter(
        "latency",
        format!("{latency} clocks in the worst lane, {wait} of them for look-ahead"),
    );
    m.parameter("counter latency", format!("{} clocks", rx.counter_latency()));
    m
}
