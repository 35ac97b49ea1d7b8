//! The hardware that steers the data path through frames, wired as in the diagram of
//! [`receiver`](crate::links::pam::receiver).

use std::rc::Rc;

use crate::dsp::prbs;
use crate::fec::receive_path;
use crate::hdl::{Builder, Fault, Lanes, Module, Outputs, Value};
use crate::links::pam::back_end::packer;
use crate::links::pam::front_end::{Normalizer, level_estimator, normalizer, trim};
use crate::links::pam::receiver::register_ports;
use crate::links::pam::receiver::rtl::{self, Decided, Scheduled, reference_inputs};
use crate::links::pam::sync::frame_control::{self, FrameControl};
use crate::links::pam::timing::feedforward::rtl::lacks_tone;
use crate::links::pam::{Receiver, sync};
use crate::numeric::Format;

const BIT: Format = Format::BIT;

/// Everything from the down-sampler on.
pub fn core(mut m: Builder, rx: &Receiver, samples: Vec<Value>) -> Result<Rc<Module>, Fault> {
    let ages = rx.timeline();
    let (lanes, symbol) = (rx.slots(), rx.frame.pam.format());
    let register_ports = register_ports::Inputs::declare(&mut m, rx);

    m.section("What was measured on the last header, for the front end.");
    let phase = m.feedback("phase", rx.downsampler.phase(), 1, ages.downsampler.input);
    let offset = m.feedback("offset", rx.downsampler.offset(), 1, ages.downsampler.input);
    let gain = m.feedback("gain", Normalizer::GAIN, 1, ages.equalizer.input);
    let inverted = m.wire("is_inverted", gain.value().is_negative());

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
    let downsampler = rtl::downsample(&mut m, rx, &samples, [phase.value(), offset.value()])?;
    let schedule = Scheduled {
        restart: restart.value(),
        adapt: adapt.value(),
        known: Some((train.value(), &sent)),
        others: &[],
        payload: &payload.lanes,
        last: last.value(),
    };
    let symbols = (&downsampler["symbols"], gain.value());
    let decided = rtl::decide(&mut m, rx, &register_ports, symbols, &schedule)?;
    let equalizer = &decided.equalizer;

    m.section("Count the errors.");
    let expected = m.align_all(&sent, ages.demapper.output);
    let counted = m.align_all(&payload.lanes, ages.demapper.output);
    let ended = m.align(last.value(), ages.demapper.output);
    deliver(&mut m, rx, &decided, &expected, &counted, &ended)?;

    m.section("Beside the data path: measure the signal and find the header.");
    let findings = Findings::of(&mut m, rx, &register_ports, &downsampler["sums"])?;

    m.section("Follow the frame.");
    let (age, accept_age) = (ages.frame_control.input, ages.trim.input);
    let lacks_tone = lacks_tone(&mut m, rx, accept_age);
    let status = FrameControl::STATUS.map(|(port, _)| {
        let flag = m.align(equalizer.one(port), accept_age);
        (port, if port == "diverged" { flag | &lacks_tone } else { flag })
    });
    let mut inputs: Vec<(&str, &dyn Lanes)> = vec![
        ("found", &findings.found),
        ("certain", &findings.certain),
        ("end_lane", &findings.end_lane),
        ("level", &findings.level),
    ];
    inputs.extend(status.iter().map(|(port, flag)| (*port, flag as _)));
    let frame_control =
        m.instance("frame_control", &frame_control::rtl::build(&rx.frame_control())?, age, &inputs);
    let late_end_lane = m.align(&findings.end_lane, accept_age);
    let prbs = m.instance(
        "prbs",
        &prbs::rtl::build(&rx.prbs())?,
        accept_age,
        &[("load", frame_control.one("accept")), ("end_lane", &late_end_lane)],
    );

    m.section("Steer the words that are still to come.");
    let normalizer = normalizer(&mut m, rx, &findings, frame_control.one("accept"))?;
    for (feedback, port) in [(phase, "phase"), (offset, "offset"), (gain, "gain")] {
        m.close(feedback, &normalizer[port], rx.settings_lag());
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

    let flags = [
        (frame_control.one("locked"), "training has confirmed the frame"),
        (&inverted, "the last header was inverted"),
        (equalizer.one("decision_directed"), "the error fell far enough to adapt on decisions"),
    ];
    rtl::show_status(&mut m, rx, [&downsampler, equalizer], flags);
    m.finish()
}

/// What the synchroniser and the level estimator tell frame control, at the age of its inputs.
struct Findings {
    found: Value,
    certain: Value,
    inverted: Value,
    end_lane: Value,
    phase: Value,
    mean: Value,
    level: Value,
}

impl Findings {
    fn of(
        m: &mut Builder,
        rx: &Receiver,
        register_ports: &register_ports::Inputs,
        sums: &[Value],
    ) -> Result<Self, Fault> {
        let (ages, module) = (rx.timeline(), level_estimator::rtl::build(&rx.estimator())?);
        let estimator =
            m.instance("level_estimator", &module, ages.downsampler.output, &[("sums", &sums)]);
        let phase = m.align_outside_srl("best_phase", estimator.one("phase"), ages.sync.output - 1);
        let sync = m.instance(
            "sync",
            &sync::rtl::build(&rx.synchronizer())?,
            ages.sync.input,
            &register_ports.with(
                |port| port == "tune_header",
                &[("slices", &&estimator["slices"]), ("phase", &phase)],
            ),
        );
        let (age, lag) = (ages.frame_control.input, rx.verdict_lag());
        let mut bring = |name: &str, value: &Value| {
            let value = m.align_outside_srl(&format!("header_{name}"), value, age + lag);
            if lag == 0 {
                return value;
            }
            let earlier = m.feedback(&format!("earlier_{name}"), value.format(), 1, age);
            let brought = earlier.value().clone();
            m.close(earlier, &[value], lag);
            brought
        };
        let [found, certain, inverted, end_lane] =
            ["found", "certain", "inverted", "end_lane"].map(|port| bring(port, sync.one(port)));
        let [mean, level] = ["mean", "level"].map(|port| bring(port, estimator.one(port)));
        Ok(Self { found, certain, inverted, end_lane, phase: bring("phase", &phase), mean, level })
    }
}

/// The normaliser behind any trim. It takes the `findings` when frame control says to `accept`.
fn normalizer(
    m: &mut Builder,
    rx: &Receiver,
    findings: &Findings,
    accept: &Value,
) -> Result<Outputs, Fault> {
    let (ages, Findings { inverted, end_lane, phase, mean, level, .. }) = (rx.timeline(), findings);
    let [mean, level] = match rx.trim() {
        None => [mean, level].map(Value::clone),
        Some(block) => {
            let inputs =
                [("end_lane", end_lane), ("inverted", inverted), ("mean", mean), ("level", level)];
            let (module, inputs) =
                (trim::rtl::build(&block)?, inputs.map(|(port, it)| (port, it as _)));
            let trim = m.instance("trim", &module, ages.frame_control.input, &inputs);
            ["trimmed_mean", "trimmed_level"].map(|port| trim.one(port).clone())
        }
    };
    let age = ages.normalizer.input;
    let inputs = [
        ("capture", accept),
        ("best_phase", phase),
        ("mean", &mean),
        ("level", &level),
        ("invert", inverted),
    ]
    .map(|(port, value)| (port, m.align_outside_srl(&format!("taken_{port}"), value, age)));
    let inputs = inputs.each_ref().map(|(port, value)| (*port, value as _));
    Ok(m.instance("normalizer", &normalizer::rtl::build(&rx.normalizer())?, age, &inputs))
}

/// The output stream and the counters, after any RS decoder. `sent`, `payload` and `last` have the
/// age of the de-mapper's codes.
pub fn deliver(
    m: &mut Builder,
    rx: &Receiver,
    decided: &Decided,
    sent: &[Value],
    payload: &[Value],
    last: &Value,
) -> Result<(), Fault> {
    let (codes, age) = (&decided.demapper["codes"], rx.timeline().demapper.output);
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

    let meanings = [
        "payload bits since reset",
        "those that differ from the PRBS",
        "frames delivered to their end",
    ];
    rtl::deliver(
        m,
        rx,
        decided,
        &[("sent", &sent), ("payload", &payload), ("last", last)],
        meanings,
    )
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
