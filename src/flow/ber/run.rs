//! A whole `ber` command's measurement, which can be shared out, interrupted and resumed.

use std::path::Path;

use super::curve::experiments;
use super::progress::{Progress, Task};
use super::record::{Point, Record, Settings};
use super::{Curve, Shard, pool};
use crate::channel::Strength;
use crate::contract::Engine;
use crate::contract::ber::Effort;
use crate::design::Design;
use crate::error::{Error, Result};

/// Keeps a shard's file small enough to be read again.
const MOST_STREAKS: u64 = 2_000_000;
/// The trials of each point that are run again to check a record that has no probes.
const REPLAYED_TRIALS: u64 = 4;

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
            return Curve::measure(self.design.link(), self.engine, strengths, &self.effort);
        }
        let record = self.finish(self.start(Shard::WHOLE, checkpoint)?, checkpoint)?;
        let tallies = record.points.iter().map(|point| point.progress.tally);
        Ok(Curve::of(self.design.link(), self.strengths.iter().copied().zip(tallies)))
    }

    /// One shard's result, and how many of its trials the checkpoint already held.
    pub fn measure_shard(
        &self,
        shard: Shard,
        checkpoint: Option<Checkpoint>,
    ) -> Result<(Record, u64)> {
        if self.tasks(shard)?.iter().map(Task::most_streaks).sum::<u64>() > MOST_STREAKS {
            return Err(Error::input(
                format!(
                    "to stop on --errors, this shard may have to note over {MOST_STREAKS} trials"
                ),
                "use more shards, fewer points or fewer --errors, or --symbols alone",
            ));
        }
        let save = |record: &Record| checkpoint.map_or(Ok(()), |it| record.write(it.path));
        let start = self.start(shard, checkpoint)?;
        let resumed = start.trials();
        // At once, to claim the file and to find out that it can be written.
        save(&start)?;
        let end = self.finish(start, checkpoint)?;
        save(&end).map(|()| (end, resumed))
    }

    fn tasks(&self, shard: Shard) -> Result<Vec<Task<'_>>> {
        let effort = &self.effort;
        let trials = self.design.link().experiment(self.engine, self.strengths[0])?.trials(effort);
        Ok((0..self.strengths.len()).map(|point| Task { shard, point, trials, effort }).collect())
    }

    /// What the checkpoint holds of this shard, or else a blank record.
    fn start(&self, shard: Shard, checkpoint: Option<Checkpoint>) -> Result<Record> {
        let blank = Record::blank(self, Settings::of(self)?, shard);
        let Some(Checkpoint { path, force }) = checkpoint.filter(|it| it.path.exists()) else {
            return Ok(blank);
        };
        match self.saved_points(path, &blank) {
            Ok((finished, points)) => Ok(Record { finished, points, ..blank }),
            Err(_) if force => Ok(blank),
            Err(error) => Err(error),
        }
    }

    /// The `finished` flag and the points saved at `path`, if it holds the same shard as `blank`.
    fn saved_points(&self, path: &Path, blank: &Record) -> Result<(bool, Vec<Point>)> {
        const ELSE: &str = "choose another folder, or pass --force to discard that file";
        let records = Record::read(path).map_err(|error| Error::input(error.to_string(), ELSE))?;
        let (shard, file) = (blank.shard, path.display());
        let foreign = |how| Error::input(format!("{file} is not of this run: {how}"), ELSE);
        let saved = match <[Record; 1]>::try_from(records) {
            Ok([saved]) if saved.shard == shard => saved,
            _ => return Err(foreign(format!("it is not the result of shard {shard}"))),
        };
        if let Some(how) = saved.run.difference(&blank.run) {
            return Err(foreign(how));
        }
        let is_alike = !saved.run.contradicts(&blank.run)
            && (saved.run.behaviour.is_some() || self.replays(&saved)?);
        // With no trials, it has no count that could be mixed with this build's.
        if is_alike || saved.trials() == 0 {
            return Ok((saved.finished, saved.points));
        }
        let way = match saved.finished {
            true => "it is finished, and merges with the other shards of that build",
            false => "finish the run with that build, whose results this one can merge",
        };
        Err(Error::input(
            format!(
                "{file} is from a build of deeplane {} that simulates differently",
                saved.deeplane
            ),
            format!("the file is left as it was: {way}. To measure afresh, {ELSE}"),
        ))
    }

    /// Whether the first trials of each point, as this build runs them, can be among `record`'s.
    pub(super) fn replays(&self, record: &Record) -> Result<bool> {
        let experiments = experiments(self.design.link(), self.engine, &self.strengths)?;
        for ((task, experiment), point) in
            self.tasks(record.shard)?.iter().zip(experiments).zip(&record.points)
        {
            let turns = 0..point.progress.tally.trials.min(REPLAYED_TRIALS).min(task.turns());
            let run = |turn| {
                experiment.trial(task.shard.trial(task.point, turn), task.effort, &mut |_| true)
            };
            let opening = turns.map(run).collect::<Result<Vec<_>>>()?;
            if point.progress.tally.trials > task.turns() || !point.progress.may_open_with(&opening)
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn finish(&self, start: Record, checkpoint: Option<Checkpoint>) -> Result<Record> {
        let (experiments, tasks) = (
            experiments(self.design.link(), self.engine, &self.strengths)?,
            self.tasks(start.shard)?,
        );
        let record = |progress: Vec<Progress>| {
            let finished = tasks.iter().zip(&progress).all(|(task, it)| task.is_done(it));
            let points = start.points.iter().zip(progress);
            let points = points.map(|(point, progress)| Point { level: point.level, progress });
            Record { finished, points: points.collect(), ..start.clone() }
        };
        let save = |progress| checkpoint.map_or(Ok(()), |it| record(progress).write(it.path));
        let progress = start.points.iter().map(|point| point.progress.clone()).collect();
        pool::resume(&experiments, &self.effort, start.shard, progress, &save).map(record)
    }
}
