//! The hardware of the equaliser: its parts, wired as in the diagram of [`super`].

use std::rc::Rc;

pub use super::adaptation::rtl::index_of_code;
use super::adaptation::rtl::{Control, Errors, Guide, Weights, errors, repeats};
use super::mse_monitor::{self, MseMonitor};
use super::tracker::rtl::Trackers;
use super::{Equalizer, eye, filter};
use crate::hdl::{Builder, Fault, Lanes, Module, Value};
use crate::numeric::{Format, Rounding};

pub fn build(block: &Equalizer) -> Result<Rc<Module>, Fault> {
    let pam = block.pam;
    let (word, timeline) = (block.word(), block.timeline());
    let (age, error_age, status_age) =
        (timeline.early.output, timeline.error.output, timeline.monitor.output);
    let mut m = start(block);
    let samples = filter::rtl::Inputs::declare(&mut m, block);
    let restart = m.input("restart", Format::BIT, age, "put the taps back to their start");
    let adapt = m.input("adapt", Format::BIT, age, "update the taps");
    let guide = Guide::declare(&mut m, block);

    m.section("What the loops below bring back.");
    let weights = Weights::open(&mut m, block);
    let trackers = Trackers::open(&mut m, block);

    let (forward, feedback) = weights.values.split_at(block.forward_weights());
    let mut filtered = filter::rtl::build(&mut m, block, &samples, forward, &weights.bias)?;

    m.section("Decide.");
    let learnt = trackers.learnt(feedback);
    let detected =
        block.detector().build(&mut m, &filtered.soft, learnt, timeline.filter.output)?;

    m.section(match guide {
        Guide::Training { .. } => "The error from the training symbol, or else from the decision.",
        Guide::Blind { .. } => "The error from Sato's target, or else from the decision.",
    });
    let Errors { levels, errors, coarse, estimates, recent_levels, equalized } =
        errors(&mut m, block, &mut filtered, &detected, learnt.levels, &guide);

    m.section("Watch the error.");
    let watched = &errors[..block.monitor().lanes];
    let [counts, supervised] =
        [&adapt, guide.is_off_decisions()].map(|flag| m.align(flag, error_age));
    let mut inputs: Vec<(&str, &dyn Lanes)> =
        vec![("errors", &watched), ("adapt", &counts), ("supervised", &supervised)];
    let thresholds = (["tune_handover", "tune_lock"]
        .into_iter()
        .filter(|_| block.has_thresholds()))
    .map(|port| (port, m.setting(port, MseMonitor::POWER, "an error power; 0 as designed")));
    let thresholds: Vec<(&str, Value)> = thresholds.collect();
    inputs.extend(thresholds.iter().map(|(port, value)| (*port, value as _)));
    let status =
        m.instance("mse_monitor", &mse_monitor::rtl::build(&block.monitor())?, error_age, &inputs);

    let eye = (!block.starts_blind).then(|| {
        m.section("Watch the eye.");
        let rescaled = |error: &Value| error.round(block.error().frac(), Rounding::Floor);
        let watched = Vec::from_iter(coarse[..block.eye().watched()].iter().map(rescaled));
        let targets = m.align_all(&levels, error_age);
        let mut inputs: Vec<(&str, &dyn Lanes)> = vec![
            ("errors", &watched),
            ("levels", &targets),
            ("adapt", &counts),
            ("supervised", &supervised),
        ];
        inputs.extend(thresholds.iter().map(|(port, value)| (*port, value as _)));
        Ok::<_, Fault>(m.instance("eye", &eye::rtl::build(&block.eye())?, error_age, &inputs))
    });
    let eye = eye.transpose()?;

    if block.steps.is_some() || trackers.are_there() {
        m.section("When to update.");
        let awaits = block.steps.is_some_and(|steps| steps.awaits_convergence);
        let open =
            eye.as_ref().map(|eye| m.align_outside_srl("is_eye_open", eye.one("open"), status_age));
        let mut earlier = |name: &str, flag: &Value| {
            let earlier = m.feedback(name, Format::BIT, 1, age);
            let value = earlier.value().clone();
            m.close(earlier, std::slice::from_ref(flag), block.status_lag());
            value
        };
        let reinitialize = restart | earlier("had_diverged", status.one("diverged"));
        let proofs = open.map(|open| {
            let handed_over = earlier("was_decision_directed", status.one("decision_directed"));
            (handed_over, earlier("was_open", &open))
        });
        let trusted = match &proofs {
            Some((handed_over, open)) if awaits => guide.is_off_decisions() | handed_over | open,
            _ => 1.into(),
        };
        let is_open = proofs.map(|(handed_over, open)| handed_over | open);
        let (train, blind) = match guide {
            Guide::Training { train, .. } => (train, 0.into()),
            Guide::Blind { blind, acquiring } => (acquiring, blind),
        };
        let (reinitialize, moves) =
            (m.wire("reinitialize", reinitialize), m.wire("moves", adapt & trusted));
        let freeze = match block.has_registers {
            true => m.setting("tune_freeze", Format::BIT, "hold the coefficients"),
            false => 0.into(),
        };
        if trackers.are_there() {
            m.section("Learn where the levels are. A blind start's decisions would not tell.");
            let flags = [&reinitialize, &m.wire("learns", &moves & !&blind)];
            trackers.close(&mut m, block, [&estimates, &recent_levels], flags, &freeze)?;
        }
        if let Some(steps) = block.steps {
            let repeats = repeats(&mut m, block, &levels)?;
            let is_open = match block.has_momentum() {
                true => m.wire("may_coast", is_open.unwrap_or(!&blind)),
                false => 0.into(),
            };
            let control = Control { reinitialize, moves, repeats, train, blind, is_open, freeze };
            weights.close(&mut m, block, steps, &filtered.regressors, &coarse, &control)?;
        }
    }

    let (decisions, meaning) = (&detected.decisions, "the nearest levels, 0 lowest");
    m.outputs("decisions", pam.format(), &decisions.finals, timeline.finals.output, meaning);
    if early_port(block) != "decisions" {
        let meaning = "the same, sooner and less sure";
        m.outputs(early_port(block), pam.format(), &decisions.early, age, meaning);
    }
    if let Some(equalized) = equalized {
        let age = timeline.finals.output + 1;
        // The port must show zeros after reset, however long the final decisions take.
        let equalized = m.each("lane", &equalized, |m, it| m.align_outside_srl("shown", it, age));
        m.outputs("equalized", word, &equalized, age, "the outputs; outer levels are 1");
    }
    let Some(eye) = eye else {
        let (power, meaning) = (status.one("error_power"), "the mean squared error");
        m.output("error_power", MseMonitor::POWER, power, status_age, meaning);
        return m.finish();
    };
    for (port, format, meaning) in [
        ("converged", Format::BIT, "the signal is the training sequence"),
        ("clean", Format::BIT, "the error is small enough to trust decisions"),
        ("decision_directed", Format::BIT, "it has been so in this frame"),
        ("diverged", Format::BIT, "the taps ran away, and start afresh"),
        ("error_power", MseMonitor::POWER, "the mean squared error"),
    ] {
        m.output(port, format, status.one(port), status_age, meaning);
    }
    for (port, meaning) in [
        ("readable", "few training symbols were wrong"),
        ("closed", "an eye that was open looks like noise"),
        ("constant", "the word repeats the level before it"),
    ] {
        let flag = m.align(eye.one(port), status_age);
        m.output(port, Format::BIT, &flag, status_age, meaning);
    }
    m.finish()
}

/// The name of the early decisions' port. It is separate only if the final decisions come later.
pub fn early_port(block: &Equalizer) -> &'static str {
    let timeline = block.timeline();
    if timeline.finals.output > timeline.early.output { "early_decisions" } else { "decisions" }
}

fn start(block: &Equalizer) -> Builder {
    let target = match block.starts_blind {
        false => "the symbol that was sent in training, and the decision after it",
        true => {
            "one amplitude with the output's sign (Sato) in a blind start, and then the decision"
        }
    };
    let purpose = format!(
        "Look-ahead decision-directed LMS equaliser. All lanes share one set of taps and a bias, \
         and all their errors update them on every word whose data excites the filter. The target \
         is {target}."
    );
    let mut m = Builder::new("equalizer", &purpose);
    m.dimension("lane", block.lanes);
    m.dimension("tap", block.taps);
    m.parameter("taps per symbol", block.spacing);
    m.parameter("cursor", block.main_tap());
    if !block.placed.is_empty() {
        m.parameter("the taps' delays from the cursor", format!("{:?}", block.positions()));
    }
    m.parameter("Volterra kernels", block.kernels.len());
    m.parameter("feedback taps", block.feedback_taps);
    match block.steps {
        Some(steps) => {
            m.parameter(
                "2 mu",
                format!("2^-{} in training, 2^-{} after it", steps.training, steps.tracking),
            );
            m.parameter("lanes that update", block.update_lanes);
            m.parameter("loop delay, in words", block.stability().delay);
        }
        None => m.parameter("2 mu", "0: the coefficients are fixed"),
    }
    m
}
