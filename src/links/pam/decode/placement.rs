//! Where the taps lie on the signal: the sampling phase, the cursor or the positions, and the spacing.

use super::aids::Searched;
use super::align::Alignment;
use super::fit::{Fit, Lesson};
use super::framing::Scale;
use super::{Job, framing, positions};
use crate::capture::resample;
use crate::contract::Link;
use crate::error::Result;
use crate::keys::Auto;
use crate::links::pam::PamDesign;

/// Phases are tried this many to a symbol, and this many steps to either side.
const PHASES: f64 = 8.0;
const PHASE_REACH: i32 = 5;
/// The moves of the cursor that are tried, in symbols.
const CURSOR_MOVES: [isize; 9] = [0, -1, 1, -2, 2, -4, 4, -8, 8];
/// Errors within this factor count as equal. It is also the penalty per symbol of cursor move.
const AS_SMALL: f64 = 1.005;

#[derive(Clone)]
pub struct Placement {
    /// The sampling phase, in symbols.
    pub phase: f64,
    pub scale: Scale,
    pub design: PamDesign,
    pub searched: Searched,
}

struct Trial {
    placement: Placement,
    error: f64,
    openness: f64,
}

/// The sampling phase and the design that equalise the training best. The phases
/// that are tried lie around `middle`.
pub fn choose(job: &Job, alignment: &Alignment, training: &[u8], middle: f64) -> Result<Placement> {
    let is_held = resample::is_held(&job.waveform, &job.design.receiver().adc());
    let mut fitted = vec![(job.design.clone(), framing::fitted(job.design, alignment)?)];
    if job.open.spacing && !is_held {
        fitted.extend(half_spaced(job.design, alignment));
    }

    let reach = if is_held { 0 } else { PHASE_REACH };
    let mut trials = Vec::new();
    for (design, fitted) in &fitted {
        let (cursors, keys) = (cursors(design, alignment), &design.written().equalizer);
        // The fit leaves Volterra terms out, so it would give their part to the gain.
        let may_scale = !keys.start.taps.is_empty() && keys.volterra.is_empty();
        let searched = Searched {
            phase: !is_held,
            cursor: cursors.len() > 1,
            positions: keys.positions.is_auto(),
            scale: may_scale,
            ..Searched::default()
        };
        for phase in (-reach..=reach).map(|step| middle + f64::from(step) / PHASES) {
            let feed = framing::feed(
                fitted.receiver(),
                job.waveform,
                alignment,
                phase,
                Scale::USUAL,
                training,
            )?;
            let lesson = Lesson::of(fitted.receiver(), &feed)?;
            let fit = Fit::new(&fitted.receiver().equalizer, &lesson);
            let openness = fit.openness();
            if searched.positions {
                let (design, error) = positions::place(design, &lesson)?;
                let placement = Placement { phase, scale: Scale::USUAL, design, searched };
                trials.push(Trial { placement, error, openness });
                continue;
            }
            trials.extend(cursors.iter().map(|(design, handicap)| {
                let lead = design.receiver().equalizer.filter_lead();
                let (error, scale) = match has_taps(design) {
                    true => fit.starting_error(may_scale),
                    false => (fit.least_error(lead), Scale::USUAL),
                };
                let placement = Placement { phase, scale, design: design.clone(), searched };
                Trial { placement, error: error * handicap, openness }
            }));
        }
    }

    // T/2-spaced taps do as well at any phase; the open eye is the better start for them.
    let least = trials.iter().map(|trial| trial.error).fold(f64::MAX, f64::min);
    let good = trials.into_iter().filter(|trial| trial.error <= least.max(0.0) * AS_SMALL);
    let best =
        good.max_by(|a, b| a.openness.total_cmp(&b.openness).then(b.error.total_cmp(&a.error)));
    let (scale, design, searched) = (Scale::USUAL, job.design.clone(), Searched::default());
    Ok(best.map_or(Placement { phase: 0.0, scale, design, searched }, |best| best.placement))
}

/// Whether the design brings its own taps, which the phase must then suit.
fn has_taps(design: &PamDesign) -> bool {
    let keys = &design.written().equalizer;
    !keys.adaptive || !keys.start.taps.is_empty()
}

/// `design` with T/2-spaced taps, and its fitted form; `None` if a key depends on the spacing.
fn half_spaced(design: &PamDesign, alignment: &Alignment) -> Option<(PamDesign, PamDesign)> {
    let keys = &design.written().equalizer;
    let has_delays = !keys.volterra.is_empty() || !keys.listed_positions().is_empty();
    if has_taps(design) || keys.cursor != Auto::Auto || has_delays {
        return None;
    }
    let half_spaced = design.changed(|spec| spec.equalizer.taps_per_symbol = 2).ok()?;
    let fitted = framing::fitted(&half_spaced, alignment).ok()?;
    Some((half_spaced, fitted))
}

/// `design` with each cursor that is worth a try, and the penalty factor on its error.
fn cursors(design: &PamDesign, alignment: &Alignment) -> Vec<(PamDesign, f64)> {
    let block = &design.receiver().equalizer;
    let keys = &design.written().equalizer;
    let is_placed = keys.positions != Auto::Set(Vec::new());
    if has_taps(design) || keys.cursor != Auto::Auto || is_placed {
        return vec![(design.clone(), 1.0)];
    }
    let moved = |&by: &isize| {
        let cursor = block.cursor.checked_add_signed(by * block.spacing as isize)?;
        let moved = design.changed(|spec| spec.equalizer.cursor = Auto::Set(cursor)).ok()?;
        framing::fitted(&moved, alignment).ok()?;
        Some((moved, AS_SMALL.powi(by.abs() as i32)))
    };
    CURSOR_MOVES.iter().filter_map(moved).collect()
}
