//! Shards and progress files of other builds.
//!
//! To mimic a build that simulates differently, a run uses another LMS step, and its record is then
//! edited to say `step: auto`.

use std::fs;
use std::path::PathBuf;

use serde::Deserialize;
use serde_json::Value;
use tempfile::TempDir;

use super::record::Record;
use super::{Checkpoint, Curve, Run, Shard, merge};
use crate::channel::Strength;
use crate::contract::Engine;
use crate::contract::ber::Effort;
use crate::design::Design;
use crate::error::Result;

const OWN: &str = "auto";
const OTHER: &str = "0.001";

/// Two points of one trial, so that each of two shards has one.
fn run(step: &str) -> Run {
    let step = format!("equalizer.step={step}");
    let keys = ["adc.samples_per_symbol=1", "channel.impulse_response=[1,0.3]", &step];
    Run {
        name: "vc707".to_owned(),
        design: Design::load("vc707", &keys).unwrap(),
        engine: Engine::Model,
        strengths: [14.0, 15.0].map(Strength::SnrDb).into(),
        effort: Effort::of(20_000),
    }
}

fn shard(number: u64) -> Shard {
    Shard { number, count: 2 }
}

fn measured(number: u64, step: &str) -> Value {
    run(step).measure_shard(shard(number), None).unwrap().0.to_json()
}

/// Saves a shard as an older version would, which lacked a key, after any further `edit`.
fn save(folder: &TempDir, number: u64, step: &str, edit: impl Fn(&mut Value)) -> PathBuf {
    let mut json = measured(number, step);
    json["deeplane"] = format!("0.0.{number}").into();
    json["run"]["design"]["equalizer"]["step"] = OWN.into();
    let lacking = ["registers", "board"][number as usize - 1];
    json["run"]["design"].as_object_mut().unwrap().remove(lacking);
    edit(&mut json);
    let path = folder.path().join(shard(number).file_name());
    Record::deserialize(json).unwrap().write(&path).unwrap();
    path
}

type Edit = fn(&mut Value);

fn as_it_is(_: &mut Value) {}

fn without_probes(json: &mut Value) {
    json["run"].as_object_mut().unwrap().remove("behaviour");
}

/// As if the one count in the fingerprint agreed by chance.
fn with_own_fingerprint(json: &mut Value) {
    json["run"]["fingerprint"] = measured(1, OWN)["run"]["fingerprint"].clone();
}

fn with_only_own_fingerprint(json: &mut Value) {
    with_own_fingerprint(json);
    without_probes(json);
}

fn merged(folder: &TempDir) -> Result<(Curve, bool)> {
    merge(&[folder.path().to_owned()]).map(|(_, curve, warning)| (curve, warning.is_some()))
}

#[test]
fn shards_of_one_simulation_merge_whatever_their_versions() {
    let folder = TempDir::new().unwrap();
    for (step, is_warned_of) in [(OWN, false), (OTHER, true)] {
        let whole = run(step).measure(None).unwrap();
        let (with, without): (Edit, Edit) = (as_it_is, without_probes);
        for edits in [[with, with], [without, without], [without, with]] {
            (1..).zip(edits).for_each(|(number, edit)| drop(save(&folder, number, step, edit)));
            assert_eq!(merged(&folder).unwrap(), (whole.clone(), is_warned_of));
        }
    }
}

#[test]
fn another_simulation_is_neither_mixed_in_nor_resumed_and_its_file_is_kept() {
    let folder = TempDir::new().unwrap();
    save(&folder, 2, OWN, as_it_is);
    for edit in [as_it_is, without_probes, with_own_fingerprint, with_only_own_fingerprint] {
        let path = &save(&folder, 1, OTHER, edit);
        let before = fs::read(path).unwrap();
        let resume = |force| run(OWN).measure_shard(shard(1), Some(Checkpoint { path, force }));
        for error in [merged(&folder).unwrap_err(), resume(false).unwrap_err()] {
            let cause = error.to_string();
            assert!(cause.contains("0.0.1") && cause.contains("simulates differently"), "{cause}");
            assert!(error.fix().contains("--force"));
        }
        assert_eq!(fs::read(path).unwrap(), before);
        assert_eq!(resume(true).unwrap().1, 0);
        assert_eq!(merged(&folder).unwrap(), (run(OWN).measure(None).unwrap(), false));
    }
}

#[test]
fn the_same_simulation_resumes_from_another_version() {
    let folder = TempDir::new().unwrap();
    for edit in [as_it_is, without_probes] {
        let path = &save(&folder, 1, OWN, |json| {
            edit(json);
            json["finished"] = false.into();
        });
        let checkpoint = Some(Checkpoint { path, force: false });
        let (record, resumed) = run(OWN).measure_shard(shard(1), checkpoint).unwrap();
        assert_eq!((record.to_json(), resumed), (measured(1, OWN), 1));
    }
}
