//! Gives a design the frame and the settings with which it receives a measured channel unaided.
//!
//! A decoding had a clean header and many passes. Hardware gets as far only with a header that the
//! channel lets through, and a training as long as those passes. The channel is never changed.

use serde_json::json;

use super::acquisition;
use super::fitted_link::FittedLink;
use super::measured_channel::MeasuredChannel;
use super::reception::Symbol;
use super::{Drift, Received, Score};
use crate::channel::Strength;
use crate::contract::Link;
use crate::error::Result;
use crate::keys::{Auto, set_arguments};
use crate::links::pam::keys::Timing;
use crate::links::pam::line::TestSignal;
use crate::links::pam::{PamDesign, PamSpec, engines};

/// The symbols of payload on which a design is judged.
const JUDGED: usize = 1 << 15;
/// The symbols by which that payload may come late.
const PATIENCE: usize = 1 << 14;
/// The training grows by this factor, up to this length.
const GROWTH: usize = 4;
const LONGEST_TRAINING: usize = 1 << 20;
/// The training steps that are tried, over the step that the decoding chose for the payload.
const TRAINING_STEPS: [f64; 4] = [0.5, 1.0, 4.0, 16.0];
/// The payload's step over that one. A simulated channel does not move, and a step that is only
/// just stable would lose a frame now and then.
const PAYLOAD_STEP: f64 = 0.5;
/// A design is as good as the worst of this many trials, which differ in noise and in lane.
const TRIALS: u64 = 3;
/// A change of the design must gain this much SNR, in dB.
const WORTHWHILE: f64 = 0.1;
/// The worst of the trials may be this far under the decoding, in dB, with no change made.
const NEAR_ENOUGH: f64 = 0.2;
/// A timing loop that costs more than this, in dB, does not hold the signal.
const MOST_TRACKING_LOSS: f64 = 1.0;
/// With a decision margin of this many standard deviations, no simulation sees an error.
const WIDE_OPEN: f64 = 7.0;

/// The link of a capture without frames. `given` is the design before anything was chosen.
pub fn link(
    given: &PamDesign,
    decoded: &Received,
    channel: &MeasuredChannel,
    drift_ppm: Option<f64>,
) -> Result<FittedLink> {
    // Keys that stay `auto`, and no starting taps, leave `--set` free to change the taps.
    let plain = given.changed(|spec| {
        spec.equalizer.taps_per_symbol = decoded.design.written().equalizer.taps_per_symbol;
        spec.equalizer.place_as(&decoded.design.written().equalizer);
        set_training(spec, spec.frame.training.min(LONGEST_TRAINING));
    })?;
    let pam = plain.receiver().equalizer.pam;
    let open = 10.0 * libm::log10(pam.power() * (WIDE_OPEN / pam.margin()).powi(2));
    let (chosen, goal) = (decoded.design.written(), decoded.score.snr_db().min(open));
    let rehearsed = |design: &PamDesign, drift_ppm| {
        Rehearsal::new(design, channel, drift_ppm, goal)?.improved(chosen)
    };
    if decoded.drift != Drift::Resampled {
        return Ok(rehearsed(&plain, drift_ppm)?.finish(&plain));
    }
    if let Ok(tracking) = plain.changed(|spec| spec.timing = Timing::Tracking) {
        let tracked = rehearsed(&tracking, drift_ppm)?;
        if tracked.snr_db >= goal - MOST_TRACKING_LOSS {
            return Ok(tracked.finish(&plain));
        }
    }
    let mut link = rehearsed(&plain, None)?.finish(&plain);
    link.notes.push(format!(
        "The clock's offset of {:+.1} ppm is left out: the resampler removed it, and `timing: \
         tracking` does not hold this signal as well.",
        drift_ppm.unwrap_or(0.0)
    ));
    Ok(link)
}

/// The best design so far, and the SNR at its equaliser's output.
struct Rehearsal {
    link: FittedLink,
    snr_db: f64,
    goal: f64,
}

impl Rehearsal {
    fn new(
        design: &PamDesign,
        channel: &MeasuredChannel,
        drift_ppm: Option<f64>,
        goal: f64,
    ) -> Result<Self> {
        let framed = acquisition::with_reliable_header(channel, design)?;
        let mut link = FittedLink::new(framed.as_ref().unwrap_or(design), channel, drift_ppm)?;
        if framed.is_none() {
            link.notes.push("No header of up to 1,024 symbols is reliably found on it.".to_owned());
        }
        Ok(Self { snr_db: worst_snr_db(&link.design, link.snr_db, f64::NEG_INFINITY)?, link, goal })
    }

    /// Tries the settings that the decoding has `chosen`, with ever longer trainings.
    fn improved(mut self, chosen: &PamSpec) -> Result<Self> {
        let given = self.link.design.written().clone();
        let (keys, mut training) = (&given.equalizer, given.frame.training.max(1));
        let is_free = keys.start.taps.is_empty() && keys.listed_positions().is_empty();
        let moves_cursor = keys.cursor.is_auto() && is_free;
        let step = chosen.equalizer.step.given().filter(|_| keys.step.is_auto());
        if moves_cursor && !chosen.equalizer.cursor.is_auto() {
            self.attempt(|spec| spec.equalizer.cursor = chosen.equalizer.cursor)?;
        }
        while keys.adaptive && training <= LONGEST_TRAINING {
            let before = self.snr_db;
            if training > given.frame.training {
                self.attempt(|spec| set_training(spec, training))?;
            }
            for (step, factor) in
                step.into_iter().flat_map(|step| TRAINING_STEPS.map(|by| (step, by)))
            {
                self.attempt(|spec| {
                    set_training(spec, training);
                    spec.equalizer.step = Auto::Set(PAYLOAD_STEP * step);
                    spec.equalizer.training_step =
                        Auto::Set(keys.training_step.unwrap_or(factor * step));
                })?;
            }
            if training > given.frame.training && self.snr_db == before && before.is_finite() {
                break;
            }
            training *= GROWTH;
        }
        // The header may put the cursor on another symbol than the correlation did.
        let (cursor, spacing) =
            (self.link.design.receiver().equalizer.cursor, keys.taps_per_symbol);
        let beside = [cursor.checked_sub(spacing), Some(cursor + spacing)];
        for cursor in beside.into_iter().flatten().filter(|_| moves_cursor) {
            self.attempt(|spec| spec.equalizer.cursor = Auto::Set(cursor))?;
        }
        Ok(self)
    }

    /// Keeps a `change` that gives a valid design, if it is needed and worthwhile.
    fn attempt(&mut self, change: impl FnOnce(&mut PamSpec)) -> Result<()> {
        let is_needed = self.snr_db < self.goal - NEAR_ENOUGH;
        let Some(design) = self.link.design.changed(change).ok().filter(|_| is_needed) else {
            return Ok(());
        };
        let snr_db = worst_snr_db(&design, self.link.snr_db, self.snr_db + WORTHWHILE)?;
        if snr_db > self.snr_db + WORTHWHILE {
            (self.link.design, self.snr_db) = (design, snr_db);
        }
        Ok(())
    }

    /// The link, with a note of the keys that differ from the `given` design's.
    fn finish(mut self, given: &PamDesign) -> FittedLink {
        let changes =
            set_arguments("", &json!(self.link.design.written()), &json!(given.written()));
        if !changes.is_empty() {
            let changes = changes.trim_start_matches(" --set ").replace(" --set ", ", ");
            self.link.notes.push(format!("To receive it unaided, its design has {changes}."));
        }
        self.link
    }
}

/// The payload stays, or grows to the training's length so that a simulation is not all training.
fn set_training(spec: &mut PamSpec, training: usize) {
    let frame = &mut spec.frame;
    if training != frame.training {
        frame.length = training + (frame.length - frame.training).max(training);
        frame.training = training;
    }
}

/// The least [`first_frame_snr_db`] of the trials. They end once it is not above `needed`.
fn worst_snr_db(design: &PamDesign, channel_snr_db: f64, needed: f64) -> Result<f64> {
    let mut worst = f64::INFINITY;
    for seed in 0..TRIALS {
        worst = worst.min(first_frame_snr_db(design, channel_snr_db, seed)?);
        if worst <= needed {
            break;
        }
    }
    Ok(worst)
}

/// The SNR at the equaliser's output early in the first payload; minus infinity if any is lost.
fn first_frame_snr_db(design: &PamDesign, channel_snr_db: f64, seed: u64) -> Result<f64> {
    let (receiver, frame) = (design.receiver(), design.receiver().frame);
    let mut signal = TestSignal::new(&design.line(), Strength::SnrDb(channel_snr_db), seed)?;
    let (mut model, mut score) = (engines::model(receiver, None), Score::new(&frame, false));
    let count = frame.payload().min(JUDGED);
    let mut sent = frame.plain_levels().skip(frame.payload_start()).take(count);
    let end = (frame.payload_start() + count + PATIENCE) as u64;
    while score.delivered() < count as u64 && signal.time < end {
        model.push(signal.next_words(), &mut |batch| {
            for ((at, &code), level) in batch.codes.iter().enumerate().zip(&mut sent) {
                let (time, index) = (batch.centre + at as f64, batch.index + at);
                score.count(Symbol { time, index, code, estimate: (batch.soft)(at) }, level);
            }
        })?;
    }
    Ok(if score.delivered() == count as u64 { score.snr_db() } else { f64::NEG_INFINITY })
}
