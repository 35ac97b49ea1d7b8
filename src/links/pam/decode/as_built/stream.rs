//! Scores the runs of symbols that a receiver delivers by itself.

use std::ops::Range;

use super::{Truth, Unaided};
use crate::capture::resample;
use crate::capture::waveform::Waveform;
use crate::dsp::Pam;
use crate::error::{Error, Result};
use crate::links::pam::decode::census::Census;
use crate::links::pam::decode::coverage::{Coverage, SignalPower};
use crate::links::pam::decode::measured_channel::MOST_SYMBOLS;
use crate::links::pam::decode::reception::{self, Symbol};
use crate::links::pam::decode::run::Run;
use crate::links::pam::decode::stretch::PART;
use crate::links::pam::decode::{Drift, Job, Received, Score, own_frames, rate, tone};
use crate::links::pam::framing::Choice;
use crate::links::pam::framing::continuous::follower::Follower;
use crate::links::pam::{Frame, Receiver};

pub fn receive(job: &Job, truth: Truth) -> Result<Received> {
    let (receiver, waveform) = (job.design.receiver(), job.waveform);
    let (feed, end) = own_frames::feed(job, job.phase.unwrap_or(0.0));
    let mut stream = Stream::new(receiver, waveform, truth, job.keeps_symbols());
    stream.census = Census::of(job, 0.0)?;
    let (origin, mut taken) = (end - waveform.symbols(), Ok(()));
    let run = reception::receive(job.engine, job.design, &feed, job.records(), |symbol| {
        if taken.is_ok() {
            taken = stream.take(Symbol { time: symbol.time - origin, ..symbol });
        }
    })?;
    taken.and_then(|()| stream.finish())?;

    let Stream { tally, follower, lock, census, .. } = stream;
    let Tally { score, mut coverage, excerpt: (centre, levels), .. } = tally;
    if score.delivered() == 0 {
        return Err(explain(job, lock, run.headers.len(), coverage.left_out.unmatched > 0)?);
    }
    let (jumps, slips, inverted) =
        follower.map_or((0, 0, false), |it| (it.jumps, it.slips, it.inverted));
    if let Some(census) = census {
        let unmatched = coverage.left_out.unmatched;
        coverage = census.coverage(&waveform, &receiver.frame, score.symbols() + unmatched);
        coverage.left_out.unmatched = unmatched;
    }
    coverage.jumps = jumps - slips;
    let lock_symbol = lock.filter(|_| !receiver.framing.has_frames()).map(|time| time as u64);
    let may_have_drifted = receiver.recovery.is_none() && !resample::is_symbols(&waveform);
    let decoded = Received {
        score,
        inverted: inverted != (run.inverted && receiver.framing.has_frames()),
        drift: receiver.recovery.map_or(Drift::Steady, |_| Drift::Tracked),
        clock_offset_ppm: run.clock_offset_ppm,
        design: job.design.starting_from(&run.coefficients)?,
        training: None,
        coverage,
        signals: run.signals,
        aids: Vec::new(),
        link: None,
        hardware_taps: None,
        unaided: Some(Unaided { lock_symbol, slips, may_have_drifted, ..Unaided::default() }),
    };
    Run::new(job, decoded, centre + origin, origin, levels).with_link(job)
}

/// Why nothing was scored, of a receiver that may have had a `lock`.
fn explain(job: &Job, lock: Option<f64>, headers: usize, is_unmatched: bool) -> Result<Error> {
    let (receiver, waveform) = (job.design.receiver(), job.waveform);
    let Some(lock) = lock else {
        let Choice::Continuous(continuous) = receiver.framing else {
            return Ok(super::of_frames(job, headers));
        };
        let (symbols, needed) =
            (waveform.whole_symbols(), continuous.plan(receiver).quickest_lock());
        if symbols <= needed {
            return Ok(Error::input(
                format!(
                    "the capture is too short: at {} it holds {symbols} symbols, and this receiver \
                     needs more than {needed} to lock",
                    waveform.rate()
                ),
                "take a longer capture, check --samples-per-symbol, or try fewer lanes",
            ));
        }
        let tones = tone::find(waveform)?;
        let cause = format!("the receiver does not lock at {}", waveform.rate());
        let other =
            tones.first().filter(|_| rate::is_contradicted(&tones, waveform.samples_per_symbol));
        return Ok(match other {
            Some(tone) => Error::check(
                format!("{cause}: the signal's clock is at {:.5}", tone.period),
                "check --samples-per-symbol or --symbol-rate",
            ),
            None => Error::check(
                format!("{cause}: no eye of {} levels opens blind", receiver.equalizer.pam.levels),
                "check `levels` and the rate, or try more equalizer.taps and `timing: tracking`. \
                 The preset `offline`, without --as-built, shows what training makes of this link",
            ),
        });
    };
    Ok(match is_unmatched {
        true => Error::check(
            format!("the receiver delivers from symbol {lock:.0}, but not the expected pattern"),
            "check `pattern` or --reference, or use --blind to see what it delivers",
        ),
        false => Error::input(
            format!("the receiver delivers from symbol {lock:.0}, and none is left to score"),
            "lower --train, or take a longer capture",
        ),
    })
}

/// The counts so far.
struct Tally {
    /// The times that may be scored. The last symbols lack the samples that the taps look ahead to.
    scored: Range<f64>,
    score: Score,
    coverage: Coverage,
    /// The centre of the first scored symbol, and the levels that were sent from there on.
    excerpt: (f64, Vec<u8>),
    is_unbroken: bool,
}

impl Tally {
    fn add(&mut self, symbol: Symbol, sent: Option<u8>) {
        if !self.scored.contains(&symbol.time) {
            return;
        }
        let Some(data) = sent.map(Pam::index_of) else {
            self.coverage.left_out.unmatched += 1;
            return self.interrupt();
        };
        let level = self.score.count(symbol, data);
        if self.score.delivered().is_multiple_of(PART as u64) {
            self.score.end_part();
        }
        let (centre, levels) = &mut self.excerpt;
        if levels.is_empty() {
            *centre = symbol.time;
        }
        if self.is_unbroken && levels.len() < MOST_SYMBOLS {
            levels.push(level);
        }
    }

    fn interrupt(&mut self) {
        self.is_unbroken &= self.excerpt.1.is_empty();
    }
}

/// Times are the capture's, in symbols.
struct Stream<'a> {
    waveform: Waveform<'a>,
    /// Only for a receiver with frames.
    frame: Option<Frame>,
    /// `None` if each decision counts as right.
    follower: Option<Follower<Symbol>>,
    /// Symbols that do not come count as lost from the first that may be scored, not from lock.
    is_due: bool,
    lock: Option<f64>,
    /// The latest scored symbol, and the length of its run.
    latest: Option<(Symbol, usize)>,
    /// The index of the latest symbol, scored or not.
    previous: Option<usize>,
    /// Only for bursts.
    census: Option<Census>,
    tally: Tally,
}

impl<'a> Stream<'a> {
    fn new(receiver: &Receiver, waveform: Waveform<'a>, truth: Truth, keeps_symbols: bool) -> Self {
        let (pam, frame) = (receiver.equalizer.pam, receiver.frame);
        let frame = receiver.framing.has_frames().then_some(frame);
        let end = waveform.symbols() - own_frames::look_ahead(receiver) as f64;
        let (score, coverage) =
            (Score::new(&receiver.frame, keeps_symbols), Coverage::of(&waveform));
        let scored = truth.skipped.unwrap_or(0) as f64..end;
        Self {
            waveform,
            frame,
            follower: truth
                .sent
                .map(|sent| Follower::new(sent.clone(), pam, receiver.frame.precoding())),
            is_due: truth.skipped.is_some() && frame.is_none(),
            lock: None,
            latest: None,
            previous: None,
            census: None,
            tally: Tally { scored, score, coverage, excerpt: (0.0, Vec::new()), is_unbroken: true },
        }
    }

    fn take(&mut self, symbol: Symbol) -> Result<()> {
        self.lock.get_or_insert(symbol.time);
        if symbol.time >= self.tally.scored.end {
            return Ok(());
        }
        // The symbols that are left out still show where the pattern is.
        let is_next = self.previous.replace(symbol.index) == symbol.index.checked_sub(1);
        if !is_next {
            self.release();
        }
        if symbol.time >= self.tally.scored.start {
            let length = match self.latest {
                Some((_, length)) if is_next => length + 1,
                _ => self.end_run(symbol.time).map(|()| 1)?,
            };
            self.latest = Some((symbol, length));
        }
        let Some(follower) = &mut self.follower else {
            self.tally.add(symbol, Some(symbol.code));
            return Ok(());
        };
        let jumps = follower.jumps;
        follower.take(symbol.code, symbol, &mut |symbol, sent| self.tally.add(symbol, sent));
        if self.latest.is_none() {
            (follower.jumps, follower.slips) = (0, 0);
        }
        // The levels up to a jump may have come with those after it, so the excerpt ends sooner.
        if follower.jumps > jumps && self.tally.is_unbroken {
            let levels = &mut self.tally.excerpt.1;
            levels.truncate(levels.len().saturating_sub(Follower::<Symbol>::MOST_WAITING));
            self.tally.interrupt();
        }
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        self.release();
        self.latest.map_or(Ok(()), |_| self.end_run(self.tally.scored.end))
    }

    /// Scores the symbols that still wait in the follower.
    fn release(&mut self) {
        if let Some(follower) = &mut self.follower {
            follower.end_run(&mut |symbol, sent| self.tally.add(symbol, sent));
        }
    }

    /// Accounts for the symbols between the latest one and `next`.
    fn end_run(&mut self, next: f64) -> Result<()> {
        let (scored, tally) = (self.tally.scored.clone(), &mut self.tally);
        tally.interrupt();
        let (start, length) = match self.latest {
            Some((latest, length)) => (latest.time + 1.0, length),
            None => {
                let start = if self.is_due || self.census.is_some() { scored.start } else { next };
                tally.coverage.left_out.training = scored.start as u64;
                tally.coverage.left_out.lead_in = (start - scored.start) as u64;
                (start, 0)
            }
        };
        if let Some((census, frame)) = self.census.as_mut().zip(self.frame) {
            census.pass(start);
            let held = |from: f64, due: usize| due.min((scored.end - from) as usize);
            if length > 0 {
                let is_cut = start - (length as f64) < scored.start + 1.0;
                tally.score.lose(if is_cut {
                    0
                } else {
                    held(start, frame.payload().saturating_sub(length))
                });
                tally.score.end_frame();
            }
            let missed = match next < scored.end {
                true => vec![start; census.deliver(next)],
                false => census.miss_before(next),
            };
            for start in missed {
                tally.score.lose(held(start, frame.payload()));
                tally.score.end_frame();
            }
            return Ok(());
        }
        let power = SignalPower::at(self.waveform, self.lock.unwrap_or(next))?;
        let (gap, loud) = ((next - start) as u64, power.of(start..next)?);
        // Between two frames, only the rest of a payload and whole further payloads were due.
        let lost = self.frame.map_or(loud, |frame| {
            let is_whole = length == 0 || start - (length as f64) < scored.start + 1.0;
            let rest =
                if is_whole { 0 } else { loud.min(frame.payload().saturating_sub(length) as u64) };
            rest + (loud - rest) / frame.length as u64 * frame.payload() as u64
        });
        tally.score.lose(lost as usize);
        tally.coverage.left_out.no_signal += gap - loud;
        tally.coverage.left_out.training += loud - lost;
        match self.frame.and(self.latest) {
            Some(_) => tally.score.end_frame(),
            None => tally.score.end_part(),
        }
        Ok(())
    }
}
