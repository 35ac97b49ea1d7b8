//! One run of the receiver over a part of a capture, whose first symbols are known.

use serde::Serialize;

use super::aids::{self, Searched};
use super::align::Alignment;
use super::coverage::Coverage;
use super::fitted_link::FittedLink;
use super::framing::{self, HEADER};
use super::measured_channel::{Excerpt, MOST_SYMBOLS};
use super::placement::Placement;
use super::reception::{self, Symbol};
use super::{
    Detail, Drift, Job, Received, Score, hardware_taps, placement, positions, rehearsal, steps,
};
use crate::capture::clock::Clock;
use crate::capture::resample;
use crate::contract::Link;
use crate::dsp::Pam;
use crate::error::{Error, Result};
use crate::keys::Auto;
use crate::links::pam::PamDesign;

/// The symbols in each part whose BER is compared with the others', to detect uneven errors.
pub const PART: usize = 8192;

/// Where the training was found, and how it was used.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Training {
    pub symbols: usize,
    /// The first of them: its index in the reference, and where it begins in the capture.
    pub reference_index: usize,
    pub capture_sample: f64,
    pub passes: usize,
    /// The pattern broke off too soon for the symbols that were asked for.
    #[serde(skip)]
    pub is_shortened: bool,
}

/// The part of a capture that is decoded, its clock, and the levels that train.
pub struct Stretch<'a> {
    pub alignment: Alignment,
    /// The likeliest sampling phase, in symbols.
    pub phase: f64,
    pub clock: &'a Clock,
    pub training: &'a [u8],
    /// The level of each symbol after the training, if that symbol is scored. Without it, the
    /// receiver runs on the whole capture, and each decision counts as right.
    pub sent: Option<&'a dyn Fn(usize) -> Option<u8>>,
}

impl Stretch<'_> {
    /// Trains the receiver in so many `passes`, runs it on the rest, and adds to `score`.
    pub fn receive(self, job: &Job, passes: Option<usize>, mut score: Score) -> Result<Received> {
        let Self { mut alignment, phase, clock, training, sent } = self;
        let (trained, is_blind) = (alignment.capture_start + alignment.training, sent.is_none());
        let symbols = match is_blind {
            true => 0..alignment.scored,
            false => alignment.capture_start..trained + alignment.scored,
        };
        let (drifts, is_first) = (clock.drifts(symbols.clone()), score.symbols() == 0);
        let in_step = if drifts { job.waveform.timed_by(clock) } else { job.waveform };
        let drift = match job.design.receiver().recovery {
            Some(_) => Drift::Tracked,
            None if !drifts => Drift::Steady,
            None if job.open.timing || is_blind => Drift::Resampled,
            None => Drift::Ignored,
        };
        // Any drift that the resampler does not remove is left for the receiver.
        let (waveform, left) = match drift {
            Drift::Resampled => (job.waveform.timed_by(clock), Clock::STEADY),
            _ if drifts => (job.waveform.timed_by(Clock::STEADY), clock),
            _ => (job.waveform, Clock::STEADY),
        };
        let job = &Job { waveform, ..*job };
        alignment.rewind = is_blind.then(|| trained as f64 + left.shift(trained as f64));
        let middle = phase + left.shift(alignment.capture_start as f64);
        let placement = placement::choose(job, &alignment, training, middle)?;
        let Placement { phase, scale, design: ref placed, searched } = placement;

        let fitted = framing::fitted(placed, &alignment)?;
        let feed =
            framing::feed(fitted.receiver(), job.waveform, &alignment, phase, scale, training)?;
        let tuned = steps::tune(&fitted, &feed, passes)?;
        let ready = &tuned.design;

        let is_scored = |&index: &usize| sent.is_none_or(|sent| sent(index).is_some());
        let (payload, mut next) = (feed.known.as_ref().expect("training is known").end(), 0);
        let (mut first_centre, precoding) = (None, ready.receiver().frame.precoding());
        let data = |sent: &dyn Fn(usize) -> Option<u8>, index: usize| {
            let before = index.checked_sub(1).filter(|_| precoding.is_on);
            let before = before.map_or(training.last().copied(), sent)?;
            Some(precoding.after(before).decode(sent(index)?))
        };
        let run = reception::receive(job.engine, ready, &feed, job.records(), |symbol: Symbol| {
            let index = symbol.index.wrapping_sub(payload);
            if (next..alignment.scored).contains(&index) {
                first_centre.get_or_insert(symbol.time - index as f64);
                score.lose((next..index).filter(is_scored).count());
                if let Some(level) =
                    sent.map_or(Some(Pam::index_of(symbol.code)), |sent| data(sent, index))
                {
                    score.count(symbol, level);
                }
                next = index + 1;
                if next % PART == 0 {
                    score.end_part();
                }
            }
        })?;
        score.lose((next..alignment.scored).filter(is_scored).count());
        score.end_part();
        score.errors.bursts.interrupt();

        let keys = ready.written().equalizer.clone();
        let design =
            placed.changed(|spec| spec.equalizer = keys)?.starting_from(&run.coefficients)?;
        let begins = alignment.capture_start as f64 + phase;
        let begins = begins + waveform.clock.map_or(0.0, |clock| clock.shift(begins));
        let found = Training {
            symbols: training.len(),
            reference_index: alignment.pattern_start,
            capture_sample: begins * waveform.samples_per_symbol,
            passes: tuned.passes,
            is_shortened: false,
        };
        let mut decoded = Received {
            score,
            inverted: alignment.inverted,
            drift,
            clock_offset_ppm: run.clock_offset_ppm.or(Some(clock.offset_ppm(symbols.clone()))),
            design,
            training: (!is_blind).then_some(found),
            coverage: Coverage::of(&waveform),
            signals: run.signals.map(|signals| signals.after(tuned.earlier)),
            aids: Vec::new(),
            link: None,
            hardware_taps: None,
            unaided: None,
        };
        if !is_first || job.detail == Detail::Counts || decoded.score.delivered() == 0 {
            return Ok(decoded);
        }
        let searched = Searched { steps: tuned.is_searched, passes: tuned.passes, ..searched };
        decoded.aids = aids::of_stretch(job, &decoded, searched);

        let start =
            alignment.capture_start as f64 + phase - left.shift(alignment.capture_start as f64);
        let excerpt = Excerpt {
            waveform: in_step,
            start,
            pam: placed.receiver().equalizer.pam,
            levels: training,
        };
        let scored = (0..alignment.scored).map_while(|index| sent?(index));
        let levels: Vec<u8> = training.iter().copied().chain(scored).take(MOST_SYMBOLS).collect();
        let drift_ppm = drifts.then(|| clock.offset_ppm(symbols));
        decoded.link = link(job, &decoded, Excerpt { levels: &levels, ..excerpt }, drift_ppm)?;
        if job.records() {
            // A timing loop holds its phase from frame to frame, so headers are sampled there.
            let nominal = framing::training_time(ready.receiver()) + training.len() as f64 + 0.5;
            let slid = left.shift(trained as f64) - left.shift(alignment.capture_start as f64);
            let is_moved = drift == Drift::Tracked && !resample::is_symbols(&waveform);
            let moved =
                first_centre.filter(|_| is_moved).map_or(0.0, |centre| centre - nominal - slid);
            let placement = Placement { phase: phase + moved, ..placement.clone() };
            let excerpt = Excerpt { start: start + moved, ..excerpt };
            let taps = hardware_taps::train(
                job,
                &decoded.design,
                &placement,
                &alignment,
                excerpt,
                passes,
            )?;
            decoded.hardware_taps = Some(taps);
        }
        Ok(decoded)
    }
}

/// The channel of `excerpt`. Only a link that is to be written needs a design that receives it.
fn link(
    job: &Job,
    decoded: &Received,
    excerpt: Excerpt,
    drift_ppm: Option<f64>,
) -> Result<Option<FittedLink>> {
    let slides = decoded.drift != Drift::Steady;
    let channel = excerpt.fit(&job.design.receiver().adc(), slides)?;
    let link = |channel| match job.records() {
        true => rehearsal::link(job.design, decoded, &channel, drift_ppm),
        false => FittedLink::new(job.design, &channel, drift_ppm),
    };
    channel.map(link).transpose()
}

/// Fails if the receiver delivered nothing of what was `found`.
pub fn check_delivered(decoded: Received, found: &str) -> Result<Received> {
    if decoded.score.delivered() > 0 {
        return Ok(decoded);
    }
    Err(Error::check(
        format!(
            "{found} was found, but the equaliser did not converge on it, so the receiver \
             delivered nothing"
        ),
        match decoded.drift {
            Drift::Ignored => "the capture's clock drifts: add --set timing=tracking",
            _ => "check --samples-per-symbol, or try more equalizer.taps or a longer --train",
        },
    ))
}

/// The last symbols of a capture, which lack the samples that the taps look ahead to.
/// The cursor of consecutive taps may yet move to the last of them.
pub fn look_ahead(design: &PamDesign) -> usize {
    let (receiver, keys) = (design.receiver(), &design.written().equalizer);
    let block = &receiver.equalizer;
    let of_taps = match &keys.positions {
        Auto::Auto => positions::most_ahead(keys) + block.decision_delay(),
        Auto::Set(_) if block.placed.is_empty() => block.memory(),
        Auto::Set(_) => block.lead(),
    };
    of_taps + framing::front_delay(receiver) + 1
}

/// Starts the `training` after any early header in it: before lock, that would restart the frame.
pub fn skip_headers(design: &PamDesign, alignment: &mut Alignment, training: &[u8]) {
    let ((start, least), look_ahead) = (framing::training_window(design), look_ahead(design));
    let top = (design.receiver().frame.pam.levels - 1) as u8;
    let header =
        |high| (0..HEADER.length).map(move |at| top * u8::from(HEADER.is_high(at) == high));
    let is_header = |run: &[u8]| [true, false].iter().any(|&high| header(high).eq(run.to_vec()));
    let early = &training[..alignment.training.min(1024 + least)];
    if let Some(last) = early.windows(HEADER.length).rposition(is_header) {
        alignment.skip((last + start + look_ahead).min(alignment.training.saturating_sub(least)));
    }
}
