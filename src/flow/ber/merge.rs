//! Gathers the shards of one run, and gives the curve that the whole run would have.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::record::Record;
use super::{Curve, Run, behaviour, progress};
use crate::error::{Error, Result};
use crate::warning::Warning;

const LISTED: usize = 12;
const HOW_TO_MAKE: &str =
    "give what `deeplane ber --shard I/N` wrote with -o, or printed with --json";

/// The run and its curve, from files of shards and from folders that hold such files. It comes
/// with a warning if this build would have measured something else.
pub fn merge(paths: &[PathBuf]) -> Result<(Run, Curve, Option<Warning>)> {
    let mut found = Found::default();
    for path in paths {
        if path.is_dir() {
            found.add_folder(path)?;
        } else if !found.add_file(path)? {
            let what = match fs::metadata(path) {
                Ok(file) if file.is_file() && file.len() == 0 => "empty",
                _ => "not a shard's result, or is cut short",
            };
            return Err(Error::input(format!("{} is {what}", path.display()), HOW_TO_MAKE));
        }
    }
    let shards = found.complete()?;
    let run = shards[0].1.to_run()?;
    let warning = check_simulation(&run, &shards)?;
    let tally = |point: usize| {
        let shards: Vec<_> = shards.iter().map(|(_, it)| &it.points[point].progress).collect();
        progress::combine(point, &run.effort, &shards)
    };
    let tallies: Option<Vec<_>> = (0..run.strengths.len()).map(tally).collect();
    let tallies = tallies.ok_or_else(|| {
        let cause = "the shards' trials do not make up one whole run";
        Error::input(cause, "measure all shards with one build of deeplane")
    })?;
    let curve = Curve::of(run.design.link(), run.strengths.iter().copied().zip(tallies));
    Ok((run, curve, warning))
}

/// Refuses shards that were simulated differently from each other, and warns of those that were
/// all simulated differently from this build.
fn check_simulation(run: &Run, shards: &[(PathBuf, Record)]) -> Result<Option<Warning>> {
    let has_probes = |record: &Record| record.run.behaviour.is_some();
    let (file, model) = shards.iter().find(|(_, it)| has_probes(it)).unwrap_or(&shards[0]);
    // The counts stand even if this build cannot run the design's link at all.
    let is_own = behaviour::fingerprint(run).is_ok_and(|own| own == model.run.fingerprint)
        && model.run.behaviour.iter().all(|it| it.is_reproduced(run).unwrap_or(false));
    for (path, record) in shards {
        // A shard without probes is checked by replaying its first trials on this build.
        let needs_replay = is_own && has_probes(model) && !has_probes(record);
        if record.run.contradicts(&model.run) || needs_replay && !run.replays(record)? {
            return Err(Error::input(
                format!(
                    "{} is from a build of deeplane {} that simulates differently from the build \
                     of {} that made {}",
                    path.display(),
                    record.deeplane,
                    model.deeplane,
                    file.display(),
                ),
                "keep the shards of one build, and measure the others with it too, using --force",
            ));
        }
    }
    Ok((!is_own).then(|| {
        Warning::general(format!(
            "the counts are from a build of deeplane {} that simulates differently from this one, \
             so the command would now give others; any plots of the signal are this build's",
            model.deeplane
        ))
    }))
}

#[derive(Default)]
struct Found {
    /// By number, each with its file. All are of one run.
    shards: BTreeMap<u64, (PathBuf, Record)>,
    /// JSON files in the folders that hold no shard, which may be why one is missing.
    passed_over: Vec<String>,
}

impl Found {
    fn add_folder(&mut self, folder: &Path) -> Result<()> {
        let entries = fs::read_dir(folder).and_then(Iterator::collect::<std::io::Result<Vec<_>>>);
        let mut entries = entries.map_err(|error| Error::io("read", folder, &error))?;
        // A killed shard may leave a hidden, half-written copy behind.
        entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
        entries.sort_by_key(fs::DirEntry::file_name);
        for path in entries.iter().map(fs::DirEntry::path).filter(|path| path.is_file()) {
            if !self.add_file(&path)? && path.extension().is_some_and(|it| it == "json") {
                self.passed_over.push(path.display().to_string());
            }
        }
        Ok(())
    }

    /// Says whether the file held any shard.
    fn add_file(&mut self, path: &Path) -> Result<bool> {
        let records = Record::read(path)?;
        let any = !records.is_empty();
        records.into_iter().try_for_each(|record| self.add(path, record)).map(|()| any)
    }

    fn add(&mut self, path: &Path, record: Record) -> Result<()> {
        let (shard, name) = (record.shard, path.display());
        if let Some((other, first)) = self.shards.values().next() {
            let (count, expected) = (shard.count, first.shard.count);
            let split =
                (count != expected).then(|| format!("it is one of {count} shards, not {expected}"));
            if let Some(how) = record.run.difference(&first.run).or(split) {
                return Err(Error::input(
                    format!("{name} is not of the same run as {}: {how}", other.display()),
                    "merge the shards of one run alone, and give each run its own folder",
                ));
            }
        }
        match self.shards.insert(shard.number, (path.to_owned(), record)) {
            None => Ok(()),
            Some((other, _)) => Err(Error::input(
                format!("shard {shard} is given twice: in {} and in {name}", other.display()),
                "give each shard once",
            )),
        }
    }

    /// Every shard in order, if all are there and finished.
    fn complete(self) -> Result<Vec<(PathBuf, Record)>> {
        let aside = match &self.passed_over[..] {
            [] => String::new(),
            names => format!("; no shard is in {}", list(names)),
        };
        let Some(count) = self.shards.values().next().map(|(_, first)| first.shard.count) else {
            return Err(Error::input(format!("found no shards{aside}"), HOW_TO_MAKE));
        };
        let (mut missing, mut unfinished) = (Vec::new(), Vec::new());
        for number in 1..=count {
            match self.shards.get(&number) {
                None => missing.push(format!("{number}/{count}")),
                Some((_, record)) if !record.finished => unfinished.push(record.shard.to_string()),
                Some(_) => {}
            }
        }
        let faults =
            [(missing, "missing"), (unfinished, "unfinished")].map(
                |(shards, fault)| match &shards[..] {
                    [] => None,
                    [shard] => Some(format!("shard {shard} is {fault}")),
                    _ => Some(format!("shards {} are {fault}", list(&shards))),
                },
            );
        let faults: Vec<String> = faults.into_iter().flatten().collect();
        if faults.is_empty() {
            return Ok(self.shards.into_values().collect());
        }
        Err(Error::input(
            faults.join("; ") + &aside,
            "wait for those that still run, and repeat the command of the others: they resume",
        ))
    }
}

fn list(names: &[String]) -> String {
    match names.split_at_checked(LISTED) {
        Some((first, rest @ [_, ..])) => format!("{} and {} more", first.join(", "), rest.len()),
        _ => names.join(", "),
    }
}
