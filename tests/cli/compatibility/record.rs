//! A record: commands, each followed by the facts that a release's own binary gave for it.
//!
//! ```text
//! # A comment.
//! > A command that only has to succeed.
//! $ A command.
//! A fact, which still holds if this build gives the same, or the same with more words after it.
//! A bound <= 8
//! ```

use std::{env, fs};

use super::release::Release;
use crate::sandbox::{Printed, Sandbox};

/// Together these write a release's records from its binary, in place of checking this build.
const RELEASE: &str = "DEEPLANE_RECORD";
const BINARY: &str = "DEEPLANE_RECORD_BINARY";

/// One `deeplane`, among a release's stored files.
pub struct Subject {
    pub sandbox: Sandbox,
    program: String,
}

impl Subject {
    #[track_caller]
    pub fn exits(&self, status: i32, arguments: &str) -> Printed {
        self.sandbox.program_exits(status, &self.program, arguments)
    }

    #[track_caller]
    pub fn run(&self, arguments: &str) -> Printed {
        self.exits(0, arguments)
    }
}

/// Checks the record `name` of every release. `observe` runs a command and gives its facts.
pub fn check(name: &str, observe: impl Fn(&Subject, &str) -> Vec<String>) {
    let recorded = env::var(RELEASE).ok();
    let program = match recorded {
        Some(_) => env::var(BINARY).expect("the full path of the release's binary"),
        None => env!("CARGO_BIN_EXE_deeplane").to_owned(),
    };
    let mut releases = Release::all();
    releases.retain(|release| recorded.as_ref().is_none_or(|name| *name == release.name));
    assert!(!releases.is_empty(), "{RELEASE} names no folder of tests/releases");

    for release in releases {
        let path = release.folder.join(format!("records/{name}.txt"));
        let subject = Subject { sandbox: release.sandbox(), program: program.clone() };
        let (mut fresh, mut broken) = (String::new(), String::new());
        let (mut command, mut facts) = ("", Vec::new());
        let record = fs::read_to_string(&path).unwrap();
        for line in record.lines() {
            if !line.is_empty() && !line.starts_with(['#', '>', '$']) {
                if !facts.iter().any(|fact: &String| upholds(fact, line)) {
                    broken += &format!("  `{command}` no longer gives: {line}\n");
                }
                continue;
            }
            fresh += &format!("{line}\n");
            if let Some(arguments) = line.strip_prefix("> ") {
                subject.run(arguments);
            } else if let Some(arguments) = line.strip_prefix("$ ") {
                (command, facts) = (arguments, observe(&subject, arguments));
                assert!(!facts.is_empty(), "`{command}` gives nothing to compare");
                fresh.extend(facts.iter().map(|fact| format!("{fact}\n")));
            }
        }
        if recorded.is_some() {
            fs::write(&path, fresh).unwrap();
        } else {
            assert!(broken.is_empty(), "release {} is broken:\n{broken}", release.name);
        }
    }
}

/// Whether a `fact` of this build bears out a `recorded` one.
fn upholds(fact: &str, recorded: &str) -> bool {
    if let Some(((name, value), (bounded, bound))) =
        fact.split_once(" <= ").zip(recorded.split_once(" <= "))
    {
        return name == bounded && value.parse::<u64>().unwrap() <= bound.parse::<u64>().unwrap();
    }
    fact.strip_prefix(recorded).is_some_and(|rest| rest.is_empty() || rest.starts_with(' '))
}

#[test]
fn a_fact_may_gain_detail_and_a_bounded_figure_may_fall() {
    assert!(upholds("ber number", "ber") && upholds("bits number whole", "bits number"));
    assert!(!upholds("ber_low number", "ber") && !upholds("bits number", "bits number whole"));
    assert!(!upholds("bits 400", "bits 40"));
    assert!(upholds("latency <= 7", "latency <= 8") && !upholds("latency <= 9", "latency <= 8"));
}
