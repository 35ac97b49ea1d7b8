//! The stored form of a shard's results, finished or not.

use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::behaviour::{self, Behaviour};
use super::curve::Level;
use super::progress::Progress;
use super::{Run, Shard, canonical};
use crate::channel::touchstone;
use crate::contract::Engine;
use crate::contract::ber::Effort;
use crate::design::{Design, Draft};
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
    /// The version that measured it. It is for messages, and decides nothing.
    pub(super) deeplane: String,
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
    /// The through path of `channel.touchstone`, so that a merge needs no file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    touchstone: Option<Value>,
    engine: Engine,
    sweep: Vec<Level>,
    symbols: u64,
    errors: Option<u64>,
    seed: u64,
    pub(super) fingerprint: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) behaviour: Option<Behaviour>,
}

impl Settings {
    /// The settings of `run`. It runs a few short trials to record how this build simulates.
    pub fn of(run: &Run) -> Result<Self> {
        let Effort { symbols, errors, seed, .. } = run.effort;
        Ok(Self {
            design: stored(&run.design),
            touchstone: run.design.channel().through.map(|through| json!(*through)),
            engine: run.engine,
            sweep: run.strengths.iter().map(|&strength| strength.into()).collect(),
            symbols,
            errors,
            seed,
            fingerprint: behaviour::fingerprint(run)?,
            behaviour: Some(Behaviour::of(run)?),
        })
    }

    /// In words, the first thing that was asked for differently in `other`.
    pub fn difference(&self, other: &Self) -> Option<String> {
        let differing = |[own, others]: [Value; 2]| canonical::difference("", &own, &others);
        differing([self, other].map(|it| it.request(it.design.clone())))?;
        // Another version may have more keys, or spell a value differently.
        let (key, [own, others]) = differing([self, other].map(|it| {
            let loaded = it.load_design().map(|design| stored(&design));
            it.request(loaded.unwrap_or_else(|_| it.design.clone()))
        }))?;
        Some(match key.as_str() {
            "sweep" => format!("its sweep is {}, not {}", self.range(), other.range()),
            key => format!("its `{}` is {own}, not {others}", key.trim_start_matches("design.")),
        })
    }

    /// Whether these and `other`, which ask for the same, are known to be simulated differently.
    pub fn contradicts(&self, other: &Self) -> bool {
        let both = self.behaviour.as_ref().zip(other.behaviour.as_ref());
        self.fingerprint != other.fingerprint || both.is_some_and(|(a, b)| a.contradicts(b))
    }

    fn request(&self, mut design: Value) -> Value {
        // Shards may find one measurement under different paths, or different ones under the same.
        if let Some((through, Value::Object(channel))) =
            self.touchstone.as_ref().zip(design.get_mut("channel"))
        {
            channel.insert(
                "touchstone".into(),
                format!("data with checksum {}", checksum(through)).into(),
            );
        }
        json!(Self {
            design,
            touchstone: None,
            fingerprint: String::new(),
            behaviour: None,
            ..self.clone()
        })
    }

    fn load_design(&self) -> Result<Design> {
        let mut draft = Draft::parse("design", &self.design.to_string(), &[""; 0])?;
        if let Some(through) = &self.touchstone {
            draft.origins.embed(touchstone::KEY, through.clone());
        }
        Design::of(draft)
    }

    fn range(&self) -> String {
        match &self.sweep[..] {
            [first, .., last] => format!("{} points from {first} to {last}", self.sweep.len()),
            only => only.iter().map(Level::to_string).collect(),
        }
    }
}

impl Record {
    /// A record with no trials yet.
    pub(super) fn blank(run: &Run, settings: Settings, shard: Shard) -> Self {
        let point = |&level| Point { level, progress: Progress::default() };
        let points = settings.sweep.iter().map(point).collect();
        let (deeplane, name) = (DEEPLANE.to_owned(), run.name.clone());
        Self { deeplane, shard, finished: false, name, run: settings, points }
    }

    pub(super) fn to_run(&self) -> Result<Run> {
        let Settings { engine, ref sweep, symbols, errors, seed, .. } = self.run;
        Ok(Run {
            name: self.name.clone(),
            design: self.run.load_design()?,
            engine,
            strengths: sweep.iter().map(|&level| level.into()).collect(),
            effort: Effort { errors, seed, ..Effort::of(symbols) },
        })
    }

    pub(super) fn trials(&self) -> u64 {
        self.points.iter().map(|point| point.progress.tally.trials).sum()
    }

    /// The counts alone: a ratio means little before the merge.
    pub fn table(&self) -> Table {
        let mut table = Table::new(&["Point", "Trials", "Bits", "Errors"]);
        for Point { level, progress: Progress { tally, .. } } in &self.points {
            table.row(&[level, &tally.trials, &tally.bits, &tally.errors]);
        }
        table
    }

    /// The record as JSON, with the format's name and version and a checksum.
    pub fn to_json(&self) -> Value {
        #[derive(Serialize)]
        struct Stored<'a> {
            format: &'a str,
            version: u64,
            #[serde(flatten)]
            record: &'a Record,
        }
        let stored = Stored { format: FORMAT, version: VERSION, record: self };
        let mut json = json!(stored);
        json["checksum"] = checksum(&json).into();
        json
    }

    /// Replaces the file at `path` atomically.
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
        if json["version"] != VERSION {
            return Err(Error::input(
                format!(
                    "{} is from deeplane {} in format {}, but {DEEPLANE} reads format {VERSION}",
                    path.display(),
                    json["deeplane"].as_str().unwrap_or("of no version"),
                    json["version"],
                ),
                "install a newer deeplane",
            ));
        }
        let stated = json.as_object_mut().and_then(|keys| {
            // Every command adds these to what it prints.
            keys.remove("warnings");
            keys.remove("checksum")
        });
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

/// Every key of `design`, with a channel even if its link has none.
fn stored(design: &Design) -> Value {
    let mut keys = design.keys().clone();
    keys["channel"] = json!(design.channel());
    keys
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
