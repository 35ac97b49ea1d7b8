//! A capture of any pattern, with the symbols that were sent beside it.
//!
//! Every choice is made on the training symbols. The scored ones never reach the receiver.

use super::align::{self, Alignment, Start};
use super::bursts::{self, Burst, Trace};
use super::stretch::{self, Stretch, Training};
use super::{Detail, Drift, Job, Open, Pattern, Received, Score, aids, clock, framing};
use crate::capture::clock::Clock;
use crate::capture::resample;
use crate::contract::Link;
use crate::error::{Error, Result};

/// The most training symbols of each later burst, which starts from the first one's taps.
const RETRAINING: usize = 1024;
/// How far, in symbols, the recovered clock may drift from the pattern's.
const MISSED_SLIDE: f64 = 0.75;
/// The most symbols that train; they are held in memory.
const MOST_TRAINING: usize = 1_000_000;

/// What was sent, and how to train on it.
#[derive(Clone, Copy, Debug)]
pub struct Reference<'a> {
    pub pattern: &'a Pattern,
    /// The symbols that train.
    pub train: usize,
    /// The passes over them; otherwise as many as help.
    pub passes: Option<usize>,
}

pub fn decode(job: &Job, reference: &Reference) -> Result<Received> {
    let (pattern, start) = (reference.pattern, find_start(job, reference)?);
    let Trace { bursts, is_moved, mut coverage } =
        bursts::trace(job.waveform, pattern, &start.alignment)?;
    let (mut alignment, mut anchor) = (start.alignment, start.anchor);
    let needed = alignment.training + 2 * job.design.receiver().slots();

    // The first burst trains, unless it is too short and a later one is much longer.
    let longest = bursts.iter().map(Burst::symbols).max().unwrap_or(0);
    let is_long = |burst: &Burst| burst.symbols() >= needed.min(longest - longest / 4);
    let (early, bursts) = bursts.split_at(bursts.iter().position(is_long).unwrap_or(0));
    coverage.left_out.short_bursts = early.iter().map(|burst| burst.symbols() as u64).sum();
    let first = &bursts[0];
    if is_moved || !early.is_empty() {
        alignment.capture_start = first.start.round() as usize;
        alignment.pattern_start = first.index(0);
        anchor = alignment.capture_start;
    }
    let is_shortened = first.symbols() < needed;
    if is_shortened {
        alignment.training = shorter_training(job, reference, bursts)?;
    }

    let score = Score::new(&job.design.receiver().frame, job.keeps_symbols());
    let divided = Divided::new(job, pattern, first, alignment, anchor)?;
    let divided = divided.ok_or_else(|| align::too_short(&job.waveform, reference.train))?;
    let decoded = divided.receive(job, 0.0, reference.passes, score)?;
    let mut decoded = stretch::check_delivered(decoded, "the reference pattern")?;
    let training = decoded.training.map(|training| Training { is_shortened, ..training });
    coverage.left_out.training = alignment.training as u64;
    // The pattern itself shows the drift, which a short training may not have.
    let (slide, symbols) =
        (first.end - first.start - first.symbols() as f64, first.symbols() as f64);
    let followed = 1e-6 * decoded.clock_offset_ppm.unwrap_or(0.0) * symbols;
    if decoded.drift != Drift::Tracked
        && (slide - followed).abs() > MISSED_SLIDE
        && !decoded.is_even()
    {
        (decoded.drift, decoded.clock_offset_ppm) = (Drift::Ignored, Some(1e6 * slide / symbols));
    }

    // Later bursts keep the first one's sampling phase and settings, except the training step.
    let begins = training.map_or(0.0, |it| it.capture_sample / job.waveform.samples_per_symbol);
    let unused = training.map_or(0, |training| alignment.training - training.symbols);
    let phase = begins - unused as f64 - first.start;
    let step = job.design.written().equalizer.training_step;
    let design = decoded.design.changed(|spec| spec.equalizer.training_step = step)?;
    let job = &Job {
        design: &design,
        open: Open { spacing: false, ..job.open },
        detail: Detail::Counts,
        ..*job
    };
    for burst in &bursts[1..] {
        // A timing loop has to settle again, whereas trained taps do not.
        let most = design.receiver().recovery.map_or(RETRAINING, |_| alignment.training);
        let training = most.min(burst.symbols() / 4).max(framing::training_window(&design).1);
        let (time, pattern_start) = (burst.start + phase, burst.index(0));
        let capture_start = time.round() as usize;
        let alignment = Alignment { capture_start, pattern_start, training, ..alignment };
        let Some(divided) = Divided::new(job, pattern, burst, alignment, capture_start)? else {
            coverage.left_out.short_bursts += burst.symbols() as u64;
            continue;
        };
        let phase = if resample::is_symbols(&job.waveform) { 0.0 } else { time - time.round() };
        decoded.score = divided.receive(job, phase, Some(1), decoded.score)?.score;
        coverage.left_out.training += training as u64;
    }
    decoded.aids.extend(aids::of_following(coverage.bursts, coverage.jumps));
    Ok(Received { training, coverage, ..decoded })
}

/// The training length to use when no burst is as long as the one asked for.
fn shorter_training(job: &Job, reference: &Reference, bursts: &[Burst]) -> Result<usize> {
    let (first, period) = (&bursts[0], reference.pattern.period());
    if bursts.len() == 1 && first.end >= job.waveform.symbols() {
        return Err(align::too_short(&job.waveform, reference.train));
    }
    if bursts.len() == 1 && first.index(first.symbols()).is_multiple_of(period) {
        return Err(Error::input(
            format!(
                "training takes all {period} symbols of the reference, and the capture does not \
                 repeat them, so none is left to score"
            ),
            "lower --train, or give a longer reference",
        ));
    }
    let (symbols, (_, least)) = (first.symbols(), framing::training_window(job.design));
    if symbols < 2 * least {
        return Err(Error::check(
            format!("the capture follows the reference for only {symbols} symbols in a row"),
            "check the rate, and that this reference is what was sent",
        ));
    }
    Ok(symbols / 2)
}

/// A burst with its clock, and its division into training and scored symbols.
struct Divided<'a> {
    pattern: &'a Pattern,
    burst: &'a Burst,
    alignment: Alignment,
    clock: Clock,
    training: Vec<u8>,
}

impl<'a> Divided<'a> {
    /// Nothing, if the training leaves too few to score. Symbol `anchor` keeps its nominal time.
    fn new(
        job: &Job,
        pattern: &'a Pattern,
        burst: &'a Burst,
        mut alignment: Alignment,
        anchor: usize,
    ) -> Result<Option<Self>> {
        let (receiver, first) = (job.design.receiver(), alignment.capture_start);
        let level = |at| pattern.level(burst.index(at));
        let training: Vec<u8> = (0..alignment.training).map(level).collect();
        let clock =
            clock::follow(job.waveform.until(burst.end), pattern.pam, first, &training, anchor)?;
        let drifts = clock.drifts(first..burst.end as usize);
        let in_step = if drifts { job.waveform.timed_by(&clock) } else { job.waveform };
        let whole = in_step.whole_symbols().saturating_sub(first + stretch::look_ahead(job.design));
        alignment.scored = burst.symbols().min(whole).saturating_sub(alignment.training);
        let is_enough = alignment.scored >= 2 * receiver.slots();
        Ok(is_enough.then_some(Self { pattern, burst, alignment, clock, training }))
    }

    fn receive(
        &self,
        job: &Job,
        phase: f64,
        passes: Option<usize>,
        score: Score,
    ) -> Result<Received> {
        let (mut alignment, trained) = (self.alignment, self.training.len());
        stretch::skip_headers(job.design, &mut alignment, &self.training);
        let training = &self.training[trained - alignment.training..];
        let sent = |index: usize| {
            let at = trained + index;
            self.burst.is_sure(at).then(|| self.pattern.level(self.burst.index(at)))
        };
        Stretch { alignment, phase, clock: &self.clock, training, sent: Some(&sent) }
            .receive(job, passes, score)
    }
}

/// Where the training lies, if this receiver can use it.
pub fn find_start(job: &Job, reference: &Reference) -> Result<Start> {
    let (Reference { pattern, train, .. }, receiver) = (*reference, job.design.receiver());
    let (found, expected) = (pattern.pam.levels, receiver.frame.pam.levels);
    if found != expected {
        let cause = format!("the reference has {found} levels, and the design has {expected}");
        return Err(Error::input(cause, format!("add --set levels={found}")));
    }
    check_training(job, train)?;
    Start::find(job.waveform, pattern, train)
}

pub fn check_training(job: &Job, train: usize) -> Result<()> {
    let (_, least) = framing::training_window(job.design);
    if (least..=MOST_TRAINING).contains(&train) {
        return Ok(());
    }
    let cause = format!("this receiver cannot train on {train} symbols");
    Err(Error::input(cause, format!("use a --train from {least} to {MOST_TRAINING}")))
}
