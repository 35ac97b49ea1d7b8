//! `ber --shard`, `merge`, resuming, and the example scripts.

use std::fs;
use std::process::{Command, Stdio};
use std::time::Duration;

use serde_json::Value;

use crate::sandbox::{Sandbox, assert_same};

const DEEPLANE: &str = env!("CARGO_BIN_EXE_deeplane");
const BER: &str = "ber vc707 --set adc.samples_per_symbol=1";
/// Two points of one short burst.
const TINY: &str = "--snr 14:15:1 --symbols 2000";

fn count(value: &Value) -> u64 {
    value.as_u64().unwrap_or_else(|| panic!("{value} is no count"))
}

#[test]
fn merged_shards_stop_on_errors_where_the_whole_run_does() {
    let sandbox = Sandbox::without_tools();
    // A burst at 17.5 dB has about 250 errors.
    let command = format!("{BER} --snr 15:20:2.5 --symbols 2.2e6 --errors 1200 --seed 5");
    let whole = sandbox.json(&command);
    let bursts = [0, 1, 2].map(|point| count(&whole["points"][point]["bursts"]));
    assert!(bursts[0] == 4 && bursts[1] < bursts[2], "{bursts:?}");
    for number in 1..=3 {
        sandbox.run(&format!("{command} --shard {number}/3 --threads {number} -o shards"));
    }
    assert_eq!(sandbox.json("merge shards"), whole);
}

#[test]
fn the_merged_report_is_that_of_ber_even_if_a_shard_had_no_work() {
    let sandbox = Sandbox::without_tools();
    let command = format!(
        "{BER} --set channel.modulator.kind=direct --set channel.impulse_response=[1,1e-7] \
         --power -22:-20:2 --symbols 2000 --engine reference"
    );
    let whole = sandbox.run(&format!("{command} -o whole"));
    for number in 1..=3 {
        sandbox.run(&format!("{command} --shard {number}/3"));
    }
    assert_eq!(sandbox.run("merge ber-shards -o merged").stdout, whole.stdout);
    assert_same(&sandbox.tree("merged"), &sandbox.tree("whole"), "the reports differ");
    // A report among the shards is not in the way.
    sandbox.run("merge ber-shards -o ber-shards");
    assert_eq!(sandbox.json("merge ber-shards"), sandbox.json("merge ber-shards -o ber-shards"));
}

#[test]
fn printed_shards_merge_however_they_were_saved() {
    let sandbox = Sandbox::without_tools();
    let whole = sandbox.json(&format!("{BER} {TINY}"));
    let [first, second] =
        [1, 2].map(|number| sandbox.run(&format!("{BER} {TINY} --shard {number}/2 --json")).stdout);
    assert!(sandbox.tree("").is_empty());

    sandbox.write("both.json", format!("{second}{first}"));
    assert_eq!(sandbox.json("merge both.json"), whole);

    let powershell = format!("\u{feff}{}", first.replace('\n', "\r\n"));
    sandbox.write(
        "in/1.out",
        powershell.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
    );
    let mut sorted: Value = second.replace(".0,", ",").parse().unwrap();
    sorted.sort_all_objects();
    sandbox.write("in/2.json", sorted.to_string());
    assert_eq!(sandbox.json("merge in/2.json in/1.out"), whole);
    assert_eq!(sandbox.json("merge in"), whole);
}

#[test]
fn shards_that_do_not_make_one_run_are_refused_with_the_reason() {
    let sandbox = Sandbox::without_tools();
    let print = |flags: &str| sandbox.run(&format!("{BER} {flags} --json")).stdout;
    sandbox.write("in/1.json", print(&format!("{TINY} --shard 1/2")));
    let good = print(&format!("{TINY} --shard 2/2"));
    let other = |flags: &str| print(&format!("{TINY} --shard 2/2 {flags}"));
    for (second, reason) in [
        (other("--seed 2"), "its `seed` is 2, not 1"),
        (other("--errors 9"), "its `errors` is 9, not null"),
        (other("--set channel.delay=3"), "its `channel.delay` is 3, not"),
        (
            print("--snr 14 --symbols 2000 --shard 2/2"),
            "is 14 dB, not 2 points from 14 dB to 15 dB",
        ),
        (print(&format!("{TINY} --shard 2/3")), "one of 3 shards, not 2"),
        (sandbox.read("in/1.json"), "shard 1/2 is given twice"),
        (String::new(), "shard 2/2 is missing; no shard is in in"),
        (good[..good.len() / 2].to_owned(), "2.json is damaged: it is cut short"),
        (good.replace("\"bits\": 4000", "\"bits\": 4001"), "does not match its checksum"),
        (good.replacen("\"version\": 1", "\"version\": 2", 1), "in format 2"),
    ] {
        sandbox.write("in/2.json", second);
        sandbox.exits(2, "merge in -o report").complains_of(reason);
        assert!(!sandbox.path("report").exists());
    }
    sandbox.write("notes/empty.json", "");
    sandbox.write("notes/other.json", "{}");
    sandbox.exits(2, "merge notes").complains_of("found no shards");
    sandbox.exits(2, "merge notes/empty.json").complains_of("is empty");
    sandbox.exits(2, "merge notes/other.json").complains_of("not a shard's result");
    sandbox.exits(2, "merge nowhere").complains_of("cannot read nowhere");
}

#[test]
fn bad_shards_are_refused_before_any_work() {
    for (flags, reason) in [
        ("--shard 0/4", "count from 1: use 1/4 to 4/4"),
        ("--shard 5/4", "no shard 5 of 4"),
        ("--shard 1/0", "from 1 to 100000 shards"),
        ("--shard -1/4", "write I/N"),
        ("--shard 3", "write I/N"),
        ("--shard 1/2 --symbols 1e15 --errors 1e12", "use more shards"),
    ] {
        Sandbox::new().exits(2, &format!("{BER} --snr 15 {flags}")).complains_of(reason);
    }
}

#[test]
fn a_saved_shard_is_neither_measured_again_nor_overwritten() {
    let (sandbox, file) = (Sandbox::without_tools(), "out/shard-1-of-2.json");
    let command = format!("{BER} {TINY} --shard 1/2 -o out");
    let mut printed = sandbox.json(&command);
    printed.as_object_mut().unwrap().remove("warnings").unwrap();
    assert_eq!(printed, sandbox.read(file).parse::<Value>().unwrap());
    assert!(sandbox.run(&command).stdout.contains("resumed after burst 1."));

    let good = sandbox.read(file);
    for (content, flags, reason) in [
        (&good[..], "--seed 2", "its `seed` is 1, not 2"),
        (&good[..200], "", "cut short"),
        ("my notes", "", "not the result of shard 1/2"),
    ] {
        sandbox.write(file, content);
        sandbox.exits(2, &format!("{command} {flags}")).complains_of(reason);
        assert_eq!(sandbox.read(file), content);
    }
    sandbox.run(&format!("{command} --force"));
    assert_eq!(sandbox.read(file), good);
}

/// Starts a run with `flags`, and kills it outright once `file` holds a part of its bursts. Gives
/// the sandbox and the command without `flags`, which is as long as this machine needs for that.
fn killed(flags: &str, file: &str) -> (Sandbox, String) {
    let attempt = |doublings: u32| {
        let sandbox = Sandbox::without_tools();
        let command = format!("{BER} --snr 17 --errors 1e6 --symbols {}", 1_200_000 << doublings);
        let mut process = Command::new(DEEPLANE);
        process.args(format!("{command} {flags} --threads 1").split(' '));
        let mut child =
            process.current_dir(sandbox.path("")).stdout(Stdio::null()).spawn().unwrap();
        let is_under_way = || {
            let saved =
                fs::read_to_string(sandbox.path(file)).map(|it| it.parse::<Value>().unwrap());
            saved.is_ok_and(|saved| saved["points"][0]["bursts"] != 0 && saved["finished"] == false)
        };
        while !is_under_way() && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(5));
        }
        child.kill().unwrap();
        child.wait().unwrap();
        is_under_way().then_some((sandbox, command))
    };
    (0..9).find_map(attempt).expect("no progress was ever saved")
}

#[test]
fn a_killed_run_resumes_and_gives_the_same_result() {
    let (sandbox, command) = killed("-o out", "out/ber-progress.json");
    sandbox.exits(2, &format!("{command} -o out --seed 2")).complains_of("is not of this run");
    assert_eq!(sandbox.json(&format!("{command} -o out")), sandbox.json(&command));
    assert!(!sandbox.path("out/ber-progress.json").exists());
}

#[test]
fn a_killed_shard_resumes_and_gives_the_same_result() {
    let (sandbox, command) = killed("--shard 1/2 -o out", "out/shard-1-of-2.json");
    sandbox.exits(2, "merge out").complains_of("2/2 is missing; shard 1/2 is unfinished");
    let [first, _] = [1, 2].map(|it| sandbox.run(&format!("{command} --shard {it}/2 -o out")));
    assert!(first.stdout.contains("resumed after burst"));
    assert_eq!(sandbox.json("merge out"), sandbox.json(&command));
}

#[cfg(unix)]
mod examples {
    use super::*;

    const DESIGN: &str = "vc707 --snr 14:15:1 --symbols 2000 --set";

    /// A script for two shards, with arguments that a careless script would split.
    fn script(sandbox: &Sandbox, name: &str) -> assert_cmd::Command {
        let path = format!("{}/examples/{name}", env!("CARGO_MANIFEST_DIR"));
        let mut command = assert_cmd::Command::new(path);
        command.current_dir(sandbox.path("")).env("DEEPLANE", DEEPLANE);
        command.env("PARALLEL_HOME", sandbox.path("")).env_remove("SLURM_ARRAY_TASK_ID");
        command.args(["2", "my results"]).args(DESIGN.split(' ')).arg("channel={delay: 3}");
        command
    }

    fn whole(sandbox: &Sandbox) -> Value {
        sandbox.json(&format!("ber {DESIGN} channel.delay=3"))
    }

    #[test]
    fn gnu_parallel_gives_the_whole_run() {
        let sandbox = Sandbox::new();
        script(&sandbox, "ber-parallel.sh").assert().success();
        assert_eq!(sandbox.read("my results/ber.json").parse::<Value>().unwrap(), whole(&sandbox));
    }

    #[test]
    fn the_tasks_of_a_job_array_give_the_whole_run() {
        let sandbox = Sandbox::new();
        script(&sandbox, "ber-slurm.sh").assert().code(2);
        for (task, status) in [("0", 2), ("2", 0), ("1", 0)] {
            script(&sandbox, "ber-slurm.sh").env("SLURM_ARRAY_TASK_ID", task).assert().code(status);
        }
        fs::rename(sandbox.path("my results/shards"), sandbox.path("shards")).unwrap();
        assert_eq!(sandbox.json("merge shards"), whole(&sandbox));
    }
}
