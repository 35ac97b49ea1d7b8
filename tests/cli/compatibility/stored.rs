//! The files that a release wrote, or took from its users.

use deeplane::Design;
use serde_json::Value;

use super::record;
use super::release::Release;
use crate::sandbox::assert_same;

const COUNTS: [&str; 6] = ["bits", "bit_errors", "frames", "frames_lost", "bits_lost", "bursts"];

#[test]
fn designs_and_the_designs_of_manifests_load() {
    for release in Release::all() {
        let files = release.folder.join("files");
        for name in release.stored("designs") {
            Design::load(files.join("designs").join(&name), &[]).expect(&name);
        }
        for name in release.stored("manifests") {
            let text = std::fs::read_to_string(files.join("manifests").join(&name)).unwrap();
            Design::parse(&text.parse::<Value>().unwrap()["design"].to_string(), &[]).expect(&name);
        }
    }
}

/// Each folder has its ledger and a few of its files, and is named after its command.
#[test]
fn an_output_folder_is_written_again_without_force() {
    for release in Release::all() {
        let sandbox = release.sandbox();
        for name in release.stored("folders") {
            let command = match name.as_str() {
                "generate" => "generate vc707 --set name=other --set frame.length=9000",
                "ber" => "ber dmt-bjorck --set dmt.symbols=4 --snr 9 --symbols 400",
                "decode" => "decode dmt-bjorck --set dmt.symbols=4 frame.csv",
                _ => panic!("no command writes folders/{name}"),
            };
            sandbox.run("tx dmt-bjorck --set dmt.symbols=4 -o frame.csv");
            for folder in ["folders", "fresh"] {
                sandbox.run(&format!("{command} -o {folder}/{name}"));
            }
        }
        assert_same(&sandbox.tree("folders"), &sandbox.tree("fresh"), "old files are left");
    }
}

#[test]
fn shards_merge_to_the_counts_that_they_hold() {
    record::check("shards", |subject, arguments| {
        subject.run(&format!("{arguments} -o report"));
        let merged: Value = subject.sandbox.read("report/ber.json").parse().unwrap();
        let fact = |point: &Value| COUNTS.map(|key| format!("{key} {}", point[key])).join(", ");
        merged["points"].as_array().unwrap().iter().map(fact).collect()
    });
}

/// Which of the two happens depends on whether this build still simulates as the release did.
#[test]
fn an_unfinished_run_resumes_or_is_left_as_it_was() {
    for release in Release::all() {
        let sandbox = release.sandbox();
        for name in release.stored("unfinished") {
            let folder = format!("unfinished/{name}");
            let (before, command) =
                (sandbox.tree(&folder), sandbox.read(&format!("{folder}/command")));
            let resumed = sandbox.attempt(&format!("{command} -o {folder} --json"));
            if resumed.json()["error"].is_null() {
                assert_eq!(resumed.json()["points"], sandbox.json(&command)["points"], "{name}");
            } else {
                resumed.complains_of("simulates differently");
                assert_same(&sandbox.tree(&folder), &before, "a refusal changed");
            }
        }
    }
}
