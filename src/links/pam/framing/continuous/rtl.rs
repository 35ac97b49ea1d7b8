//! The hardware that steers the data path without frames, wired as in the diagram of [`super`].

use std::rc::Rc;

use super::acquisition::{self, Acquisition};
use super::checking::{self, Checked};
use super::{Plan, lock_detector, phase_selector};
use crate::hdl::{Builder, Fault, Lanes, Module, Value};
use crate::links::pam::Receiver;
use crate::links::pam::receiver::register_ports;
use crate::links::pam::receiver::rtl::{self, Decided, Scheduled};
use crate::links::pam::timing::feedforward::rtl::lacks_tone;
use crate::numeric::Format;

const BIT: Format = Format::BIT;

/// Everything from the down-sampler on.
pub fn core(
    mut m: Builder,
    rx: &Receiver,
    plan: &Plan,
    samples: &[Value],
) -> Result<Rc<Module>, Fault> {
    let (ages, lanes) = (plan.ages, rx.slots());
    let register_ports = register_ports::Inputs::declare(&mut m, rx);

    m.section("How far acquisition has come, for the word at each block.");
    let holds_phase = m.feedback("holds_phase", BIT, 1, ages.downsampler.input);
    let slows_agc = m.feedback("slows_agc", BIT, 1, ages.downsampler.output);
    let stage =
        ["adapt", "decided", "delivers", "refined"].map(|it| m.feedback(it, BIT, 1, ages.early));
    let [adapt, decided, locked, refined] = stage.each_ref().map(|flag| flag.value().clone());
    let restart = m.wire("restart", !&adapt);
    let (blind, acquiring) = (m.wire("blind", !&decided), m.wire("acquiring", !refined));
    let best_phase = m.feedback("best_phase", rx.downsampler.phase(), 1, ages.downsampler.input);

    m.section("The data path.");
    let first_phase = plan.first_phase as i64;
    let phase = m.state("held_phase", rx.downsampler.phase(), first_phase, ages.downsampler.input);
    let offset = m.feedback("offset", rx.downsampler.offset(), 1, ages.downsampler.input);
    let downsampler = rtl::downsample(&mut m, rx, samples, [&phase.previous, offset.value()])?;
    let next = holds_phase.value().select(&phase.previous, best_phase.value());
    m.update(phase, next);
    let agc = m.instance(
        "agc",
        &plan.agc.build()?,
        ages.downsampler.output,
        &[("symbols", &&downsampler["symbols"]), ("slow", slows_agc.value())],
    );
    let schedule = Scheduled {
        restart: &restart,
        adapt: &adapt,
        known: None,
        others: &[("blind", &blind), ("acquiring", &acquiring)],
        payload: &vec![locked.clone(); lanes],
        last: &0.into(),
    };
    let symbols = (&downsampler["symbols"], agc.one("gain"));
    let path = rtl::decide(&mut m, rx, &register_ports, symbols, &schedule)?;

    m.section("Count the errors.");
    let age = ages.demapper.output;
    let locked = m.align_outside_srl("is_locked", &locked, age);
    let inverted = count(&mut m, rx, plan, &path, &locked)?;

    m.section("Beside the data path: choose the phase, and watch the eye.");
    let (phase, lag) = match &plan.selector {
        Some(block) => {
            let (module, age) = (phase_selector::rtl::build(block)?, ages.downsampler.output);
            let inputs = [("sums", &&downsampler["sums"] as _)];
            let selector = m.instance("phase_selector", &module, age, &inputs);
            (selector.one("phase").clone(), plan.phase_lag(block))
        }
        None => (first_phase.into(), 1),
    };
    m.close(best_phase, &[phase], lag);
    let soft = &path.equalizer["equalized"][lanes - plan.detector.input_lanes()..];
    let module = lock_detector::rtl::build(&plan.detector)?;
    let verdict =
        m.instance("lock_detector", &module, plan.detecting().input, &[("outputs", &soft)]);
    let closed = verdict.one("closed") | lacks_tone(&mut m, rx, plan.detecting().output);
    let inputs = ["due", "open", "closed", "varied", "silent"]
        .map(|it| (it, if it == "closed" { &closed } else { verdict.one(it) } as &dyn Lanes));
    let module = acquisition::rtl::build(&plan.acquisition)?;
    let flags = m.instance("acquisition", &module, plan.detecting().output, &inputs);

    m.section("Steer the words that are still to come.");
    let [to_downsampler, to_agc, to_slicer] = plan.stage_lags();
    m.close(offset, &agc["offset"], plan.agc.offset_lag());
    m.close(holds_phase, &flags["adapt"], to_downsampler);
    m.close(slows_agc, &flags["decided"], to_agc);
    for (feedback, (port, _)) in stage.into_iter().zip(Acquisition::FLAGS) {
        m.close(feedback, &flags[port], to_slicer);
    }

    let decided = m.align_outside_srl("is_decided", &decided, age);
    let flags = [
        (&locked, "the eye is open, and every symbol is delivered"),
        (&inverted, "the pattern is upside down; the data is as it came"),
        (&decided, "the blind start is over"),
    ];
    rtl::show_status(&mut m, rx, [&downsampler, &path.equalizer], flags);
    m.finish()
}

/// The output stream and the counters. Returns whether the pattern is inverted.
fn count(
    m: &mut Builder,
    rx: &Receiver,
    plan: &Plan,
    path: &Decided,
    locked: &Value,
) -> Result<Value, Fault> {
    let (codes, age) = (&path.demapper["codes"], plan.ages.demapper.output);
    let (expected, counts, inverted, meanings) = match &plan.checker {
        Some(block) => {
            let Checked { expected, in_sync, inverted } =
                checking::build(m, block, plan.precoding, codes, age)?;
            let counts = m.wire("counts", locked & in_sync);
            let meanings = ["bits checked since reset", "those that differ from the pattern"];
            (expected, counts, inverted, meanings)
        }
        None => {
            let meanings = ["bits delivered since reset", "always 0: there is no pattern to check"];
            (codes.to_vec(), locked.clone(), 0.into(), meanings)
        }
    };
    let counted = m.state("has_counted", BIT, 0, age);
    let lost = m.wire("lost", &counted.previous & !&counts);
    m.update(counted, &counts);
    let counts = vec![counts; rx.slots()];
    let inputs = [("sent", &expected as _), ("payload", &counts as _), ("last", &lost as _)];
    rtl::deliver(m, rx, path, &inputs, [meanings[0], meanings[1], "lost synchronisations"])?;
    Ok(inverted)
}
