//! The limits of the PAM keys. Checks that need the pipeline plan live with the plan.

use super::{EqualizerSpec, FrameSpec, PamSpec, Timing};
use crate::fec::Fec;
use crate::keys::{Auto, Checked, Invalid, Limit, out_of_range};

const LONGEST_FRAME: f64 = (1 << 30) as f64;

pub const LIMITS: &[Limit] = &[
    Limit::Within("precision", 8.0, 24.0),
    Limit::Within("adc.bits", 4.0, 16.0),
    Limit::Within("adc.samples_per_symbol", 1.0, 8.0),
    Limit::OneOf("levels", &[2, 4, 8]),
    Limit::Within("frame.length", 1.0, LONGEST_FRAME),
    Limit::Within("frame.preamble", 0.0, 65_536.0),
    Limit::Within("frame.header", 32.0, 1024.0),
    Limit::OneOf("frame.prbs", &[15, 23, 31]),
    Limit::Within("frame.guard", 0.0, LONGEST_FRAME),
    Limit::Within("frame.training", 0.0, LONGEST_FRAME),
    Limit::Within("feedforward.averaging", 512.0, 65_536.0),
    Limit::Within("equalizer.taps", 1.0, EqualizerSpec::MOST_TAPS as f64),
    Limit::Within("equalizer.span", 1.0, EqualizerSpec::WIDEST_SPAN as f64),
    Limit::Within("equalizer.feedback_taps", 0.0, 6.0),
    Limit::OneOf("equalizer.taps_per_symbol", &[1, 2]),
    Limit::Within("equalizer.start.taps", -4.0, 4.0),
    Limit::Within("equalizer.start.volterra", -4.0, 4.0),
    Limit::Within("equalizer.start.feedback", -4.0, 4.0),
    Limit::Within("equalizer.start.bias", -4.0, 4.0),
    Limit::Within("mlse.memory", 1.0, 4.0),
    Limit::Within("shaper.rolloff", 0.0, 1.0),
    Limit::Within("shaper.span", 2.0, 64.0),
    Limit::Within("shaper.samples_per_symbol", 1.0, 16.0),
    Limit::Within("shaper.dac_bits", 4.0, 16.0),
    Limit::Within("registers.snapshot_words", 16.0, 65_536.0),
    Limit::Within("board.baud", 9600.0, 1_000_000.0),
];

pub fn frame(frame: &FrameSpec) -> Checked {
    let &FrameSpec { length, training, .. } = frame;
    let header = frame.preamble.unwrap_or(0) + frame.header;
    let guard = frame.guard.unwrap_or(FrameSpec::AUTO_GUARD);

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

/// The keys that a signal without frames rules out.
pub fn continuous(spec: &PamSpec) -> Checked {
    let (pattern, frames) = (spec.resolved_pattern(), "or `framing: frames`");
    let (key, problem, fix) = if spec.levels > 4 {
        let problem = format!("a blind start does not open an eye of {} levels", spec.levels);
        ("levels", problem, format!("use 2 or 4, {frames}"))
    } else if pattern.is_quaternary() && spec.levels != 4 {
        let problem = format!("{pattern} has 4 levels, and the design has {}", spec.levels);
        ("pattern", problem, "use a pattern such as prbs31, or `none` for live traffic".to_owned())
    } else if spec.fec != Fec::None {
        let problem = "only a frame tells where a codeword starts".to_owned();
        ("fec", problem, format!("use `none`, {frames}"))
    } else if spec.frame.reference_port {
        let problem = "a continuous receiver has no training to take a reference for".to_owned();
        ("frame.reference_port", problem, format!("use false, {frames}"))
    } else {
        return Ok(());
    };
    Err(Invalid::new(key, problem, fix))
}

/// The keys that bursts rule out.
pub fn bursts(spec: &PamSpec) -> Checked {
    /// No shorter header is ever beyond doubt.
    const LEAST_HEADER: usize = 128;
    let (key, problem, fix) = if spec.timing != Timing::Feedforward {
        ("timing", "each burst has a phase of its own", "use `feedforward`".to_owned())
    } else if spec.frame.header < LEAST_HEADER {
        let problem = "no training confirms a burst, so its header must be beyond doubt";
        ("frame.header", problem, format!("use {LEAST_HEADER} or more"))
    } else if spec.frame.reference_port {
        let problem = "a burst has no training to take a reference for";
        ("frame.reference_port", problem, "use false, or `framing: frames`".to_owned())
    } else {
        return Ok(());
    };
    Err(Invalid::new(key, problem, fix))
}

pub fn soft_output(spec: &PamSpec) -> Checked {
    if !spec.soft_output || spec.fec == Fec::None {
        return Ok(());
    }
    let problem = "the stream behind the RS decoder has no equalised samples";
    Err(Invalid::new("soft_output", problem, "use false, or `fec: none`"))
}

pub fn equalizer(equalizer: &EqualizerSpec) -> Checked {
    let taps = equalizer.taps;
    let is_past = |&cursor: &usize| cursor >= taps && equalizer.listed_positions().is_empty();
    if let Some(cursor) = equalizer.cursor.given().filter(is_past) {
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
    if equalizer.positions.is_auto() { unplaced(equalizer) } else { Ok(()) }
}

/// The keys that taps which have yet to be placed rule out.
fn unplaced(equalizer: &EqualizerSpec) -> Checked {
    let EqualizerSpec { taps, span, .. } = *equalizer;
    if span < taps {
        let problem = format!("{span} delays are too few for {taps} taps");
        return Err(Invalid::new("equalizer.span", problem, format!("use {taps} or more")));
    }
    if equalizer.adaptive && equalizer.start.taps.is_empty() {
        return Ok(());
    }
    Err(Invalid::new(
        "equalizer.positions",
        "`auto` moves the taps, so they cannot be fixed or have starting values",
        "list the positions, or use `adaptive: true` and `start.taps: []`",
    ))
}

pub fn mlse(spec: &PamSpec) -> Checked {
    let (memory, levels) = (spec.mlse.memory, spec.levels);
    if memory <= 2 || levels == 2 {
        return Ok(());
    }
    let problem = format!("{memory} symbols of {levels} levels make too many states");
    Err(Invalid::new("mlse.memory", problem, "use 1 or 2; more is for 2 levels"))
}
