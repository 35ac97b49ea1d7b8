//! From the `equalizer` keys to the block's parameters.

use fixed::types::U2F62;

use super::positions::Layout;
use crate::dsp::{Coefficients, Pam, PipelineDepth};
use crate::keys::{Auto, Invalid, within};
use crate::links::pam::PamSpec;
use crate::links::pam::detector::Choice;
use crate::links::pam::equalizer::tracker::Tracker;
use crate::links::pam::equalizer::volterra::Kernel;
use crate::links::pam::equalizer::{Equalizer, Stability, Steps, Update, step_of};
use crate::links::pam::keys::{EqualizerSpec, Framing, Levels, Structure, Timing};
use crate::links::pam::timing::feedforward::clock_tone::ClockTone;
use crate::numeric::Format;

/// The smallest step, as a shift. Under it no frame is long enough to move a tap.
const LARGEST_SHIFT: u32 = 24;
/// The halvings from the step of a blind start, or of a training with momentum, to the one after it.
const QUIETER_SHIFT: u32 = 2;
/// The step at which the taps' noise no longer matters, so that momentum needs no smaller one.
const QUIET_SHIFT: u32 = 10;
const MOST_KERNELS: usize = 64;
/// A loop-unrolled DFE's logic grows with the lanes and with the square of the states.
const MOST_STATES: usize = 64;
const MOST_DFE_LOGIC: usize = 256 * 16 * 16;

/// The equaliser of a spec whose ranges have been checked, or the key that makes it impossible.
pub fn resolve(spec: &PamSpec, input: Format) -> Result<Equalizer, Invalid> {
    let keys = &spec.equalizer;
    check_spacing(spec)?;
    check_feedback(spec)?;
    let layout = Layout::of(keys)?;
    let update_lanes = keys.update_lanes.unwrap_or(spec.slots());
    within("equalizer.update_lanes", update_lanes, 1..=spec.slots())?;
    let mut equalizer = Equalizer {
        lanes: spec.slots(),
        taps: layout.taps,
        spacing: keys.taps_per_symbol,
        placed: layout.placed.clone(),
        cursor: layout.cursor,
        kernels: kernels(keys, &layout)?,
        detector: spec.detector,
        feedback_taps: spec.feedback_taps().0,
        learns_levels: keys.levels == Levels::Adaptive,
        bias: keys.bias,
        pam: Pam { levels: spec.levels },
        input,
        precision: spec.precision,
        is_fast: false,
        steps: None,
        update: keys.update.unwrap_or(usual_update(spec)),
        update_lanes,
        pipeline: PipelineDepth::of(spec.clock_mhz),
        has_registers: spec.has_registers(),
        passes_closed_eye: keys.passes_closed_eye,
        starts_blind: spec.framing != Framing::Frames,
        has_soft_output: spec.soft_output,
        start: start(spec, &layout)?,
    };
    equalizer.is_fast = match keys.structure.given() {
        Some(structure) => structure == Structure::Fast,
        None => {
            multipliers(spec, &equalizer) > spec.device.capacity().dsps
                && equalizer.can_share_multipliers()
        }
    };
    let steps = steps(spec, &equalizer.stability(), equalizer.has_momentum())?;
    equalizer.steps = keys.adaptive.then_some(steps);
    Ok(equalizer)
}

/// About the multipliers of the receiver around this `equalizer`.
fn multipliers(spec: &PamSpec, equalizer: &Equalizer) -> usize {
    /// The trim's or the AGC's.
    const OF_LEVEL: usize = 2;
    let (lanes, keys) = (equalizer.lanes, &spec.equalizer);
    let has_products = keys.adaptive && equalizer.update != Update::SignData;
    let of_update = match (keys.adaptive, equalizer.update) {
        (true, Update::Full) => equalizer.forward_weights() + equalizer.feedback_taps,
        _ => 0,
    };
    // A kernel has one for each further factor, and one for its weight.
    let of_kernels: usize = equalizer.kernels.iter().map(Vec::len).sum();
    let beside = match spec.timing {
        // Two values for each symbol are interpolated and scaled, and give one timing error.
        Timing::Tracking => 5,
        _ if has_products || of_kernels > 0 => equalizer.spacing,
        _ => 0,
    };
    // Two for each interpolated value, and three for each output of the band-edge filter.
    let of_timing = match spec.timing {
        Timing::Feedforward => {
            2 * equalizer.word_samples() + 3 * spec.lanes.div_ceil(ClockTone::HOP) + 1
        }
        _ => 0,
    };
    let of_filter = equalizer.filter_multipliers() + equalizer.taps;
    of_filter
        + of_update * equalizer.update_lanes
        + (of_kernels + beside) * lanes
        + of_timing
        + OF_LEVEL
}

/// Sign-data LMS is as good as full LMS for a short T-spaced filter. It misleads on regressors that
/// are more correlated or have a mean. It also weights inner levels as much as outer ones, which
/// compressed PAM-8 does not tolerate. Placed taps that lie far from the cursor do not count.
fn usual_update(spec: &PamSpec) -> Update {
    const NEAR: usize = 16;
    let keys = &spec.equalizer;
    let has_dfe = spec.detector == Choice::Slicer && keys.feedback_taps > 0;
    let is_plain = keys.taps_per_symbol == 1 && !has_dfe && keys.volterra.is_empty();
    let taps = match keys.listed_positions() {
        [] => keys.taps,
        listed => listed.iter().filter(|position| position.unsigned_abs() < NEAR).count(),
    };
    if is_plain && taps <= 4 && spec.levels <= 4 { Update::SignData } else { Update::Full }
}

fn check_spacing(spec: &PamSpec) -> Result<(), Invalid> {
    let (keys, rate) = (&spec.equalizer, spec.adc.samples_per_symbol);
    let invalid =
        |problem: String, fix| Err(Invalid::new("equalizer.taps_per_symbol", problem, fix));
    if keys.taps < keys.taps_per_symbol && keys.listed_positions().is_empty() {
        return invalid(
            "one tap cannot span both halves of a symbol".to_owned(),
            "use 1, or more equalizer.taps",
        );
    }
    if spec.splits_pulses() && !rate.numerator().is_multiple_of(keys.taps_per_symbol) {
        let problem = format!("{rate} samples do not part into two halves of a symbol");
        return invalid(problem, "use 1, or an even adc.samples_per_symbol");
    }
    Ok(())
}

fn check_feedback(spec: &PamSpec) -> Result<(), Invalid> {
    let fits = |&taps: &u32| {
        let states = spec.levels.pow(taps);
        states <= MOST_STATES && spec.lanes * states * states <= MOST_DFE_LOGIC
    };
    let ((taps, key), most) = (spec.feedback_taps(), (1..).take_while(fits).count());
    if taps <= most {
        return Ok(());
    }
    let (levels, lanes) = (spec.levels, spec.lanes);
    let problem = format!(
        "speculating on {taps} decisions of {levels} levels in {lanes} lanes takes too much logic"
    );
    Err(Invalid::new(key, problem, format!("use at most {most}")))
}

/// Converts each kernel from delays relative to the cursor to tap indices.
fn kernels(keys: &EqualizerSpec, layout: &Layout) -> Result<Vec<Kernel>, Invalid> {
    let invalid = |problem, fix: &str| Invalid::new("equalizer.volterra", problem, fix);
    if keys.volterra.len() > MOST_KERNELS {
        let problem =
            format!("{} kernels are past the limit of {MOST_KERNELS}", keys.volterra.len());
        return Err(invalid(problem, "keep those with the largest weights"));
    }
    let mut kernels: Vec<Kernel> = Vec::new();
    for delays in &keys.volterra {
        if !(2..=3).contains(&delays.len()) {
            let problem = format!("the kernel {delays:?} is not of second or third order");
            return Err(invalid(
                problem,
                "give each kernel two or three delays, as in [[0, 0], [0, 0, 1]]",
            ));
        }
        let taps = delays.iter().map(|&delay| layout.tap_at(delay));
        let Some(mut kernel) = taps.collect::<Option<Kernel>>() else {
            let fix = if keys.listed_positions().is_empty() {
                let (first, last) = (-(layout.cursor as isize), keys.taps - 1 - layout.cursor);
                format!("use delays from {first} to {last}, or more equalizer.taps")
            } else {
                "add its delays to equalizer.positions".to_owned()
            };
            return Err(invalid(format!("the kernel {delays:?} reaches past the taps"), &fix));
        };
        kernel.sort_unstable();
        if kernels.contains(&kernel) {
            return Err(invalid(
                format!("the kernel {delays:?} is there twice"),
                "remove one; the order of the delays does not matter",
            ));
        }
        kernels.push(kernel);
    }
    Ok(kernels)
}

fn start(spec: &PamSpec, layout: &Layout) -> Result<Coefficients<f64>, Invalid> {
    let keys = &spec.equalizer;
    let given = |name: &str, values: &[f64], otherwise: Vec<f64>| {
        let key = format!("equalizer.start.{name}");

        match values.len() {
            0 => Ok(otherwise),
            count if count == otherwise.len() => Ok(values.to_vec()),
            count => {
                let problem =
                    format!("the list has {count}, and the equaliser has {}", otherwise.len());
                Err(Invalid::new(&key, problem, "give one for each, or [] for the usual start"))
            }
        }
    };
    // A rectangular pulse is in both halves of its symbol; a matched filter's peak is in the later.
    let first = -((layout.cursor % keys.taps_per_symbol) as isize);
    let width = if spec.splits_pulses() { keys.taps_per_symbol } else { 1 };
    let of_symbol = Vec::from_iter((first..).take(width).filter_map(|it| layout.tap_at(it)));
    let mut passing = vec![0.0; layout.taps];
    of_symbol.iter().for_each(|&tap| passing[tap] = 1.0 / of_symbol.len() as f64);

    let (pam, (feedback_taps, _)) = (Pam { levels: spec.levels }, spec.feedback_taps());
    let means = |name: &str, values: &[f64], is_learnt: bool, memory: usize| {
        let count = usize::from(is_learnt) * pam.levels.pow(memory as u32 + 1);
        let even = Vec::from_iter((0..count).map(|at| pam.amplitude((at % pam.levels) as u8)));
        given(name, values, even.clone()).and_then(|means| check_means(name, means, &even, pam))
    };
    let has_trellis = spec.detector == Choice::Mlse;
    Ok(Coefficients {
        taps: given("taps", &keys.start.taps, passing)?,
        volterra: given("volterra", &keys.start.volterra, vec![0.0; keys.volterra.len()])?,
        feedback: given("feedback", &keys.start.feedback, vec![0.0; feedback_taps])?,
        bias: keys.start.bias,
        levels: means("levels", &keys.start.levels, keys.levels == Levels::Adaptive, 0)?,
        branches: means("branches", &keys.start.branches, has_trellis, feedback_taps)?,
    })
}

/// The `means` of the list `name`, if a tracker can hold each: it keeps them near the `even` ones.
fn check_means(name: &str, means: Vec<f64>, even: &[f64], pam: Pam) -> Result<Vec<f64>, Invalid> {
    /// A mean at its limit is rounded too, at the least precision by up to this much.
    const ROUNDING: f64 = 1.0 / 64.0;
    let reach = Tracker::reach(pam);
    match means.iter().zip(even).find(|(mean, even)| (*mean - *even).abs() > reach + ROUNDING) {
        None => Ok(means),
        Some((mean, even)) => Err(Invalid::new(
            &format!("equalizer.start.{name}"),
            format!("{mean} is more than {reach} from its level's even place, {even:.3}"),
            "list the lowest level first, with the outer ones near -1 and 1",
        )),
    }
}

fn steps(spec: &PamSpec, stability: &Stability, has_momentum: bool) -> Result<Steps, Invalid> {
    let given =
        |key, step: Auto<f64>| step.given().map(|step| shift(key, step, stability)).transpose();
    let tracking = given("equalizer.step", spec.equalizer.step)?;
    let training = given("equalizer.training_step", spec.equalizer.training_step)?;
    let (safe, is_blind) = (stability.safe_shift(), spec.framing == Framing::Continuous);
    // A step that adds less noise is quick enough if no frame ends the signal, or with momentum.
    let usual = match (is_blind, has_momentum) {
        (true, _) => (safe + QUIETER_SHIFT).min(LARGEST_SHIFT),
        (false, true) => QUIET_SHIFT.clamp(safe + 1, safe + QUIETER_SHIFT).min(LARGEST_SHIFT),
        (false, false) => safe,
    };
    let tracking = tracking.unwrap_or(usual.max(training.unwrap_or(0)));
    let shifts_gear = is_blind || has_momentum;
    let training = training.unwrap_or(if shifts_gear { safe.min(tracking) } else { tracking });
    if training > tracking {
        let problem = format!(
            "{} is smaller than equalizer.step, which is {}",
            step_of(training),
            step_of(tracking)
        );
        return Err(Invalid::new(
            "equalizer.training_step",
            problem,
            "use `auto` or a larger value, or lower equalizer.step",
        ));
    }
    let is_ample = spec.frame.training >= stability.settling_symbols(training);
    Ok(Steps {
        training,
        tracking,
        awaits_convergence: spec.framing == Framing::Frames && is_ample,
    })
}

/// The shift for which `2^-shift` is nearest to twice the step, on a logarithmic scale.
fn shift(key: &str, step: f64, stability: &Stability) -> Result<u32, Invalid> {
    let invalid = |problem, fix| Err(Invalid::new(key, problem, fix));
    let gain = U2F62::saturating_from_num(2.0 * step).saturating_mul(U2F62::SQRT_2);
    let shift = gain.checked_int_log2().map_or(u32::MAX, |log| (-log).max(0) as u32);
    if shift > LARGEST_SHIFT {
        let least = step_of(LARGEST_SHIFT);
        return invalid(
            format!("{step:e} is too small to move a tap"),
            format!("use {least:.0e} or more"),
        );
    }
    if step.max(step_of(shift)) >= stability.refused_gain() / 2.0 {
        let bound = stability.gain_limit().min(stability.refused_gain()) / 2.0;
        let rounded =
            if step < bound { format!(", rounded to {},", step_of(shift)) } else { String::new() };
        return invalid(
            format!(
                "{step}{rounded} is past the stability bound of {bound:.2e} for {} lanes, {} taps and a loop delay of {} clocks",
                stability.lanes, stability.taps, stability.delay
            ),
            format!("use `auto`, which gives {}", step_of(stability.safe_shift())),
        );
    }
    Ok(shift)
}

#[cfg(test)]
mod tests {
    use crate::design::Load;
    use crate::links::pam::PamDesign;
    use crate::testing::render;

    #[test]
    fn auto_takes_the_fast_form_only_where_the_direct_one_would_not_fit() {
        for (keys, is_fast) in [
            (&["equalizer.taps=10"][..], false),
            (&["equalizer.taps=11"], true),
            (
                &["equalizer={update: full, update_lanes: 128, training_step: auto, step: auto}"],
                true,
            ),
            (&["equalizer={taps: 16, structure: direct}"], false),
        ] {
            let design = PamDesign::load("pam4-100g", keys).unwrap();
            assert_eq!(design.receiver().equalizer.is_fast, is_fast, "{keys:?}");
        }
    }

    #[test]
    fn faults_in_the_options() {
        let many_kernels = format!("equalizer.volterra={:?}", [[0, 0]; 65]).replace(' ', "");
        let designs: [&[&str]; 24] = [
            &["equalizer.volterra=[[0]]"],
            &["equalizer.volterra=[[0,0,0,0]]"],
            &["equalizer.volterra=[[0,-2]]"],
            &["equalizer.volterra=[[0,1],[1,0]]"],
            &[&many_kernels],
            &["equalizer.feedback_taps=4"],
            &["equalizer.feedback_taps=3", "lanes=32"],
            &["equalizer.start.taps=[0,1,0]"],
            &["equalizer.start.feedback=[-0.2]"],
            &["equalizer.start.taps=[0,5,0,0]"],
            &["equalizer.taps_per_symbol=2", "adc.samples_per_symbol=3"],
            &["equalizer.taps_per_symbol=2", "equalizer.taps=1"],
            &["equalizer.step=0.004", "equalizer.training_step=0.001"],
            &["equalizer.positions=[-1,1]"],
            &["equalizer.positions=[0,7,7]"],
            &["equalizer.positions=[-1,0,1024]"],
            &["equalizer.positions=[-1,0,9]", "equalizer.cursor=2"],
            &["equalizer.positions=[-1,0,9]", "equalizer.volterra=[[0,1]]"],
            &["equalizer.positions=auto", "equalizer.span=3"],
            &["equalizer.positions=auto", "equalizer.adaptive=false"],
            &["equalizer.levels=adaptive", "equalizer.start.levels=[0,1,2,3]"],
            &["equalizer.start.branches=[-1,1]"],
            &["detector=mlse", "mlse.memory=3"],
            &["detector=mlse", "mlse.memory=2", "levels=8", "lanes=32"],
        ];
        let refusals = designs.map(|keys| render(&PamDesign::load("vc707", keys).unwrap_err()));
        insta::assert_snapshot!(refusals.join("\n"));
    }
}
