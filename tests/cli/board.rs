//! `board`: the host commands against the whole top level, simulated from power-up.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::time::{Duration, Instant};
use std::{fs, thread};

use serde_json::Value;

use crate::sandbox::Sandbox;
use crate::terminal::Terminal;

/// One frame is 20,000 samples, so one more sample is 50 ppm.
const DESIGN: &str = "vc707-fmc126 --set frame.length=5000 --set frame.training=3000 --set registers.snapshot_words=512";
const FRAME_SAMPLES: usize = 20_001;
/// It bounds a test that has gone wrong, and measures nothing.
const PATIENCE: Duration = Duration::from_secs(300);

fn files_in(folder: PathBuf) -> impl Iterator<Item = PathBuf> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

/// Generates the design, and builds its simulation in a folder without a space, as make needs.
fn build(sandbox: &Sandbox, design: &str) -> tempfile::TempDir {
    sandbox.write("map.csv", include_str!("../samples/made_up_pin_map.csv"));
    sandbox.run(&format!("generate {design} --set board.pin_map=map.csv -o out"));
    let (folder, models) =
        (tempfile::tempdir().unwrap(), Path::new(env!("CARGO_MANIFEST_DIR")).join("sim/board"));
    let mut names = Vec::new();
    for path in [sandbox.path("out/rtl"), sandbox.path("out/board/rtl"), models]
        .into_iter()
        .flat_map(files_in)
    {
        names.push(path.file_name().unwrap().to_owned());
        fs::copy(&path, folder.path().join(path.file_name().unwrap())).unwrap();
    }
    let options = "--binary -j 2 --top-module board_bench -Wno-fatal -Wno-lint -Wno-style \
                   --output-split 0 --output-split-cfuncs 500 -MAKEFLAGS OPT_FAST=-O1";
    let mut verilator = Command::new("verilator");
    verilator.current_dir(&folder).env_remove("MAKEFLAGS").args(options.split_whitespace());
    let built = verilator.args(names).output().unwrap();
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
    folder
}

/// One frame with echoes, as a converter that is 50 ppm fast sees it, for the ADC's model.
fn input(sandbox: &Sandbox, design: &str) -> String {
    sandbox.run(&format!("tx {design} --unshaped -o frame.csv"));
    let levels: Vec<f64> =
        sandbox.read("frame.csv").lines().map(|line| line.parse().unwrap()).collect();
    let echoed = |time: f64| -> f64 {
        let level = |back: usize| levels[(time as usize + levels.len() - back) % levels.len()];
        [0.08, 1.0, 0.2, 0.03].iter().enumerate().map(|(back, tap)| tap * level(back)).sum()
    };
    let samples = 4 * levels.len() + 1;
    let period = levels.len() as f64 / samples as f64;
    let code = |sample: usize| {
        let mean = (0..32)
            .map(|part| echoed((sample as f64 + f64::from(part) / 32.0) * period))
            .sum::<f64>()
            / 32.0;
        format!("{:03x}\n", (280.0 * mean).round() as i32 & 0x3ff)
    };
    (0..samples).map(code).collect()
}

/// A running simulation behind a pseudo-terminal.
struct Board<'a> {
    sandbox: &'a Sandbox,
    terminal: Terminal,
    simulation: Child,
}

impl<'a> Board<'a> {
    fn power_up(sandbox: &'a Sandbox, folder: &Path, plusargs: &str) -> Self {
        let terminal = Terminal::new();
        let [input, output] = [(); 2].map(|()| terminal.far_end.try_clone().unwrap());
        let mut command = Command::new(folder.join("obj_dir/Vboard_bench"));
        command.current_dir(folder).args(plusargs.split_whitespace()).stdin(input).stdout(output);
        Self { sandbox, terminal, simulation: command.spawn().unwrap() }
    }

    fn command(&self, words: &str) -> String {
        format!("board {words} --port {} --timeout 2", self.terminal.path)
    }

    /// The first status for which `is_reached`. The port is silent while the clock switches.
    fn wait_for(&self, is_reached: impl Fn(&Value) -> bool) -> Value {
        let (start, status) = (Instant::now(), self.command("status --json"));
        loop {
            let mut command = Command::new(env!("CARGO_BIN_EXE_deeplane"));
            let printed = command.args(status.split(' ')).output().unwrap().stdout;
            let status = serde_json::from_slice(&printed).unwrap();
            if is_reached(&status) {
                return status;
            }
            assert!(start.elapsed() < PATIENCE, "stuck at {status}");
        }
    }
}

impl Drop for Board<'_> {
    fn drop(&mut self) {
        self.simulation.kill().and_then(|()| self.simulation.wait()).unwrap();
    }
}

#[test]
fn the_top_level_works_from_power_up() {
    let sandbox = Sandbox::new();
    let folder = build(&sandbox, DESIGN);
    fs::write(folder.path().join("input.hex"), input(&sandbox, DESIGN)).unwrap();
    let power_up = |plusargs: &str| Board::power_up(&sandbox, folder.path(), plusargs);

    // In the second run the first SYNC leaves a clock stopped, and the third a core out of step.
    for (seed, syncs, retries) in [(1, "", 0), (2, "+adc_sync_stalls=1 +adc_sync_misses=4", 2)] {
        let board = power_up(&format!(
            "+adc_seed={seed} +adc_offset=8 +adc_gain_permille=20 +adc_samples=input.hex \
             +adc_sample_count={FRAME_SAMPLES} {syncs}"
        ));
        receives(&board, retries);
    }
    for (fault, code, words) in [
        ("+no_pll_lock", 6, "PLL not locked"),
        ("+adc_dead_lane=13", 11, "core B bit 3"),
        ("+no_card", 3, "no card"),
    ] {
        let board = power_up(fault);
        assert_eq!(board.wait_for(|status| status["failure"].is_object())["failure"]["code"], code);
        sandbox.exits(1, &board.command("status")).complains_of(words);
        if fault == "+no_card" {
            loops_back(&board);
        }
    }
}

#[test]
#[ignore = "a second build of the whole board"]
fn the_top_level_tests_a_pattern_generator() {
    let design = "vc707-fmc126 --set framing=continuous --set pattern=prbs13q \
                  --set frame.length=8191 --set registers.snapshot_words=2048";
    let sandbox = Sandbox::new();
    let folder = build(&sandbox, design);
    fs::write(folder.path().join("input.hex"), input(&sandbox, design)).unwrap();
    let plusargs = format!("+adc_samples=input.hex +adc_sample_count={}", 4 * 8191 + 1);
    let board = Board::power_up(&sandbox, folder.path(), &plusargs);
    for input in ["off", "on"] {
        board.wait_for(|status| status["ready"] == true);
        sandbox.run(&board.command(&format!("set --loopback {input}")));
        let status = board.wait_for(|status| status["bits"].as_u64() > Some(100_000));
        let counts = ["bit_errors", "lost_synchronizations", "frames"].map(|key| &status[key]);
        assert_eq!(counts, [0; 3], "{status}");
    }
    sandbox
        .run(&board.command("watch --count 1 --interval 0.01"))
        .stdout
        .find("0 sync losses")
        .unwrap();
    sandbox.run(&board.command("capture -o taken.csv"));
    let decoded = sandbox.json(&format!("decode {design} taken.csv --as-built"));
    assert!(decoded["bits"].as_u64() > Some(10_000) && decoded["bit_errors"] == 0, "{decoded}");
}

fn receives(board: &Board, retries: u32) {
    let status = board
        .wait_for(|status| status["frames"].as_u64() >= Some(30) || status["failure"].is_object());
    println!("{status}");
    assert_eq!((&status["ready"], &status["bit_errors"]), (&true.into(), &0.into()), "{status}");
    assert_eq!(status["sync_retries"], retries, "{status}");
    assert!((status["clock_offset_ppm"].as_f64().unwrap() - 50.0).abs() < 3.0, "{status}");
    assert!(status["coefficients"][2].as_f64().unwrap() < -0.1, "the echo is cancelled: {status}");

    let watched = board.sandbox.json(&board.command("watch --count 2 --interval 0.01"));
    assert!(watched["bits"].as_u64() > Some(0) && watched["ber"] == 0.0, "{watched}");
}

fn loops_back(board: &Board) {
    let sandbox = board.sandbox;
    sandbox.exits(1, &board.command("capture")).complains_of("no card");
    sandbox.run(&board.command("set --loopback on"));
    let status = board.wait_for(|status| status["frames"].as_u64() >= Some(2));
    assert_eq!(status["bit_errors"], 0);
    assert!(
        sandbox.run(&board.command("watch --count 1 --interval 0.01")).stdout.contains("BER < ")
    );

    sandbox.exits(2, &board.command("capture --samples 20000")).complains_of("holds 16384 samples");
    assert_eq!(sandbox.json(&board.command("capture -o taken.csv"))["samples"], 16_384);
    assert_eq!(sandbox.json("inspect taken.csv")["sample_rate_hz"], 5e9);
    let decoded = sandbox.json(&format!("decode {DESIGN} taken.csv"));
    assert!(decoded["bits"].as_u64() > Some(1000) && decoded["bit_errors"] == 0, "{decoded}");

    sandbox.run(&board.command("set --restart"));
    board.wait_for(|status| status["loopback"] == false && status["failure"]["code"] == 3);
}

#[test]
fn a_silent_a_garbled_and_a_missing_port_are_told_apart() {
    let (sandbox, silent, garbled) = (Sandbox::new(), Terminal::new(), Terminal::new());
    let status = |port: &str| format!("board status --port {port} --timeout 0.3");
    sandbox.exits(1, &status(&silent.path)).complains_of("is silent");

    let mut far_end = garbled.far_end.try_clone().unwrap();
    thread::spawn(move || {
        while far_end.read_exact(&mut [0; 11]).is_ok() && far_end.write_all(&[0x5A; 45]).is_ok() {}
    });
    sandbox.exits(1, &status(&garbled.path)).complains_of("is garbled");

    sandbox.exits(2, &status("absent")).complains_of("cannot open absent");
    sandbox.write("notes.txt", "mine");
    sandbox.exits(2, &status("notes.txt")).complains_of("as a serial port");
    sandbox.exits(2, "board capture --port absent -o notes.txt").complains_of("--force");
    assert_eq!(sandbox.read("notes.txt"), "mine");
}

#[test]
fn the_top_level_is_lint_clean_for_either_pulse_and_framing() {
    for keys in [
        "levels=8 --set timing=fixed",
        "framing=continuous --set soft_output=true",
        "pulse=nyquist --set lanes=16 --set adc.samples_per_symbol=2 --set shaper.span=2 --set frame.reference_port=true",
    ] {
        let sandbox = Sandbox::new();
        sandbox.run(&format!("generate vc707-fmc126 -o out --set {keys}"));
        let primitives = [
            include_str!("../../sim/board/xilinx_buffers.v"),
            include_str!("../../sim/board/xilinx_serdes.v"),
        ];
        sandbox.write("models.v", primitives.concat());
        sandbox.write("models.vlt", "`verilator_config\nlint_off -file \"models.v\"\n");
        let options = "--lint-only --timing -Wall -y out/rtl -y out/board/rtl --top-module deeplane_board_top";
        sandbox.program_exits(
            0,
            "verilator",
            &format!("{options} models.vlt models.v out/board/rtl/deeplane_board_top.v"),
        );
    }
}
