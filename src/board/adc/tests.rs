//! The interface against the behavioural models, through `sim/board/adc_bench.v`.

use std::f64::consts::PI;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;
use crate::contract::Link;
use crate::design::Load;
use crate::links::pam::PamDesign;
use crate::tools::scratch::Scratch;
use crate::tools::{VERILATOR, YOSYS};

const FIX: &str = "correct the Verilog at the place named";

/// Samples in the looped input.
const LOOP: usize = 160_000;
/// Output words before the mismatch correction first changes a gain or an offset.
const UNTRIMMED_WORDS: usize = 64;

fn rtl() -> Vec<SourceFile> {
    files(&PamDesign::load("vc707-fmc126", &[]).unwrap().board().unwrap())
}

/// A looped input of uniform noise over all ADC codes.
fn noise() -> Vec<i32> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(2);
    (0..LOOP).map(|_| random.random_range(-512..512)).collect()
}

/// A looped input of root-raised-cosine PAM4, `ppm` (a multiple of 25) off four samples a symbol.
fn pam4(roll_off: f64, ppm: usize) -> Vec<i32> {
    let count = LOOP / 4 + ppm / 25;
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let symbols: Vec<_> =
        (0..count).map(|_| f64::from(2 * random.random_range(0..4) - 3)).collect();
    let pulse = |t: f64| {
        let edge = 4.0 * roll_off * t;
        ((PI * t * (1.0 - roll_off)).sin() + edge * (PI * t * (1.0 + roll_off)).cos())
            / (PI * t * (1.0 - edge * edge))
    };
    let sample = |index: usize| {
        // The odd time offset avoids the formula's removable singularities.
        let time = (index * count) as f64 / LOOP as f64 + 8.100_001;
        let near = time as usize - 8..=time as usize + 8;
        let level: f64 = near.map(|k| symbols[k % count] * pulse(time - k as f64)).sum();
        (70.0 * level).round() as i32
    };
    (0..LOOP).map(sample).collect()
}

/// What one run of the bench printed.
struct Run {
    facts: Vec<String>,
    /// Samples that the ADC had taken when the first word left.
    taken: usize,
    raw: Vec<i32>,
    corrected: Vec<i32>,
}

impl Run {
    fn parse(printed: &str) -> Self {
        let unpack = |hex: &str| {
            let pairs = (0..16).rev().map(|n| i32::from_str_radix(&hex[5 * n..][..5], 16).unwrap());
            pairs.flat_map(|pair| [pair << 22 >> 22, pair << 12 >> 22]).collect::<Vec<_>>()
        };
        let mut run = Self { facts: vec![], taken: 0, raw: vec![], corrected: vec![] };
        for line in printed.lines() {
            if let ["word", taken, raw, corrected] = line.split(' ').collect::<Vec<_>>()[..] {
                if run.raw.is_empty() {
                    run.taken = taken.parse().unwrap();
                }
                run.raw.extend(unpack(raw));
                run.corrected.extend(unpack(corrected));
            } else {
                run.facts.push(line.into());
            }
        }
        run
    }

    #[track_caller]
    fn says(&self, fact: &str) -> &Self {
        assert!(self.facts.iter().any(|line| line.starts_with(fact)), "{fact}: {:?}", self.facts);
        self
    }

    /// The latency from the ADC to the first word's oldest sample, in samples.
    fn age(&self, input: &[i32]) -> usize {
        let distance = |age: &usize| -> i32 {
            let sent = input.iter().cycle().skip(self.taken - age);
            self.raw[..256].iter().zip(sent).map(|(got, sent)| (got - sent).abs()).sum()
        };
        (0..1024).min_by_key(distance).unwrap()
    }

    /// The input, aligned with the output.
    fn sent(&self, input: &[i32]) -> Vec<i32> {
        let start = self.taken - self.age(input);
        input.iter().cycle().skip(start).take(self.raw.len()).copied().collect()
    }
}

/// The spread between the cores of gain, in percent, and of offset, in codes, by least squares over
/// the last quarter.
fn mismatch(sent: &[i32], got: &[i32]) -> (f64, f64) {
    let fits = [0, 1, 2, 3].map(|phase| {
        let pairs = sent.iter().zip(got).skip(sent.len() / 16 * 12 + phase).step_by(4);
        let pairs: Vec<_> = pairs.map(|(&x, &y)| (f64::from(x), f64::from(y))).collect();
        let mean =
            |of: fn(&(f64, f64)) -> f64| pairs.iter().map(of).sum::<f64>() / pairs.len() as f64;
        let (x, y) = (mean(|p| p.0), mean(|p| p.1));
        let gain = (mean(|p| p.0 * p.1) - x * y) / (mean(|p| p.0 * p.0) - x * x);
        (100.0 * gain, y - gain * x)
    });
    let spread = |of: [f64; 4]| {
        of.into_iter().fold(f64::MIN, f64::max) - of.into_iter().fold(f64::MAX, f64::min)
    };
    (spread(fits.map(|fit| fit.0)), spread(fits.map(|fit| fit.1)))
}

struct Bench(Scratch);

impl Bench {
    fn build() -> Self {
        let folder = Scratch::new().unwrap();
        let text = include_str!("../../../sim/board/adc_bench.v").into();
        let bench = vec![SourceFile { name: "adc_bench.v".into(), text }];
        let sources = folder.write_sources("rtl", &[rtl(), models(), bench].concat()).unwrap();
        let options = ["--binary", "--timing", "-j", "2", "-MAKEFLAGS", "OPT_FAST=-O1"];
        let arguments = options.into_iter().chain(["--top-module", "adc_bench"]);
        let arguments = arguments.chain(sources.iter().map(String::as_str));
        folder.run(VERILATOR, arguments).unwrap().success("verilator", FIX).unwrap();
        Self(folder)
    }

    fn feed(&self, input: &[i32]) {
        let lines: Vec<_> = input.iter().map(|code| format!("{:03x}\n", code & 0x3ff)).collect();
        self.0.write("input.hex", lines.concat()).unwrap();
    }

    fn run(&self, plusargs: &str) -> Run {
        let all = format!("+adc_samples=input.hex +adc_sample_count={LOOP} {plusargs}");
        let outcome = self.0.execute(&self.0.path("obj_dir/Vadc_bench"), all.split(' ')).unwrap();
        Run::parse(&outcome.success("the bench", FIX).unwrap())
    }
}

/// One test, since its parts share a build that takes longer than all of them.
#[test]
fn the_interface_trains_corrects_and_reports_faults() {
    let bench = Bench::build();
    samples_come_out_in_order(&bench);
    a_late_lane_is_aligned_or_refused(&bench);
    faults_are_reported(&bench);
    mismatch_is_reduced(&bench);
}

fn samples_come_out_in_order(bench: &Bench) {
    let input = noise();
    bench.feed(&input);
    // Without jitter every delay tap is error-free, so an eye ends only where the pattern shifts.
    for (seed, jitter, eye) in [(1, 0, 10), (2, 90, 8), (3, 90, 8), (4, 200, 5), (5, 240, 4)] {
        let run =
            bench.run(&format!("+words=500 +adc_seed={seed} +adc_jitter_ps={jitter} +adc_ppm=50"));
        run.says("clocks 1111 ready 1 valid 1 rst 0").says("resets 3").says("slipped 0");
        run.says(&format!("eye {eye} "));
        let sent = run.sent(&input);
        assert_eq!(sent.len(), 500 * 32);
        assert!(run.raw == sent, "seed {seed}");
        assert_eq!(run.corrected[..32 * UNTRIMMED_WORDS], sent[..32 * UNTRIMMED_WORDS]);
        println!("seed {seed}: {:.1} clocks from sampling", run.age(&input) as f64 / 32.0);
    }
}

fn a_late_lane_is_aligned_or_refused(bench: &Bench) {
    let input = noise();
    bench.feed(&input);
    let late = |bits: u32| bench.run(&format!("+words=50 +adc_late_lane=14 +adc_late_bits={bits}"));
    let run = late(2);
    assert!(run.raw == run.sent(&input));
    late(6).says("fault 2 1");
    // The flashing pattern has period 11, so 9 bits late looks like 2 early. The ramp catches it.
    late(9).says("fault 3 10");
}

fn faults_are_reported(bench: &Bench) {
    bench.run("+adc_dead_lane=27").says("fault 0 27").says("eye 0 27");
    bench.run("+adc_jitter_ps=400").says("fault 1 0");
    bench.run("+no_ramp").says("fault 3 10");
    // When an ADC clock stops, `clk` must fall back to the local clock: 100 ticks in 640 ns.
    bench.run("+adc_dead_clock=2").says("clocks 1011 ready 0 valid 0 rst 0").says("ticks 100");
    for (core, alive) in [(0, "1110"), (3, "0111")] {
        let run =
            bench.run(&format!("+words=9000 +adc_dead_clock={core} +adc_dead_clock_ns=40000"));
        assert!(!run.raw.is_empty(), "the clock stopped before the data ran");
        run.says(&format!("clocks {alive} ready 0 valid 0 rst 0")).says("ticks 100");
        // The bench takes `clk` from core D, so the FIFOs stop with that clock and cannot slip.
        run.says("resets 4").says(if core == 3 { "slipped 0" } else { "slipped 1" });
    }
}

fn mismatch_is_reduced(bench: &Bench) {
    // The last three have no mismatch, but each core samples a different phase of the symbol and
    // so sees a different power. The false gain trim that this causes must stay as documented.
    let mismatched = "+adc_offset=8 +adc_gain_permille=20";
    for (seed, roll_off, ppm, card, most_gain) in [
        (1, 0.2, 0, mismatched, 0.6),
        (2, 0.2, 50, mismatched, 0.6),
        (5, 1.0, 50, mismatched, 2.0),
        (3, 0.2, 0, "+adc_offset=0", 0.6),
        (4, 0.5, 0, "+adc_offset=0", 2.0),
        (6, 1.0, 0, "+adc_offset=0", 7.0),
    ] {
        let input = pam4(roll_off, ppm);
        bench.feed(&input);
        let run = bench.run(&format!("+words=20000 +adc_seed={seed} {card}"));
        let sent = run.sent(&input);
        let (before, after) = (mismatch(&sent, &run.raw), mismatch(&sent, &run.corrected));
        println!("roll-off {roll_off}, {ppm} ppm: (gain %, offset) {before:.2?} to {after:.2?}");
        assert!(card != mismatched || (before.0 > 1.5 && before.1 > 4.0));
        assert!(after.0 < most_gain && after.1 < 0.5);
    }
}

#[test]
fn the_verilog_is_lint_clean_and_fits_the_vendors_cells() {
    let folder = Scratch::new().unwrap();
    let sources = folder.write_sources("rtl", &rtl()).unwrap();
    let sources = || sources.iter().map(String::as_str);

    let script = "read_verilog -lib +/xilinx/cells_sim.v +/xilinx/cells_xtra.v; \
        hierarchy -check -top deeplane_adc_interface; proc; check -assert";
    let arguments = ["-q", "-f", "verilog", "-p", script].into_iter().chain(sources());
    assert_eq!(folder.run(YOSYS, arguments).unwrap().success("yosys", FIX).unwrap(), "");

    let models = folder.write_sources("models", &models()).unwrap();
    folder.write("models.vlt", "`verilator_config\nlint_off -file \"models/*\"\n").unwrap();
    let options = ["--lint-only", "--timing", "-Wall", "--top-module", "deeplane_adc_interface"];
    let arguments = options.into_iter().chain(["models.vlt"]).chain(sources());
    let arguments = arguments.chain(models.iter().map(String::as_str));
    folder.run(VERILATOR, arguments).unwrap().success("verilator", FIX).unwrap();
}
