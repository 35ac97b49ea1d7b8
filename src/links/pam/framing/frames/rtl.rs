//! The hardware that steers the data path through frames, wired as in the diagram of
//! [`receiver`](crate::links::pam::receiver).

use std::rc::Rc;

use crate::dsp::prbs;
use crate::fec::receive_path;
use crate::hdl::{Builder, Fault, Lanes, Module, Value};
use crate::links::pam::back_end::packer;
use crate::links::pam::front_end::{LevelEstimator, level_estimator, normalizer, trim};
use crate::links::pam::receiver::register_ports;
use crate::links::pam::receiver::rtl::{self, Decided, Scheduled, reference_inputs};
use crate::links::pam::sync::frame_control::{self, FrameControl};
use crate::links::pam::{Receiver, sync};
use crate::numeric::Format;

const BIT: Format = Format::BIT;

/// Everything from the down-sampler on.
pub fn core(mut m: Builder, rx: &Receiver, samples: Vec<Value>) -> Result<Rc<Module>, Fault> {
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
    let downsampler = rtl::downsample(&mut m, rx, &samples, [capture.value(), best_phase.value()])?;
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
    let schedule = Scheduled {
        restart: restart.value(),
        adapt: adapt.value(),
        known: Some((train.value(), &sent)),
        others: &[],
        payload: &payload.lanes,
        last: last.value(),
    };
    let decided = rtl::decide(&mut m, rx, &register_ports, &normalizer["normalized"], &schedule)?;
    let equalizer = &decided.equalizer;

    m.section("Count the errors.");
    let expected = m.align_all(&sent, ages.demapper.output);
    let counted = m.align_all(&payload.lanes, ages.demapper.output);
    let ended = m.align(last.value(), ages.demapper.output);
    deliver(&mut m, rx, &decided, &expected, &counted, &ended)?;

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

    let flags = [
        (frame_control.one("locked"), "training has confirmed the frame"),
        (normalizer.one("inverted"), "the last header was inverted"),
        (equalizer.one("decision_directed"), "the error fell far enough to adapt on decisions"),
    ];
    rtl::show_status(&mut m, rx, [&downsampler, equalizer], flags);
    m.finish()
}

/// The output stream and the counters, after any RS decoder. `sent`, `payload` and `last` have the
/// age of the de-mapper's codes.
fn deliver(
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
