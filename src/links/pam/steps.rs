//! Chooses the LMS steps that suit a channel at one strength, by short runs of the model.
//!
//! The default steps are quick, and their noise grows with the taps. So at one step for all, a
//! longer filter can look worse than a shorter one, though it does better at a smaller step.

use super::PamDesign;
use super::equalizer::step_of;
use crate::contract::Link;
use crate::contract::ber::{Pilot, Steps};
use crate::error::Result;
use crate::keys::Auto;

/// The halvings of each default step that are tried. The best step is broad, so few are needed.
const OF_PAYLOAD: [i32; 4] = [0, 2, 4, 6];
const OF_TRAINING: [i32; 3] = [0, 2, -2];
/// A step above the default must stay this many times under the stability bound.
const STABILITY_MARGIN: f64 = 4.0;

/// The best steps, or nothing if the design has none to choose. Those of `start`, or else the
/// default ones, stay unless others give clearly fewer errors.
pub fn choose(design: &PamDesign, pilot: &Pilot, start: Option<Steps>) -> Result<Option<Steps>> {
    let (keys, block) = (&design.written().equalizer, &design.receiver().equalizer);
    let Some(usual) = block.steps.filter(|_| keys.step.is_auto()) else { return Ok(None) };
    let ladder = |shift: u32, halvings: &[i32]| {
        let most = block.stability().gain_limit() / 2.0 / STABILITY_MARGIN;
        let steps = halvings.iter().map(|&by| (by, step_of(shift.saturating_add_signed(by))));
        Vec::from_iter(steps.filter(|&(by, step)| by >= 0 || step <= most).map(|(_, step)| step))
    };
    let of_training = keys.training_step.given().map(|step| vec![step]);
    let of_training = of_training.unwrap_or_else(|| ladder(usual.training, &OF_TRAINING));

    let trial = |step, training_step| {
        let Ok(design) = with_steps(design, step, training_step) else { return Ok(None) };
        pilot.run(&design).map(|tally| Some(Steps { step, training_step, tally }))
    };
    let first =
        start.map_or((step_of(usual.tracking), of_training[0]), |it| (it.step, it.training_step));
    let Some(mut best) = trial(first.0, first.1)? else { return Ok(None) };
    for is_training in [false, true] {
        let held = best;
        // The runs share their noise, so a gain of half a count's own spread is a real one.
        let mut to_beat = held.tally.errors as f64 - (held.tally.errors as f64).sqrt() / 2.0;
        let pairs = match is_training {
            false => Vec::from_iter(
                ladder(usual.tracking, &OF_PAYLOAD).into_iter().map(|it| (it, held.training_step)),
            ),
            true => Vec::from_iter(of_training.iter().map(|&it| (held.step, it))),
        };
        for (step, training_step) in pairs {
            if to_beat > 0.0
                && (step, training_step) != (held.step, held.training_step)
                && let Some(other) = trial(step, training_step)?
                && (other.tally.errors as f64) < to_beat
            {
                (to_beat, best) = (other.tally.errors as f64, other);
            }
        }
    }
    Ok(Some(best))
}

pub fn with_steps(design: &PamDesign, step: f64, training_step: f64) -> Result<PamDesign> {
    design.changed(|spec| {
        spec.equalizer.step = Auto::Set(step);
        spec.equalizer.training_step = Auto::Set(training_step);
    })
}

/// `design` with a payload's step so many `times` smaller, if its step may be chosen.
pub fn quieter(design: &PamDesign, times: f64) -> Option<PamDesign> {
    let is_open = design.written().equalizer.step.is_auto();
    let usual = design.receiver().equalizer.steps.filter(|_| is_open)?;
    with_steps(design, step_of(usual.tracking) / times, step_of(usual.training)).ok()
}
