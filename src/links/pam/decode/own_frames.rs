//! A capture of the design's own frames, which the receiver finds as it would on a board.

use super::census::Census;
use super::feed::Feed;
use super::fit::Lesson;
use super::frames::Frames;
use super::measured_channel::MOST_SYMBOLS;
use super::run::Run;
use super::{
    Detail, Drift, Engine, Job, Received, Score, aids, as_built, no_frame, positions, reception,
};
use crate::capture::clock::LEAST_SLIDE;
use crate::capture::resample::{self, Resampler};
use crate::contract::Link;
use crate::dsp::Pam;
use crate::error::{Error, Result};
use crate::links::pam::keys::Timing;
use crate::links::pam::receiver::model::Model;
use crate::links::pam::{PamDesign, Receiver, engines};

/// The share of full scale that the capture's peak takes.
const PEAK: f64 = 0.75;
/// How far Nyquist pulses of little roll-off can overshoot the symbols that they carry.
const OVERSHOOT: f64 = 2.5;
/// The least symbols of silence before the capture.
const SILENCE: usize = 64;
/// The sampling phases tried per symbol, including those that the receiver chooses from.
const PHASES: usize = 8;
const OTHER_PATTERNS: &str = "for another pattern, give --reference or --blind";

pub fn decode(job: &Job) -> Result<Received> {
    let may_place = job.design.written().equalizer.positions.is_auto() && job.phase.is_none();
    let Some(design) = may_place.then(|| with_placed_taps(job)).transpose()?.flatten() else {
        return decode_as_placed(job);
    };
    let mut decoded = decode_as_placed(&Job { design: &design, ..*job })?;
    decoded.aids.push(aids::PLACED_TAPS.to_owned());
    Ok(decoded)
}

/// The design with its taps placed on the first training that they can equalise, if there is one.
fn with_placed_taps(job: &Job) -> Result<Option<PamDesign>> {
    let (receiver, (feed, _)) = (job.design.receiver(), feed(job, best_phase(job)?.unwrap_or(0.0)));
    let (block, mut model, mut lesson) =
        (&receiver.equalizer, Model::new(receiver), Lesson::default());
    let placed = feed.play_until(receiver, feed.words, |codes| {
        model.step(codes);
        let core = model.advanced.then_some(&model.core)?;
        if core.schedule.train && core.schedule.adapt {
            if lesson.sent.len() < Lesson::MOST_SYMBOLS {
                lesson.samples.extend(engines::equalizer_input(receiver, &model));
                lesson
                    .sent
                    .extend(core.sent.iter().map(|&it| block.pam.amplitude(Pam::index_of(it))));
            }
            return None;
        }
        // The schedule's symbols are those at the equaliser's output.
        let mut lesson = std::mem::take(&mut lesson);
        lesson.sent = lesson.sent.get(block.lead()..).filter(|sent| !sent.is_empty())?.to_vec();
        let is_whole = !core.schedule.train;
        let placed = is_whole.then(|| positions::place(job.design, &lesson))?;
        // After a header that was found by chance, no taps explain much of the training.
        placed
            .map(|(design, error)| (error < block.pam.power() / 2.0).then_some(design))
            .transpose()
    })?;
    placed.transpose()
}

fn decode_as_placed(job: &Job) -> Result<Received> {
    let may_drift =
        job.design.receiver().recovery.is_none() && !resample::is_symbols(&job.waveform);
    let tracking = job.design.changed(|spec| spec.timing = Timing::Tracking);
    // The same receiver with a timing loop measures the drift, if it expects the same frames.
    let is_alike =
        |design: &PamDesign| may_drift && design.receiver().frame == job.design.receiver().frame;
    let Some(tracking) = tracking.ok().filter(is_alike) else {
        return receive(job)?.with_link(job);
    };
    let drift_ppm = || {
        let trial = receive(&Job {
            design: &tracking,
            engine: Engine::Model,
            detail: Detail::Counts,
            ..*job
        });
        let span = job.waveform.symbols().min(job.design.receiver().frame.length as f64);
        trial.ok()?.decoded.clock_offset_ppm.filter(|ppm| ppm.abs() * 1e-6 * span > LEAST_SLIDE)
    };
    if job.open.timing {
        let job = &Job { design: drift_ppm().map_or(job.design, |_| &tracking), ..*job };
        return receive(job)?.with_link(job);
    }
    let mut run = receive(job)?;
    if let Some(ppm) = (run.decoded.score.tally().errors > 0).then(drift_ppm).flatten() {
        (run.decoded.drift, run.decoded.clock_offset_ppm) = (Drift::Ignored, Some(ppm));
    }
    run.with_link(job)
}

fn receive(job: &Job) -> Result<Run> {
    let (receiver, waveform) = (job.design.receiver(), job.waveform);
    let frame = receiver.frame;
    if waveform.whole_symbols() <= frame.payload_start() {
        return Err(Error::input(
            format!(
                "the capture is too short: at {} it holds {} symbols, and a frame's payload starts \
                 after {}",
                waveform.rate(),
                waveform.whole_symbols(),
                frame.payload_start()
            ),
            "take a longer capture, or check --samples-per-symbol and the design's frame",
        ));
    }

    let phase = job.phase.map_or_else(|| best_phase(job), |given| Ok(Some(given)))?.unwrap_or(0.0);
    let (feed, end) = feed(job, phase);
    let score = Score::new(&frame, job.keeps_symbols());
    let census = Census::of(job, end - waveform.symbols())?;
    let mut frames = Frames::new(frame, end, look_ahead(receiver), score, census);
    let run = reception::receive(job.engine, job.design, &feed, job.records(), |symbol| {
        frames.take(symbol)
    })?;
    let (centre, symbols) = frames.unbroken().unwrap_or_default();
    let (score, coverage) = frames.finish(&run.headers, waveform)?;
    if score.delivered() == 0 {
        let way_out = job.phase.map_or(OTHER_PATTERNS, |_| as_built::WITHOUT_FRAMES);
        return Err(no_frame::explain(job.design, waveform, run.headers.len(), way_out));
    }
    let design = job.design.starting_from(&run.coefficients)?;
    let phases = tried_phases(job);
    let picked = (phases > 1).then(|| aids::of_phases(phases * receiver.downsampler.phases));
    let aids = picked.into_iter().chain(aids::of_sampling(job));
    let decoded = Received {
        score,
        inverted: run.inverted,
        drift: receiver.recovery.map_or(Drift::Steady, |_| Drift::Tracked),
        clock_offset_ppm: run.clock_offset_ppm,
        design,
        training: None,
        coverage,
        signals: run.signals,
        aids: aids.filter(|_| job.phase.is_none()).collect(),
        link: None,
        hardware_taps: None,
        unaided: None,
    };
    let levels = frame.repeated().skip(frame.payload_start()).take(symbols.min(MOST_SYMBOLS));
    Ok(Run::new(job, decoded, centre, end - waveform.symbols(), levels.collect()))
}

/// The phase, in symbols, that leaves the least error at the end of the first training; nothing
/// if the receiver locks at none. It lies between two of those that the receiver chooses from.
pub fn best_phase(job: &Job) -> Result<Option<f64>> {
    let receiver = job.design.receiver();
    let (count, coarse) = (tried_phases(job), receiver.downsampler.phases);
    let mut trials = Vec::new();
    for phase in (0..count).map(|step| step as f64 / (count * coarse) as f64) {
        let ((feed, _), mut model) = (feed(job, phase), Model::new(receiver));
        let error = feed.play_until(receiver, feed.words, |codes| {
            model.step(codes);
            (!model.payload().is_empty()).then_some(model.core.equalizer.status.error.error_power)
        })?;
        trials.extend(error.map(|error| (error, phase)));
    }
    Ok(trials.into_iter().min_by_key(|&(error, _)| error).map(|(_, phase)| phase))
}

/// The phases that are tried between two of the receiver's.
fn tried_phases(job: &Job) -> usize {
    let receiver = job.design.receiver();
    // A capture at the ADC's own rate may be the ADC's, and is taken as it is.
    let is_fixed = job.is_native()
        || receiver.recovery.is_some()
        || resample::is_held(&job.waveform, &receiver.adc());
    if is_fixed { 1 } else { PHASES.div_ceil(receiver.downsampler.phases) }
}

/// The capture after some silence, sampled `phase` symbols late, and the time at which it ends.
pub fn feed<'a>(job: &Job<'a>, phase: f64) -> (Feed<'a>, f64) {
    let receiver = job.design.receiver();
    let start = SILENCE.next_multiple_of(receiver.lanes()) as f64 - phase;
    let end = start + job.waveform.symbols();
    let is_shaped = resample::is_symbols(&job.waveform) && receiver.adc().pulse.is_some();
    let spare_words = if receiver.recovery.is_some() { 3 } else { 1 };
    let feed = Feed {
        resampler: Resampler::for_adc(job.waveform, &receiver.adc(), -start),
        sequel: None,
        gain: if is_shaped { PEAK / OVERSHOOT } else { PEAK },
        offset: 0.0,
        preamble: Vec::new(),
        known: None,
        words: (end as usize + look_ahead(receiver) + receiver.held_symbols())
            .div_ceil(receiver.lanes())
            + spare_words,
    };
    (feed, end)
}

/// The symbols after its own that a decision needs.
pub fn look_ahead(receiver: &Receiver) -> usize {
    receiver.equalizer.lead() + receiver.adc().pulse.map_or(0, |pulse| pulse.span) + 2
}
