//! The stored form of a shard's results, finished or not.

use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::curve::Level;
use super::progress::Progress;
use super::{Effort, Engine, Run, Shard, canonical};
use crate::design::Design;
use crate::error::{Error, Result};
use crate::files::{OutputFile, text};
use crate::report::{self, Table};

const FORMAT: &str = "deeplane ber shard";
const VERSION: u64 = 1;
const DEEPLANE: &str = env!("CARGO_PKG_VERSION");
/// How much of a file is searched for the format's name.
const OPENING_BYTES: u64 = 4096;
const MOST_BYTES: u64 = 1 << 30;

/// One shard's results, with all that is needed to resume it or to report on the whole run.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Record {
    pub(super) shard: Shard,
    pub(super) finished: bool,
    /// For the report's title alone: shards may find one design under different paths.
    pub(super) name: String,
    pub(super) run: Settings,
    pub(super) points: Vec<Point>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Point {
    #[serde(flatten)]
    pub level: Level,
    #[serde(flatten)]
    pub progress: Progress,
}

/// What all shards of a run have in common.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Settings {
    /// Every key, those of the channel included.
    design: Value,
    engine: Engine,
    sweep: Vec<Level>,
    symbols: u64,
    errors: Option<u64>,
    seed: u64,
    fingerprint: String,
}

impl Settings {
    pub fn of(run: &Run, fingerprint: String) -> Self {
        let spec = run.design.written();
        let mut design = spec.to_json();
        // A design leaves its channel out, since no generated file may depend on it.
        design["channel"] = json!(spec.channel);
        let Effort { symbols, errors, seed, .. } = run.effort;
        let sweep = run.strengths.iter().map(|&strength| strength.into()).collect();
        Self { design, engine: run.engine, sweep, symbols, errors, seed, fingerprint }
    }

    /// In words, the first thing in which these differ from `other`.
    pub fn difference(&self, other: &Self) -> Option<String> {
        let (key, [own, others]) = canonical::difference("", &json!(self), &json!(other))?;
        Some(match key.as_str() {
            "fingerprint" => "it is from a build of deeplane that simulates differently".to_owned(),
            "sweep" => format!("its sweep is {}, not {}", self.range(), other.range()),
            key => format!("its `{}` is {own}, not {others}", key.trim_start_matches("design.")),
        })
    }

    fn range(&self) -> String {
        match &self.sweep[..] {
            [first, .., last] => format!("{} points from {first} to {last}", self.sweep.len()),
            only => only.iter().map(Level::to_string).collect(),
        }
    }
}

impl Record {
    /// Before the first burst.
    pub(super) fn blank(run: &Run, settings: Settings, shard: Shard) -> Self {
        let point = |&level| Point { level, progress: Progress::default() };
        let points = settings.sweep.iter().map(point).collect();
        Self { shard, finished: false, name: run.name.clone(), run: settings, points }
    }

    /// The run that this is a shard of.
    pub(super) fn to_run(&self) -> Result<Run> {
        let Settings { ref design, engine, ref sweep, symbols, errors, seed, .. } = self.run;
        Ok(Run {
            name: self.name.clone(),
            design: Design::parse(&design.to_string(), &[])?,
            engine,
            strengths: sweep.iter().map(|&level| level.into()).collect(),
            effort: Effort { errors, seed, ..Effort::of(symbols) },
        })
    }

    pub(super) fn bursts(&self) -> u64 {
        self.points.iter().map(|point| point.progress.tally.bursts).sum()
    }

    /// The counts alone: a ratio means little before the merge.
    pub fn table(&self) -> Table {
        let mut table = Table::new(&["Point", "Bursts", "Bits", "Errors"]);
        for Point { level, progress: Progress { tally, .. } } in &self.points {
            table.row(&[level, &tally.bursts, &tally.bits, &tally.errors]);
        }
        table
    }

    /// The record between its format's name and a checksum.
    pub fn to_json(&self) -> Value {
        #[derive(Serialize)]
        struct Stored<'a> {
            format: &'a str,
            version: u64,
            deeplane: &'a str,
            #[serde(flatten)]
            record: &'a Record,
        }
        let stored = Stored { format: FORMAT, version: VERSION, deeplane: DEEPLANE, record: self };
        let mut json = json!(stored);
        json["checksum"] = checksum(&json).into();
        json
    }

    /// Replaces the file at `path` in one step.
    pub(super) fn write(&self, path: &Path) -> Result<()> {
        let mut file = OutputFile::create(path, is_record, true)?;
        let text = report::json(&self.to_json());
        file.write_all(text.as_bytes()).map_err(|error| Error::io("write", path, &error))?;
        file.commit()
    }

    /// The records in a file, which holds several if shards printed into one pipe. None if it is
    /// another kind of file.
    pub(super) fn read(path: &Path) -> Result<Vec<Self>> {
        let unreadable = |error| Error::io("read", path, &error);
        let (file, mut bytes) = (File::open(path).map_err(unreadable)?, Vec::new());
        (&file).take(OPENING_BYTES).read_to_end(&mut bytes).map_err(unreadable)?;
        if !is_record(&bytes) {
            return Ok(Vec::new());
        }
        if file.take(MOST_BYTES).read_to_end(&mut bytes).map_err(unreadable)? as u64 == MOST_BYTES {
            let cause = format!("{} is larger than 1 GiB, the limit for shards", path.display());
            return Err(Error::input(cause, "give each shard a file of its own"));
        }
        let text = text::decode(&bytes);
        let objects = serde_json::Deserializer::from_str(&text).into_iter();
        let record = |object: serde_json::Result<Value>| match object {
            Ok(json) => Self::from_json(json, path),
            Err(error) if error.is_eof() => Err(damaged(path, "it is cut short")),
            Err(error) => Err(damaged(path, &error.to_string())),
        };
        objects.map(record).collect()
    }

    fn from_json(mut json: Value, path: &Path) -> Result<Self> {
        if json["format"] != FORMAT {
            return Err(damaged(path, "it holds something else beside shards"));
        }
        if json["version"] != VERSION || json["deeplane"] != DEEPLANE {
            return Err(Error::input(
                format!(
                    "{} is from deeplane {} in format {}, but this is {DEEPLANE} with format {VERSION}",
                    path.display(),
                    json["deeplane"].as_str().unwrap_or("of no version"),
                    json["version"],
                ),
                "use one version of deeplane for all shards and for the merge",
            ));
        }
        let stated = json.as_object_mut().and_then(|keys| keys.remove("checksum"));
        if stated != Some(checksum(&json).into()) {
            return Err(damaged(path, "its content does not match its checksum"));
        }
        let record = Self::deserialize(json).map_err(|error| damaged(path, &error.to_string()))?;
        if record.points.is_empty() || record.points.len() != record.run.sweep.len() {
            return Err(damaged(path, "its points are not those of its sweep"));
        }
        Ok(record)
    }
}

fn is_record(opening: &[u8]) -> bool {
    text::decode(opening).contains(&format!("\"{FORMAT}\""))
}

fn checksum(json: &Value) -> String {
    canonical::digest(canonical::text(json).as_bytes())
}

fn damaged(path: &Path, how: &str) -> Error {
    let cause = format!("{} is damaged: {how}", path.display());
    Error::input(cause, "copy it afresh, or remove it and run its shard again")
}
