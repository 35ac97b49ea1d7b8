//! A capture of the design's own frames, which the receiver finds as it would on a board.

use super::clock::{LEAST_SLIDE, MOST_OFFSET};
use super::engine::Symbol;
use super::feed::Feed;
use super::resample::{self, Resampler};
use super::{Decoded, Drift, Engine, Job, Score};
use crate::blocks::prbs::Sequence;
use crate::blocks::{Frame, Pam};
use crate::cores::receiver::Receiver;
use crate::cores::receiver::model::Model;
use crate::design::{PamDesign, Timing};
use crate::error::{Error, Result};

/// The share of full scale that the capture's peak takes.
const PEAK: f64 = 0.75;
/// How far Nyquist pulses of little roll-off can overshoot the symbols that they carry.
const OVERSHOOT: f64 = 2.5;
/// The least symbols of silence before the capture.
const SILENCE: usize = 64;
/// Payload symbols further apart than this are of different frames; a header lies between.
const FRAME_GAP: f64 = 16.0;
/// The sampling phases to a symbol, those that the receiver chooses from included.
const PHASES: usize = 8;

pub fn decode(job: &Job) -> Result<Decoded> {
    let may_drift =
        job.design.receiver().tracking.is_none() && !resample::is_symbols(&job.waveform);
    let tracking = job.design.changed(|spec| spec.timing = Timing::Tracking);
    // The same receiver with a timing loop measures the drift, if it expects the same frames.
    let is_alike =
        |design: &PamDesign| may_drift && design.receiver().frame == job.design.receiver().frame;
    let Some(tracking) = tracking.ok().filter(is_alike) else { return receive(job) };
    let drift_ppm = || {
        let trial =
            receive(&Job { design: &tracking, engine: Engine::Model, record: false, ..*job });
        let span = job.waveform.symbols().min(job.design.receiver().frame.length as f64);
        trial.ok()?.clock_offset_ppm.filter(|ppm| ppm.abs() * 1e-6 * span > LEAST_SLIDE)
    };
    if job.open.timing {
        return receive(&Job { design: drift_ppm().map_or(job.design, |_| &tracking), ..*job });
    }
    let decoded = receive(job)?;
    Ok(match (decoded.score.tally().errors > 0).then(drift_ppm).flatten() {
        Some(ppm) => Decoded { drift: Drift::Ignored, clock_offset_ppm: Some(ppm), ..decoded },
        None => decoded,
    })
}

fn receive(job: &Job) -> Result<Decoded> {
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

    let phase = best_phase(job)?.unwrap_or(0.0);
    let (feed, end) = feed(job, phase);
    let score = Score::new(frame.pam, job.record);
    let mut frames = Frames::new(frame, end, look_ahead(receiver), score);
    let run = job.engine.run(job.design, &feed, job.record, |symbol| frames.take(symbol))?;
    let score = frames.finish(&run.headers);
    if score.delivered() == 0 {
        let cause = match run.headers.len() {
            0 => "no frame header of this design was found in the capture",
            _ => {
                "a frame header was found, but no payload followed training on the design's pattern"
            }
        };
        return Err(Error::check(
            format!("{cause} at {}", waveform.rate()),
            "check --samples-per-symbol and the design's frame; for another pattern, give --reference",
        ));
    }
    let design = job.design.starting_from(&run.coefficients)?;
    Ok(Decoded {
        score,
        inverted: run.inverted,
        drift: receiver.tracking.map_or(Drift::Steady, |_| Drift::Tracked),
        clock_offset_ppm: run.clock_offset_ppm,
        design,
        training: None,
        signals: run.signals,
    })
}

/// The phase, in symbols, that leaves the least error at the end of the first training; nothing
/// if the receiver locks at none. It lies between two of those that the receiver chooses from.
pub fn best_phase(job: &Job) -> Result<Option<f64>> {
    let receiver = job.design.receiver();
    let (adc, coarse) = (receiver.adc(), receiver.downsampler.phases);
    // A capture at the ADC's own rate may be the ADC's, and is taken as it is.
    let is_native =
        (job.waveform.samples_per_symbol - adc.samples_per_symbol.to_f64()).abs() < 1e-9;
    let is_fixed =
        is_native || receiver.tracking.is_some() || resample::is_held(&job.waveform, &adc);
    let count = if is_fixed { 1 } else { PHASES.div_ceil(coarse) };

    let mut trials = Vec::new();
    for phase in (0..count).map(|step| step as f64 / (count * coarse) as f64) {
        let ((feed, _), mut model) = (feed(job, phase), Model::new(receiver));
        let error = feed.play_until(receiver, feed.words, |codes| {
            model.step(codes);
            (!model.payload().is_empty()).then_some(model.core.equalizer.status.error_power)
        })?;
        trials.extend(error.map(|error| (error, phase)));
    }
    Ok(trials.into_iter().min_by_key(|&(error, _)| error).map(|(_, phase)| phase))
}

/// The capture after some silence, sampled `phase` symbols late, and the time at which it ends.
fn feed<'a>(job: &Job<'a>, phase: f64) -> (Feed<'a>, f64) {
    let receiver = job.design.receiver();
    let start = SILENCE.next_multiple_of(receiver.lanes()) as f64 - phase;
    let end = start + job.waveform.symbols();
    let is_shaped = resample::is_symbols(&job.waveform) && receiver.adc().pulse.is_some();
    let spare_words = if receiver.tracking.is_some() { 3 } else { 1 };
    let feed = Feed {
        resampler: Resampler::for_adc(job.waveform, &receiver.adc(), -start),
        sequel: None,
        gain: if is_shaped { PEAK / OVERSHOOT } else { PEAK },
        offset: 0.0,
        preamble: Vec::new(),
        known: None,
        words: (end as usize + look_ahead(receiver)).div_ceil(receiver.lanes()) + spare_words,
    };
    (feed, end)
}

/// The symbols after its own that a decision needs.
fn look_ahead(receiver: &Receiver) -> usize {
    receiver.equalizer.lead() + receiver.adc().pulse.map_or(0, |pulse| pulse.span) + 2
}

/// Scores payloads against the PRBS, and counts what is missing from them.
struct Frames {
    frame: Frame,
    /// When the capture ends, and how much before that a symbol still has all its samples.
    end: f64,
    look_ahead: f64,
    score: Score,
    /// The pattern at a payload's start, and at the next symbol.
    patterns: [Sequence; 2],
    /// When each payload began, and when the latest symbol came.
    starts: Vec<f64>,
    latest: f64,
    /// The symbols of this payload that have yet to be counted, and the time of the first.
    due: usize,
    next: f64,
    /// Those at the capture's very end, which count only if they complete the payload.
    last: Vec<Symbol>,
    /// What has come of a block that has yet to be decoded.
    block: Vec<Symbol>,
}

impl Frames {
    fn new(frame: Frame, end: f64, look_ahead: usize, score: Score) -> Self {
        let (look_ahead, patterns) = (look_ahead as f64, [frame.data_pattern(); 2]);
        Self {
            frame,
            end,
            look_ahead,
            score,
            patterns,
            starts: vec![],
            latest: f64::MIN,
            due: 0,
            next: 0.0,
            last: vec![],
            block: vec![],
        }
    }

    fn take(&mut self, symbol: Symbol) {
        if symbol.time - std::mem::replace(&mut self.latest, symbol.time) > FRAME_GAP {
            self.close();
            (self.due, self.next) = (self.frame.payload(), symbol.time);
            self.patterns[1] = self.patterns[0];
            self.starts.push(symbol.time);
        }
        if symbol.time + 1.0 <= self.end - self.look_ahead {
            self.count(symbol);
        } else if symbol.time <= self.end {
            self.last.push(symbol);
        }
    }

    fn count(&mut self, symbol: Symbol) {
        if self.due == 0 {
            return;
        }
        (self.due, self.next) = (self.due - 1, symbol.time + 1.0);
        let Some(code) = self.frame.fec else { return self.count_data(symbol) };
        self.block.push(symbol);
        if self.block.len() == code.block() {
            let block = std::mem::take(&mut self.block);
            let mut codes = block.iter().map(|symbol| symbol.code).collect();
            self.score.codewords.add(&code.correct(&mut codes));
            for (symbol, code) in block.into_iter().zip(codes) {
                self.count_data(Symbol { code, ..symbol });
            }
        }
    }

    fn count_data(&mut self, symbol: Symbol) {
        let sent = self.patterns[1].next_code(self.frame.pam.bits());
        self.score.count(symbol, Pam::index_of(sent));
    }

    /// Ends a payload. What the capture holds of it and has not come is lost.
    fn close(&mut self) {
        let last = std::mem::take(&mut self.last);
        if last.len() >= self.due {
            last.into_iter().for_each(|symbol| self.count(symbol));
        }
        let undecoded = std::mem::take(&mut self.block).len();
        self.score.lose(self.frame.data_in(undecoded + self.captured(self.next, self.due)));
    }

    /// The symbols that the capture holds of `count` that begin at `start`.
    fn captured(&self, start: f64, count: usize) -> usize {
        let is_whole = start + count as f64 - 1.0 <= self.end;
        if is_whole { count } else { count.min((self.end - self.look_ahead - start) as usize) }
    }

    /// A frame is lost if its header was found, or if it leaves a gap of its own length.
    fn finish(mut self, headers: &[f64]) -> Score {
        self.close();
        let Frame { length, header, guard, training, .. } = self.frame;
        let in_gaps = self.starts.windows(2).map(|pair| {
            let frames = (pair[1] - pair[0]) / length as f64;
            let slip = (frames - frames.round()).abs() * length as f64;
            if slip < FRAME_GAP + MOST_OFFSET * length as f64 * frames.min(8.0) {
                (frames.round() as usize).saturating_sub(1)
            } else {
                0
            }
        });
        let in_gaps = in_gaps.sum::<usize>() * self.frame.data();

        let is_followed = |time: f64| {
            let next = self.starts.get(self.starts.partition_point(|&start| start < time));
            next.is_some_and(|start| start - time <= (2 * header.length + guard + training) as f64)
        };
        // Chance alone often makes the shortest header.
        let certain = headers.iter().filter(|_| header.correlated() > 32);
        let after_headers = certain
            .filter(|&&time| !is_followed(time))
            .map(|time| self.captured(time + (guard + training) as f64, self.frame.payload()))
            .map(|symbols| self.frame.data_in(symbols))
            .sum();
        self.score.lose(in_gaps.max(after_headers));
        self.score
    }
}
