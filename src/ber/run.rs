//! A whole `ber` command's measurement, which can be shared out, interrupted and resumed.

use std::path::Path;

use super::progress::{Progress, Task};
use super::record::{Point, Record, Settings};
use super::{Curve, Effort, Engine, PamTrial, Shard, Subject, canonical, pool};
use crate::design::{Design, Plan};
use crate::error::{Error, Result};
use crate::link::Strength;

/// Keeps a shard's file small enough to be read again.
const MOST_STREAKS: u64 = 2_000_000;
/// The fingerprint's burst: short, and noisy enough that a changed receiver counts other errors.
const PROBE_SYMBOLS: u64 = 1 << 14;
const PROBE_BER: f64 = 0.02;

/// Everything that a curve depends on.
pub struct Run {
    /// What the user called the design.
    pub name: String,
    pub design: Design,
    pub engine: Engine,
    /// One or more.
    pub strengths: Vec<Strength>,
    pub effort: Effort,
}

/// The file in which a run's progress is kept.
#[derive(Clone, Copy)]
pub struct Checkpoint<'a> {
    pub path: &'a Path,
    /// Start afresh if the file holds anything else.
    pub force: bool,
}

impl Run {
    /// The whole curve. The checkpoint is written only if that takes a while, and is left behind.
    pub fn measure(&self, checkpoint: Option<Checkpoint>) -> Result<Curve> {
        if checkpoint.is_none() {
            let strengths = self.strengths.iter().copied();
            return Curve::measure(&self.design, self.engine, strengths, &self.effort);
        }
        let record = self.finish(self.start(Shard::WHOLE, checkpoint)?, checkpoint)?;
        let tallies = record.points.iter().map(|point| point.progress.tally);
        Ok(Curve::of(&self.design, self.strengths.iter().copied().zip(tallies)))
    }

    /// One shard's result, and how many of its bursts the checkpoint already held.
    pub fn measure_shard(
        &self,
        shard: Shard,
        checkpoint: Option<Checkpoint>,
    ) -> Result<(Record, u64)> {
        if self.tasks(shard)?.iter().map(Task::most_streaks).sum::<u64>() > MOST_STREAKS {
            return Err(Error::input(
                format!(
                    "to stop on --errors, this shard may have to note over {MOST_STREAKS} bursts"
                ),
                "use more shards, fewer points or fewer --errors, or --symbols alone",
            ));
        }
        let save = |record: &Record| checkpoint.map_or(Ok(()), |it| record.write(it.path));
        let start = self.start(shard, checkpoint)?;
        let resumed = start.bursts();
        // At once, to claim the file and to find out that it can be written.
        save(&start)?;
        let end = self.finish(start, checkpoint)?;
        save(&end).map(|()| (end, resumed))
    }

    /// What `shard` has to do at each point.
    pub(super) fn tasks(&self, shard: Shard) -> Result<Vec<Task<'_>>> {
        let effort = &self.effort;
        let bursts = self.design.trial(self.engine, self.strengths[0])?.bursts(effort);
        Ok((0..self.strengths.len()).map(|point| Task { shard, point, bursts, effort }).collect())
    }

    /// What the checkpoint holds of this shard, or else a blank record.
    fn start(&self, shard: Shard, checkpoint: Option<Checkpoint>) -> Result<Record> {
        let blank = Record::blank(self, Settings::of(self, self.fingerprint()?), shard);
        let Some(Checkpoint { path, force }) = checkpoint.filter(|it| it.path.exists()) else {
            return Ok(blank);
        };
        let refusal = |cause: String| {
            Error::input(cause, "choose another folder, or pass --force to discard that file")
        };
        let saved = Record::read(path).map_err(|error| refusal(error.to_string()));
        let saved = saved.and_then(|mut records| {
            let difference = match &records[..] {
                [saved] if saved.shard == shard => saved.run.difference(&blank.run),
                _ => Some(format!("it is not the result of shard {shard}")),
            };
            match difference {
                None => Ok(records.remove(0)),
                Some(how) => Err(refusal(format!("{} is not of this run: {how}", path.display()))),
            }
        });
        saved.or_else(|error| if force { Ok(blank) } else { Err(error) })
    }

    fn finish(&self, start: Record, checkpoint: Option<Checkpoint>) -> Result<Record> {
        let (trials, tasks) =
            (self.design.trials(self.engine, &self.strengths)?, self.tasks(start.shard)?);
        let record = |progress: Vec<Progress>| {
            let finished = tasks.iter().zip(&progress).all(|(task, it)| task.is_done(it));
            let points = start.points.iter().zip(progress);
            let points = points.map(|(point, progress)| Point { level: point.level, progress });
            Record { finished, points: points.collect(), ..start.clone() }
        };
        let save = |progress| checkpoint.map_or(Ok(()), |it| record(progress).write(it.path));
        let progress = start.points.iter().map(|point| point.progress.clone()).collect();
        pool::resume(&trials, &self.effort, start.shard, progress, &save).map(record)
    }

    /// A digest of an error count, and for PAM of some ADC codes. It tells apart builds that
    /// simulate differently under one version number.
    fn fingerprint(&self) -> Result<String> {
        let (first, mut codes) = (self.strengths[0], Vec::new());
        if let Plan::Pam(design) = self.design.plan() {
            codes = PamTrial::new(design, self.engine, first).opening(self.effort.seed)?;
        }
        let noisy = self.design.theory().snr_db(PROBE_BER).map_or(first, Strength::SnrDb);
        let effort = Effort { symbols: PROBE_SYMBOLS, errors: None, ..self.effort };
        let tally = self.design.trial(self.engine, noisy)?.burst(0, &effort, &mut |_| true)?;
        let numbers =
            codes.iter().map(|code| code.to_le_bytes()).chain([tally.errors.to_le_bytes()]);
        Ok(canonical::digest(&numbers.flatten().collect::<Vec<_>>()))
    }
}
