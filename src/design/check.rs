//! The range of every key. Checks that need the pipeline plan live with the plan.

use std::fmt::Display;
use std::ops::RangeInclusive;

use crate::keys::node::Node;
use crate::keys::{Auto, Invalid, identifier, number, suggest};
use crate::links::pam::keys::{Core, EqualizerSpec, FrameSpec, ShaperSpec, Spec};
use crate::numeric::Ratio;

type Checked = Result<(), Invalid>;

/// Checks the format version, before any other key is read.
pub fn version(tree: &Node) -> Checked {
    let Some(given) = tree.get("version") else { return Ok(()) };
    let known = Spec::VERSION;
    let (problem, fix) = match given.text().and_then(number::whole) {
        Some(version) if version == i128::from(known) => return Ok(()),
        Some(version) if version > i128::from(known) => (
            format!("{given} is newer than this deeplane, which reads version {known}"),
            "install a newer deeplane".to_owned(),
        ),
        _ => (format!("expected {known}, found {given}"), format!("write `version: {known}`")),
    };
    Err(Invalid::new("version", problem, fix))
}

/// The first fault in `spec`, if it has one.
pub fn spec(spec: &Spec) -> Checked {
    identifier::check("name", &spec.name)?;
    within("clock_mhz", spec.clock_mhz, 1.0..=2000.0)?;
    within("lanes", spec.lanes, 1..=crate::links::pam::keys::rates::MOST_LANES)?;
    spec.check_core()?;
    match spec.core {
        Core::Pam => pam(spec),
        Core::Dmt => crate::links::dmt::keys::check(spec),
        Core::Feedback => crate::links::sk::keys::check(spec),
    }
}

fn pam(spec: &Spec) -> Checked {
    one_of("levels", spec.levels, &[2, 4, 8])?;
    within("precision", spec.precision, 8..=24)?;
    within("adc.bits", spec.adc.bits, 4..=16)?;
    ratio_within("adc.samples_per_symbol", spec.adc.samples_per_symbol, 1.0..=8.0)?;
    frame(&spec.frame)?;
    equalizer(&spec.equalizer)?;
    shaper(&spec.shaper)?;
    crate::links::pam::keys::rates::check(spec)?;
    crate::links::pam::keys::board::check(spec)?;
    crate::channel::keys::check(&spec.channel)
}

fn frame(frame: &FrameSpec) -> Checked {
    const LONGEST: usize = 1 << 30;
    let &FrameSpec { length, header, training, .. } = frame;
    let guard = frame.guard.unwrap_or(FrameSpec::AUTO_GUARD);
    within("frame.length", length, 1..=LONGEST)?;
    within("frame.header", header, 32..=1024)?;
    within("frame.guard", guard, 0..=LONGEST)?;
    within("frame.training", training, 0..=LONGEST)?;
    one_of("frame.prbs", frame.prbs, &[15, 23, 31])?;

    let overhead = header + guard + training;
    if overhead < length {
        return Ok(());
    }
    let lengthen = format!("make frame.length more than {overhead}");
    let shorten = |others| format!("make it less than {}, or {lengthen}", length - others);
    let (key, fix) = if header + guard < length {
        ("frame.training", shorten(header + guard))
    } else if frame.guard != Auto::Auto && header + training < length {
        ("frame.guard", shorten(header + training))
    } else {
        ("frame.length", lengthen)
    };
    let problem = format!(
        "header {header} + guard {guard} + training {training} leave no payload in a frame of \
         {length} symbols"
    );
    Err(Invalid::new(key, problem, fix))
}

fn equalizer(equalizer: &EqualizerSpec) -> Checked {
    let taps = equalizer.taps;
    within("equalizer.taps", taps, 1..=256)?;
    if let Some(cursor) = equalizer.cursor.given().filter(|&cursor| cursor >= taps) {
        let problem = format!("{cursor} must be less than equalizer.taps, which is {taps}");
        let fix = format!("use `auto` or a value from 0 to {}", taps - 1);
        return Err(Invalid::new("equalizer.cursor", problem, fix));
    }
    for (key, step) in
        [("equalizer.step", equalizer.step), ("equalizer.training_step", equalizer.training_step)]
    {
        if let Some(step) = step.given().filter(|&step| step <= 0.0 || step > 1.0) {
            let fix = "use `auto` or a value above 0 and at most 1";
            return Err(Invalid::new(key, out_of_range(step), fix));
        }
    }
    within("equalizer.feedback_taps", equalizer.feedback_taps, 0..=6)?;
    one_of("equalizer.taps_per_symbol", equalizer.taps_per_symbol, &[1, 2])
}

fn shaper(shaper: &ShaperSpec) -> Checked {
    within("shaper.rolloff", shaper.rolloff, 0.0..=1.0)?;
    within("shaper.span", shaper.span, 2..=64)?;
    ratio_within("shaper.samples_per_symbol", shaper.samples_per_symbol, 1.0..=16.0)?;
    within("shaper.dac_bits", shaper.dac_bits, 4..=16)
}

/// Checks that the value of `key` lies in `range`.
pub fn within<T: PartialOrd + Display>(key: &str, value: T, range: RangeInclusive<T>) -> Checked {
    if range.contains(&value) { Ok(()) } else { Err(outside(key, value, &range)) }
}

/// Checks that the value of `key` is one of `choices`.
pub fn one_of<T: PartialEq + Display>(key: &str, value: T, choices: &[T]) -> Checked {
    if choices.contains(&value) {
        return Ok(());
    }
    let fix = format!("use {}", suggest::either(choices));
    Err(Invalid::new(key, format!("{value} is not one of the choices"), fix))
}

fn ratio_within(key: &str, ratio: Ratio, range: RangeInclusive<f64>) -> Checked {
    if range.contains(&ratio.to_f64()) { Ok(()) } else { Err(outside(key, ratio, &range)) }
}

fn outside(key: &str, value: impl Display, range: &RangeInclusive<impl Display>) -> Invalid {
    let fix = format!("use a value from {} to {}", range.start(), range.end());
    Invalid::new(key, out_of_range(value), fix)
}

fn out_of_range(value: impl Display) -> String {
    format!("{} is out of range", crate::keys::node::abridge(&value.to_string()))
}
