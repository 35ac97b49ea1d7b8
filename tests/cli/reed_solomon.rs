//! `fec: rs255` on the PAM link.

use crate::sandbox::Sandbox;

const DESIGN: &str = "vc707 --set fec=rs255 --set lanes=4 --set adc.samples_per_symbol=1 \
    --set frame.length=6400 --set frame.training=3000";
const BLOCK: usize = 4 * 255;

#[test]
fn a_capture_is_mended_by_the_model_and_by_the_verilog() {
    let sandbox = Sandbox::new();
    let frame = sandbox.json(&format!("tx {DESIGN} --unshaped -o frame.csv --payload data.txt"));
    assert_eq!(frame["payload_symbols"], 3 * 4 * 239);
    assert_eq!(sandbox.read("data.txt").lines().count(), 3 * 4 * 239);

    // Four symbols are a byte. The first block gets 8 wrong ones, the second 9, the third none.
    let mut values: Vec<f64> =
        sandbox.read("frame.csv").lines().map(|line| line.parse().unwrap()).collect();
    let start = frame["payload_start"].as_u64().unwrap() as usize;
    for (block, count) in [8, 9].into_iter().enumerate() {
        (0..count).for_each(|error| values[start + block * BLOCK + 97 * error] *= -1.0);
    }
    sandbox
        .write("spoiled.csv", values.iter().map(|value| format!("{value}\n")).collect::<String>());
    for engine in ["model", "rtl"] {
        let found = sandbox.json(&format!("decode {DESIGN} spoiled.csv --engine {engine}"));
        let counts =
            ["bits", "bit_errors", "corrected", "uncorrectable"].map(|key| found[key].clone());
        assert_eq!(counts, [3 * 8 * 239, 9, 1, 1]);
    }
    sandbox
        .exits(2, &format!("decode {DESIGN} frame.csv --reference data.txt"))
        .complains_of("fec=none");
}

#[test]
fn the_code_clears_the_errors_of_a_weak_line() {
    let errors = |fec: &str| {
        let curve = Sandbox::without_tools()
            .json(&format!("ber vc707 --set fec={fec} --snr 17.5 --symbols 5e5"));
        curve["points"][0]["bit_errors"].as_u64().unwrap()
    };
    assert!(errors("none") > 200);
    assert_eq!(errors("rs255"), 0);
}

#[test]
fn a_coded_board_design_generates_and_its_register_block_is_lint_clean() {
    let sandbox = Sandbox::new();
    let manifest = sandbox.json("generate vc707-fmc126 --set fec=rs255 -o .");
    assert_eq!([&manifest["output_slots"], &manifest["design"]["fec_interleave"]], [12, 3]);
    let files = manifest["registers"]["files"].as_array().unwrap().iter();
    let files: String = files.map(|file| format!(" {}", file.as_str().unwrap())).collect();
    let lint = format!("--lint-only -Wall --top-module deeplane_rx_axi{files}");
    assert_eq!(sandbox.program_exits(0, "verilator", &lint).stderr, "");
}

#[test]
fn a_frame_that_is_not_whole_blocks_is_refused_with_the_nearest() {
    let sandbox = Sandbox::without_tools();
    for (keys, complaint) in [
        ("frame.guard=128", "use 79656 or 81696, or `guard: auto`"),
        ("frame.length=9000", "use 10296 or more"),
        ("fec_interleave=1", "from 2 to 128"),
        ("fec_interleave=4 --set levels=8", "a multiple of 3"),
        ("frame.reference_port=true", "cannot be compared with a reference"),
    ] {
        sandbox
            .exits(2, &format!("generate vc707 -o out --set fec=rs255 --set {keys}"))
            .complains_of(complaint);
    }
}
