//! `dmt.standalone`: bits into the transmitter's Verilog, and out of the receiver's.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::Value;
use tempfile::TempDir;

use crate::lab_line::LabLine;
use crate::measure::{assert_near, crossing, number, set};
use crate::sandbox::Sandbox;

const SMALL: &str = "lanes=4 dmt.fft=64 dmt.prefix=8 dmt.subcarriers=26 dmt.training=24 \
    dmt.symbols=5 dmt.clip_db=15";
const PLAIN: &str = "dmt.precoder=none";
/// Bit loading for the low-pass of `dmt-bjorck`.
const LOADED: &str = "dmt.precoder=none dmt.qam=64 dmt.loading=bit_power dmt.target_ber=1e-3 \
    dmt.profile_db=[22,21.8,20.2,16.4,11.6]";

fn standalone(preset: &str, keys: &str) -> String {
    format!("{preset}{}", set(&format!("dmt.standalone=true {keys}")))
}

/// Feeds a top module the lines of `in.txt` from a reset, and writes each valid word that it gives.
const BENCH: &str = r#"`timescale 1ns / 1ps
module bench;
    reg clk = 0, rst = 1;
    reg [IN_BITS-1:0] words [0:99999];
    wire [OUT_BITS-1:0] given;
    wire ready, valid;
    integer at = 0, clocks = 0, count, last, file;
    TOP top (.clk(clk), .rst(rst), .s_axis_tdata(words[at % count]), .s_axis_tvalid(1'b1),
        .m_axis_tdata(given), .m_axis_tvalid(valid) READY;
    initial begin
        if (!$value$plusargs("words=%d", count) || !$value$plusargs("clocks=%d", last)) $stop;
        $readmemb("in.txt", words, 0, count - 1);
        file = $fopen("out.txt", "w");
    end
    always #1 clk = ~clk;
    always @(posedge clk) begin
        rst <= 0;
        clocks <= clocks + 1;
        if (!rst && ready) at <= at + 1;
        if (!rst && valid) $fdisplay(file, "%b", given);
        if (clocks == last) begin $fclose(file); $finish; end
    end
endmodule
"#;

/// A top module of the folder `out`, compiled in a bench of the test's own.
struct Top<'a> {
    sandbox: &'a Sandbox,
    word_bits: usize,
    /// Make cannot build in the sandbox, whose path has spaces.
    folder: TempDir,
}

impl<'a> Top<'a> {
    fn new(sandbox: &'a Sandbox, entry: &Value, is_large: bool) -> Self {
        let width = |port: &str| {
            let found = entry["ports"].as_array().unwrap().iter().find(|it| it["name"] == port);
            found.map(|it| number(&it["width"]) as usize)
        };
        let [word_bits, given] = ["s_axis_tdata", "m_axis_tdata"].map(|it| width(it).unwrap());
        let ready = match width("s_axis_tready") {
            Some(_) => ", .s_axis_tready(ready))",
            None => "); assign ready = 1'b1",
        };
        let bench = BENCH.replace("TOP", entry["top"].as_str().unwrap()).replace(" READY", ready);
        let bench = bench.replace("IN_BITS", &word_bits.to_string());
        sandbox.write("bench.v", bench.replace("OUT_BITS", &given.to_string()));
        let files = entry["files"].as_array().unwrap().iter();
        let files: String = files.map(|file| format!(" out/{}", file.as_str().unwrap())).collect();
        let folder = TempDir::new().unwrap();
        let (compiler, options) = match (is_large, folder.path().display()) {
            (true, it) => {
                ("verilator", format!("--binary -Wno-lint --top-module bench --Mdir {it}"))
            }
            (false, it) => ("iverilog", format!("-s bench -o {it}/Vbench")),
        };
        sandbox.program_exits(0, compiler, &format!("{options} bench.v{files}"));
        Self { sandbox, word_bits, folder }
    }

    /// The bits that leave in so many `clocks` for these `bits`, the earliest first in each.
    fn run(&self, bits: &[u8], clocks: usize) -> Vec<u8> {
        let line =
            |word: &[u8]| String::from_iter(word.iter().rev().map(|it| char::from(b'0' + it)));
        let lines = Vec::from_iter(bits.chunks(self.word_bits).map(line));
        self.sandbox.write("in.txt", lines.join("\n") + "\n");
        let program = self.folder.path().join("Vbench");
        let arguments = format!("+words={} +clocks={clocks}", lines.len());
        self.sandbox.program_exits(0, program.to_str().unwrap(), &arguments);
        let given = self.sandbox.read("out.txt");
        given.lines().flat_map(|line| line.bytes().rev()).map(|digit| digit - b'0').collect()
    }
}

/// Sends two frames of random bits through both Verilog tops, for each of the `lines`.
fn send_through(design: &str, lines: &[LabLine], is_large: bool) {
    const CODE_BITS: usize = 10;
    const FULL_SCALE: f64 = 512.0;
    let sandbox = Sandbox::new();
    let manifest = sandbox.json(&format!("generate {design} -o out"));
    let size = |pointer: &str| number(manifest.pointer(pointer).unwrap()) as usize;
    let [tx, rx] =
        [&manifest["transmitter"], &manifest].map(|entry| Top::new(&sandbox, entry, is_large));
    let (lanes, frame_bits) = (size("/design/lanes"), size("/standalone/frame_bits"));
    let frame_words = size("/standalone/frame_words");
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let data = Vec::from_iter((0..2 * size("/payload_bits")).map(|_| random.random_range(0..2_u8)));
    sandbox.write("data.txt", String::from_iter(data.iter().map(|bit| format!("{bit}\n"))));
    sandbox.run(&format!("tx {design} --data data.txt -o sent.csv --pre-fec matched.txt"));
    let bits = match manifest["standalone"]["scrambled"] == true {
        true => data,
        false => sandbox.read("matched.txt").lines().map(|it| it.parse().unwrap()).collect(),
    };
    let spare = vec![0; frame_words * size("/standalone/word_bits") - frame_bits];
    let words: Vec<u8> = bits.chunks(frame_bits).flat_map(|it| [it, &spare].concat()).collect();

    // A gap between two symbols would show as a difference from the file.
    let file: Vec<f64> = sandbox.read("sent.csv").lines().map(|it| it.parse().unwrap()).collect();
    let codes = tx.run(&words, size("/transmitter/latency_cycles") + 3 + file.len() / lanes);
    let real = |bits: &[u8]| {
        let raw = bits.iter().rev().fold(0, |raw, &bit| 2 * raw + i32::from(bit));
        f64::from(raw << (32 - CODE_BITS) >> (32 - CODE_BITS)) / FULL_SCALE
    };
    let sent: Vec<f64> = codes.chunks(CODE_BITS).map(real).collect();
    assert_eq!(sent.len(), file.len());
    assert!(sent.iter().zip(&file).all(|(a, b)| (a - b).abs() < 1e-5), "`tx` differs: {design}");

    for line in lines {
        let mut samples = line.carry(&sent);
        samples.resize((samples.len() / lanes + size("/latency_cycles")) * lanes, 0.0);
        let code = |sample: &f64| (-0.8 * FULL_SCALE * sample).round().clamp(-512.0, 511.0) as i32;
        let bits_of = |code: i32| (0..CODE_BITS).map(move |bit| (code >> bit & 1) as u8);
        let codes: Vec<u8> = samples.iter().map(code).flat_map(bits_of).collect();
        assert!(rx.run(&codes, samples.len() / lanes) == words, "{design} on {line:?}");
    }
}

#[test]
fn every_bit_comes_through_a_line_that_deeplane_did_not_simulate() {
    let line = |ppm| LabLine { ppm, ..LabLine::BJORCK };
    for (keys, ppm) in [("dmt.group_size=13 dmt.qam=16", 400.0), (LOADED, -400.0)] {
        send_through(&standalone("dmt-bjorck", &format!("{SMALL} {keys}")), &[line(ppm)], false);
    }
}

#[test]
#[ignore = "compiles six large designs"]
fn every_bit_of_the_presets_comes_through_such_a_line() {
    for (preset, keys, line) in [
        ("dmt-bjorck", "", LabLine::BJORCK),
        ("dmt-bjorck", PLAIN, LabLine::BJORCK),
        ("dmt-bjorck", LOADED, LabLine::BJORCK),
        ("dmt-entropy", "dmt.loading=bit_power", LabLine::ENTROPY),
        ("dmt-entropy", "", LabLine::ENTROPY),
        ("dmt-trellis", "", LabLine::BJORCK),
    ] {
        let lines =
            [(20.0, 0.5), (-20.0, 1234.8)].map(|(ppm, delay)| LabLine { ppm, delay, ..line });
        send_through(&standalone(preset, keys), &lines, true);
    }
}

#[test]
fn the_shaped_link_is_bit_exact_and_in_the_project_files() {
    let keys = "dmt.fft=128 dmt.subcarriers=40 dmt.trellis_window=5 channel.clock_offset_ppm=300";
    let (sandbox, design) = (Sandbox::new(), standalone("dmt-trellis", &format!("{SMALL} {keys}")));
    let manifest = sandbox.json(&format!("generate {design} -o out"));
    assert_eq!(manifest["standalone"]["trellis_shapers"], 2);
    sandbox.lint("out");
    let report = sandbox.json(&format!("cosim {design} --simulator icarus"));
    assert_eq!([&report["mismatches"], &report["frames"], &report["bit_errors"]], [0, 2, 0]);
    assert_eq!(report["counter_latency_cycles"], manifest["counter_latency_cycles"]);

    let core = sandbox.read("out/deeplane.core");
    for (entry, script) in [(&manifest, ""), (&manifest["transmitter"], "_tx")] {
        let script = sandbox.read(&format!("out/vivado/out_of_context{script}.tcl"));
        assert!(script.contains(&format!("-top {} ", entry["top"].as_str().unwrap())));
        for file in entry["files"].as_array().unwrap().iter().map(|it| it.as_str().unwrap()) {
            assert_eq!(
                [core.matches(file).count(), script.matches(file).count()],
                [1, 1],
                "{file}"
            );
        }
    }
}

#[test]
#[ignore = "runs Icarus for some minutes"]
fn designs_of_every_shape_are_bit_exact_and_pass_their_benches() {
    for keys in [
        "lanes=2 dmt.fft=16 dmt.prefix=2 dmt.subcarriers=7 dmt.training=72 precision=12 dmt.converter_bits=14",
        "lanes=2 dmt.fft=32 dmt.prefix=16 dmt.subcarriers=10 dmt.group_size=5 dmt.training=48 dmt.symbols=1",
        "lanes=8 dmt.subcarriers=31 dmt.precoder=none dmt.qam=1024 precision=24 dmt.converter_bits=14",
        "lanes=8 dmt.subcarriers=29 dmt.qam=256 dmt.loading=bit_power dmt.profile_db=[20]",
        "lanes=32 dmt.fft=256 dmt.prefix=32 dmt.subcarriers=100 dmt.precoder=none dmt.qam=16",
        "dmt.precoder=none dmt.qam=64 dmt.loading=grouped_ssad dmt.profile_db=[24,-4] dmt.symbols=12",
        "lanes=2 dmt.fft=128 dmt.subcarriers=56 dmt.precoder=none dmt.trellis_window=1",
        "lanes=16 dmt.fft=128 dmt.prefix=16 dmt.subcarriers=48 dmt.precoder=none dmt.qam=64 dmt.trellis_window=20",
    ] {
        let keys = format!("{SMALL} channel.clock_offset_ppm=-250 {keys}");
        let (sandbox, design) = (Sandbox::new(), standalone("dmt-bjorck", &keys));
        sandbox.run(&format!("generate {design} -o out"));
        sandbox.lint("out");
        sandbox.run_benches("out");
        let report = sandbox.json(&format!("cosim {design} --simulator icarus --snr 50"));
        assert_eq!([&report["mismatches"], &report["frames"]], [0, 2], "{keys}");
    }
}

/// Compares the SNR for a BER of 1e-3 in hardware, at each of `ppms`, with software's on a locked clock.
fn compare_with_software(design: &str, flags: &str, ppms: &[i32]) {
    let in_hardware = |ppm| set(&format!("dmt.standalone=true channel.clock_offset_ppm={ppm}"));
    let keys = [String::new()].into_iter().chain(ppms.iter().map(in_hardware));
    let curve = |keys| Sandbox::without_tools().json(&format!("ber {design}{keys} {flags}"));
    let needed: Vec<f64> = keys.map(|keys| crossing(&curve(keys), 1e-3)).collect();
    println!("{design} needs {needed:.2?} dB");
    assert!(needed.iter().all(|snr_db| snr_db - needed[0] <= 0.5));
}

#[test]
fn the_hardware_is_as_sensitive_as_the_software() {
    compare_with_software("dmt-bjorck", "--snr 11.5:13:1.5 --symbols 1e5", &[20]);
}

#[test]
#[ignore = "sends 70 million symbols"]
fn it_is_so_for_every_kind_of_design() {
    for (preset, keys, snrs) in [
        ("dmt-bjorck", PLAIN, "14.5:16:1.5"),
        ("dmt-bjorck", "", "11.5:13:1.5"),
        ("dmt-bjorck", LOADED, "19.5:21:1.5"),
        ("dmt-entropy", "dmt.loading=bit_power", "24.5:26:1.5"),
        ("dmt-entropy", "", "26:27.5:1.5"),
        ("dmt-trellis", "", "16.5:18:1.5"),
    ] {
        let flags = format!("--snr {snrs} --symbols 2e6");
        compare_with_software(&format!("{preset}{}", set(keys)), &flags, &[20, -20]);
    }
}

#[test]
fn as_built_it_decodes_a_capture_with_no_aid() {
    let (sandbox, design) = (Sandbox::without_tools(), standalone("dmt-bjorck", "dmt.symbols=64"));
    sandbox.run(&format!("tx {design} --frames 2 -o sent.csv"));
    let line = LabLine { rate: 1.5, ppm: -20.0, snr_db: 20.0, ..LabLine::BJORCK };
    sandbox.write("capture.csv", line.carry_text(&sandbox.read("sent.csv")));
    let decode = format!("decode {design} capture.csv --samples-per-symbol 1.5 --as-built");
    let found = sandbox.json(&decode);
    assert_eq!([&found["frames"], &found["payload_errors"]], [2, 0]);
    assert_eq!(found["aids"], serde_json::json!([]));
    assert_near(&found["clock_offset_ppm"], -20.0, 0.2);
    sandbox.exits(2, &format!("{decode} --engine reference")).complains_of("model or rtl");
}

#[test]
fn what_cannot_stand_alone_is_refused() {
    let sandbox = Sandbox::without_tools();
    for (preset, keys, words) in [
        ("dmt-bjorck", "dmt.precoder=oct", "use bjorck or none"),
        ("dmt-entropy", "dmt.loading=uniform", "use grouped_ssad"),
        ("dmt-bjorck", "dmt.prefix=0", "use 8 or more"),
        ("dmt-bjorck", "lanes=64 dmt.prefix=64", "use 32 or fewer"),
        ("dmt-trellis", "lanes=32", "use 16 or fewer"),
        ("dmt-bjorck", "dmt.subcarriers=121 dmt.group_size=11", "larger groups"),
        ("dmt-bjorck", "dmt.training=10", "use 12 or more"),
        ("dmt-entropy", "dmt.subcarriers=217 dmt.training=200", "use 151 or fewer"),
    ] {
        let command = format!("generate {} -o out", standalone(preset, keys));
        sandbox.exits(2, &command).complains_of(words);
    }
    sandbox.exits(2, "tx vc707 -o a.csv --pre-fec b.txt").complains_of("does not apply");
}

#[test]
#[ignore = "maps twelve large designs"]
fn the_logic_delay_is_within_55_percent_of_the_clock() {
    for preset in ["dmt-bjorck", "dmt-entropy", "dmt-trellis"] {
        for design in [preset.to_owned(), standalone(preset, "")] {
            for end in ["", " --transmitter"] {
                let report = Sandbox::new().json(&format!("synth {design}{end}"));
                let figures = ["luts", "flip_flops", "dsps", "brams", "logic_delay_ns"];
                println!("{design}{end}: {:?}", figures.map(|key| number(&report[key])));
                assert!(number(&report["logic_delay_ns"]) <= 0.55 * 6.4, "{design}{end}");
            }
        }
    }
}
