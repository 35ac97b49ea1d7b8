//! Chooses the LMS step sizes and the number of training passes, by running the model.

use super::feed::{self, Feed};
use crate::contract::Link;
use crate::dsp::{Coefficients, Pam};
use crate::error::Result;
use crate::links::pam::engines::{Driver, Known};
use crate::links::pam::equalizer::{Steps, step_of};
use crate::links::pam::signals::Convergence;
use crate::links::pam::{PamDesign, steps};

/// The most passes if `--passes` is not given.
const MOST_PASSES: usize = 32;
/// The powers of two that are tried, from the largest that the design accepts.
const TRIED_STEPS: u32 = 8;
/// A pass that leaves more than this share of the error has gained nothing.
const STALLED: f64 = 0.997;
/// The excess MSE, as a share of the least, that is accepted for faster tracking.
const TAP_NOISE: f64 = 0.01;
/// With a decision margin of this many standard deviations, errors come from drift, not noise.
const WIDE_OPEN: f64 = 5.0;
/// A timing loop's settling time in units of 1 / bandwidth, for a signal with a weak band edge.
const SETTLING_PERIODS: f64 = 3.0;

/// One pass over the training.
struct Pass {
    shift: u32,
    /// The mean squared error of its second half.
    error: f64,
    coefficients: Coefficients<f64>,
    convergence: Convergence,
}

pub struct Tuned {
    /// The design for the last pass, which runs on into the payload.
    pub design: PamDesign,
    /// All the passes, and the course of those before the last.
    pub passes: usize,
    pub earlier: Option<Convergence>,
    /// A step was chosen from several.
    pub is_searched: bool,
}

/// Each pass starts from the coefficients that the one before left, as frames do in hardware.
pub fn tune(design: &PamDesign, feed: &Feed, passes: Option<usize>) -> Result<Tuned> {
    let (keys, block) = (&design.written().equalizer, &design.receiver().equalizer);
    let single = |design, is_searched| Tuned { design, passes: 1, earlier: None, is_searched };
    let Some(usual) = block.steps else { return Ok(single(design.clone(), false)) };
    let given_training = keys.training_step.given().map(|_| usual.training);
    let given_tracking = keys.step.given().map(|_| usual.tracking);
    let rehearsal = Rehearsal::new(design, feed)?;
    let is_accepted = |&shift: &u32| with_steps(design, shift, shift).is_ok();
    let largest = (0..usual.training).find(is_accepted).unwrap_or(usual.training);
    let fastest = given_training.unwrap_or(largest);
    // The taps must keep up with a timing loop that is still settling when the training ends.
    let tried = if is_settled(design) { largest + TRIED_STEPS - 1 } else { usual.tracking };
    let slowest = given_tracking.unwrap_or(fastest.max(tried));
    let slowest_training = given_training.unwrap_or(slowest);

    let trials = (fastest..=slowest_training).map(|shift| rehearsal.pass(&block.start, shift));
    let mut pass = trials.min_by(|a, b| a.error.total_cmp(&b.error)).expect("a step is accepted");
    let most = passes.unwrap_or(if keys.start.taps.is_empty() { MOST_PASSES } else { 1 });
    if most == 1 {
        let tracking = given_tracking.unwrap_or((pass.shift + 2).min(slowest));
        let is_searched = fastest < slowest_training;
        return Ok(single(with_steps(design, pass.shift, tracking)?, is_searched));
    }

    // Whenever the passes stall the step is halved, until that gains nothing either.
    let (mut made, mut shift) = (2, pass.shift);
    while made < most {
        let next = rehearsal.pass(&pass.coefficients, shift);
        let stalled = next.error > STALLED * pass.error;
        let is_done = stalled && (shift != pass.shift || shift == slowest_training);
        shift += u32::from(stalled && !is_done);
        let convergence = next.convergence.after(Some(pass.convergence));
        (pass, made) = (Pass { convergence, ..next }, made + 1);
        if is_done && passes.is_none() {
            break;
        }
    }

    let tracking = given_tracking
        .unwrap_or_else(|| rehearsal.best_step(&pass.coefficients, fastest..=slowest));
    let chosen = with_steps(design, given_training.unwrap_or(tracking), tracking)?;
    Ok(Tuned {
        design: chosen.starting_from(&pass.coefficients)?,
        passes: made,
        earlier: Some(pass.convergence),
        is_searched: fastest < slowest && given_training.and(given_tracking).is_none(),
    })
}

/// Whether the sampling phase has come to rest by the end of the training.
fn is_settled(design: &PamDesign) -> bool {
    let training = design.receiver().frame.training as f64;
    let bandwidth = design.receiver().tracking().and(design.spec().tracking.bandwidth.given());
    bandwidth.is_none_or(|bandwidth| bandwidth * training >= SETTLING_PERIODS)
}

fn with_steps(design: &PamDesign, training: u32, tracking: u32) -> Result<PamDesign> {
    steps::with_steps(design, step_of(tracking), step_of(training))
}

/// The words of a feed up to the end of its training.
struct Rehearsal<'a> {
    design: &'a PamDesign,
    known: &'a Known,
    words: Vec<Vec<i64>>,
    /// For each equaliser output, the amplitude sent, if that output counts towards the MSE.
    targets: Vec<Option<f64>>,
}

impl<'a> Rehearsal<'a> {
    fn new(design: &'a PamDesign, feed: &'a Feed) -> Result<Self> {
        let (receiver, known) =
            (design.receiver(), feed.known.as_ref().expect("training is known"));
        let (lead, pam, mut words) = (receiver.equalizer.lead(), receiver.frame.pam, Vec::new());
        let count = feed::words_for(receiver, known.end() + lead);
        feed.play(receiver, count, |codes| words.push(codes.to_vec()))?;
        let judged = known.codes.len() / 2;
        let mut targets = vec![None; lead + known.start + judged];
        let amplitude = |&code: &u8| Some(pam.amplitude(Pam::index_of(code)));
        targets.extend(known.codes[judged..].iter().map(amplitude));
        Ok(Self { design, known, words, targets })
    }

    fn pass(&self, start: &Coefficients<f64>, shift: u32) -> Pass {
        let mut receiver = self.design.receiver().clone();
        let block = &mut receiver.equalizer;
        block.start = start.clone();
        block.steps = block.steps.map(|steps| Steps { training: shift, tracking: shift, ..steps });
        let (fine, mut driver) = (block.fine(), Driver::new(&receiver, Some(self.known)));

        let (mut energy, mut count) = (0.0, 0);
        let mut convergence = Convergence::new(&receiver, self.known.codes.len());
        for codes in &self.words {
            let Some(first) = driver.step(codes) else { continue };
            let Some(targets) = self.targets.get(first..first + receiver.slots()) else { break };
            convergence.observe(&driver.model);
            for (&estimate, target) in driver.model.core.equalizer.estimates.iter().zip(targets) {
                if let Some(target) = target {
                    (energy, count) = (energy + (fine.real(estimate) - target).powi(2), count + 1);
                }
            }
        }
        let error = energy / f64::from(count.max(1));
        Pass { shift, error, coefficients: driver.model.core.equalizer.coefficients(), convergence }
    }

    /// The shift of the largest step that adds next to no error on trained coefficients.
    fn best_step(&self, start: &Coefficients<f64>, shifts: impl Iterator<Item = u32>) -> u32 {
        let passes: Vec<Pass> = shifts.map(|shift| self.pass(start, shift)).collect();
        let least = passes.iter().map(|pass| pass.error).fold(f64::MAX, f64::min);
        let harmless = (self.design.receiver().frame.pam.margin() / WIDE_OPEN).powi(2);
        let limit = (least * (1.0 + TAP_NOISE)).max(harmless.min(least * (1.0 + 10.0 * TAP_NOISE)));
        passes.iter().find(|pass| pass.error <= limit).expect("the least is in the limit").shift
    }
}
