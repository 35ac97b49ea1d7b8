//! From the `timing` and `tracking` keys to the loop's blocks and gains.

use std::f64::consts::TAU;

use crate::keys::{Invalid, within};
use crate::links::pam::front_end::Downsampler;
use crate::links::pam::keys::Pulse;
use crate::links::pam::timing::interpolator::{Bend, Interpolator};
use crate::links::pam::timing::tracking::Tracking;
use crate::links::pam::timing::tracking::error_detector::Method;
use crate::links::pam::timing::tracking::loop_filter::LoopFilter;
use crate::links::pam::timing::tracking::precursor::Precursor;
use crate::links::pam::{PamSpec, Receiver, timing};

const BANDWIDTH: &str = "tracking.bandwidth";
const LEAST_BANDWIDTH: f64 = 1e-6;
/// Gardner's detector uses the band edge. Below this roll-off there is too little of it; above this
/// many lanes the loop is too slow to pull in on so weak an error.
const LEAST_ROLLOFF: f64 = 0.05;
const MOST_GARDNER_LANES: usize = 24;
/// The default loop *gain*: the fraction of its phase error that the loop corrects per symbol.
const USUAL_GAIN: f64 = 1.0 / 400.0;
/// The *lag* (loop gain times loop delay) at which the loop oscillates.
const UNSTABLE_LAG: f64 = 1.3;
/// Above this loop delay, in symbols, the default gain is reduced further.
const LIVELY_DELAY: f64 = 1400.0;
/// Flat-channel time constants that the loop needs to come near its phase under strong ISI.
const SETTLING_TIMES: f64 = 2.0;

/// The timing error detector of `spec`, with `auto` resolved.
pub fn method(spec: &PamSpec) -> Method {
    let lacks_edge = spec.resolved_pulse() == Pulse::Nyquist && spec.shaper.rolloff < LEAST_ROLLOFF;
    let needs_levels = lacks_edge || spec.lanes > MOST_GARDNER_LANES;
    spec.tracking.detector.unwrap_or(if needs_levels {
        Method::MuellerMuller
    } else {
        Method::Gardner
    })
}

/// The interpolator that takes over the summing from `fixed`, and whether the core needs the values
/// between its symbols.
pub fn interpolator(spec: &PamSpec, fixed: Downsampler) -> Result<(Interpolator, bool), Invalid> {
    let Downsampler { lanes, phases, summed, bits, halves, .. } = fixed;
    let (rolloff, is_gardner) = (spec.shaper.rolloff, method(spec) == Method::Gardner);
    let group = match spec.resolved_pulse() {
        Pulse::Nyquist if is_gardner && rolloff < LEAST_ROLLOFF => {
            let problem =
                format!("a roll-off of {rolloff} leaves it too little of the band's edge");
            let fix = format!("use `auto`, or a shaper.rolloff of {LEAST_ROLLOFF} or more");
            return Err(Invalid::new("tracking.detector", problem, fix));
        }
        Pulse::Rectangular => 2,
        Pulse::Nyquist => phases,
    };
    let bend = Bend::coarse(phases);
    let interpolator = Interpolator { lanes, phases, summed, group, bits, bend, product_clocks: 0 };
    Ok((interpolator, halves || is_gardner))
}

/// Closes the loop around `core`.
pub fn close(
    spec: &PamSpec,
    core: Receiver,
    interpolator: Interpolator,
) -> Result<Receiver, Invalid> {
    let Interpolator { lanes, phases, .. } = interpolator;
    let (method, detector) = (method(spec), core.timing_error_detector(method(spec)));
    let with = |Gain { weight, shift }, integral_shift, precursor| {
        let error = Tracking::weighted(detector.error(), weight);
        let loop_filter =
            LoopFilter { lanes, phases, error, proportional_shift: shift, integral_shift };
        let tracking = Tracking { interpolator, method, weight, loop_filter, precursor };
        Receiver { recovery: Some(timing::Choice::Tracking(tracking)), ..core.clone() }
    };
    let draft = with(Gain { weight: 4, shift: 0 }, 0, None);
    let (unit, delay) = (unit_gain(&draft, method, phases), draft.timing_delay(method) as f64);

    // A rectangular header sampled off its peak reads low, which raises the loop gain.
    let safe_lag = if draft.resampler.is_some() { 0.9 } else { 0.7 };
    // A long delay comes with a slow equaliser, which cannot follow a fast loop's overshoot.
    let safe_lag = safe_lag * (LIVELY_DELAY / delay).clamp(0.4, 1.0);
    let usual = Gain::at_most(USUAL_GAIN.min(safe_lag / delay) / unit);
    let chosen = match spec.tracking.bandwidth.given() {
        Some(bandwidth) => {
            within(BANDWIDTH, bandwidth, LEAST_BANDWIDTH..=0.1)?;
            Gain::at_most(Gain::HALF_STEP * TAU * bandwidth / unit)
        }
        None => usual,
    };
    let gain = unit * chosen.value();
    if gain * delay >= UNSTABLE_LAG {
        let problem = format!("a loop so fast, with a delay of {delay} symbols, would oscillate");
        let fix = format!("use `auto`, which gives {:.2e}", unit * usual.value() / TAU);
        return Err(Invalid::new(BANDWIDTH, problem, fix));
    }
    // A damping near 0.8, and more as the delay eats the phase margin.
    let integral_ratio = 0.4 * gain * lanes as f64 / (1.0 + gain * delay);
    let integral_shift = chosen.shift - libm::log2(integral_ratio).round() as i32;
    Ok(with(chosen, integral_shift, precursor_check(&draft, method, gain)))
}

/// The precursor check for a loop of this `gain`, if it can help. Mueller-Muller settles between
/// two equal paths, and after a slip the taps need most of the training to reconverge.
fn precursor_check(receiver: &Receiver, method: Method, gain: f64) -> Option<Precursor> {
    let (lanes, equalizer) = (receiver.slots(), &receiver.equalizer);
    let settling_words = (SETTLING_TIMES / gain) as usize / lanes;
    let check =
        Precursor { lanes, sample: equalizer.word(), lead: equalizer.lead(), settling_words };
    let has_time = 2 * check.deciding_word() * lanes <= receiver.frame.training;
    let trains = equalizer.steps.is_some() && !equalizer.starts_blind;
    let helps = method == Method::Gardner && equalizer.feedback_taps > 0 && trains;
    (helps && has_time).then_some(check)
}

/// The bandwidth that `receiver` has after rounding, to three digits.
pub fn bandwidth(receiver: &Receiver) -> Option<f64> {
    let Tracking { method, weight, loop_filter, .. } = receiver.tracking()?;
    let gain = Gain { weight, shift: loop_filter.proportional_shift }.value();
    format!("{:.2e}", gain * unit_gain(receiver, method, loop_filter.phases) / TAU).parse().ok()
}

/// The loop gain for a proportional factor of 1.
fn unit_gain(receiver: &Receiver, method: Method, phases: usize) -> f64 {
    receiver.timing_error_detector(method).slope(receiver.adc().pulse) / phases as f64
}

/// A factor that the hardware can apply: `weight / 4 * 2^-shift`, with a weight of 4 to 7.
#[derive(Clone, Copy)]
struct Gain {
    weight: i64,
    shift: i32,
}

impl Gain {
    /// About the square root of the ratio between adjacent factors, for rounding to the nearest.
    const HALF_STEP: f64 = 1.09;

    fn at_most(factor: f64) -> Self {
        let shift = -libm::ilogb(factor);
        Self { weight: libm::scalbn(factor, shift + Tracking::WEIGHT_FRAC) as i64, shift }
    }

    fn value(self) -> f64 {
        libm::scalbn(self.weight as f64, -self.shift - Tracking::WEIGHT_FRAC)
    }
}

#[cfg(test)]
mod tests {
    use crate::contract::Link;
    use crate::design::Load;
    use crate::keys::Auto;
    use crate::links::pam::PamDesign;

    fn tracked(overrides: &[&str]) -> crate::error::Result<PamDesign> {
        PamDesign::load("vc707", &[&["timing=tracking"], overrides].concat())
    }

    #[test]
    fn what_cannot_be_tracked_is_refused_with_its_key() {
        let no_edge = ["pulse=nyquist", "shaper.rolloff=0", "tracking.detector=gardner"];
        tracked(&no_edge[..2]).unwrap();
        for (overrides, cause) in [
            (&["adc.samples_per_symbol=1"][..], "timing: one sample in a symbol"),
            (&no_edge, "tracking.detector: a roll-off of 0"),
            (&["tracking.bandwidth=0.01"], "tracking.bandwidth: a loop so fast"),
            (&["tracking.bandwidth=0"], "tracking.bandwidth: 0 is out of range"),
        ] {
            let error = tracked(overrides).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }

    #[test]
    fn the_resolved_bandwidth_is_near_the_wanted_one_and_builds_the_same_loop() {
        for wanted in (0..40).map(|step| 1e-6 * 1.19f64.powi(step)) {
            let design = tracked(&[&format!("tracking.bandwidth={wanted}")]).unwrap();
            let built = super::bandwidth(design.receiver()).unwrap();
            assert!((built / wanted - 1.0).abs() < 0.15, "{built} for {wanted}");
            let again = design.changed(|spec| spec.tracking.bandwidth = Auto::Set(built)).unwrap();
            assert_eq!(again.receiver(), design.receiver());
        }
    }
}
