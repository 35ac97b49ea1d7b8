//! The bytes that `generate` writes.

use std::path::Path;

use crate::measure::set;
use crate::sandbox::{SMALL, Sandbox, assert_same, tree};

/// Compares the manifest of `design`, and the Verilog of these `blocks`, with `snapshots/<folder>`.
/// `generated/` holds every block of `vc707`, so these are the other blocks, each once.
fn assert_snapshots(design: &str, folder: &str, blocks: &str) {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("generate {design} -o out"));
    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path(format!("snapshots/{folder}"));
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    let _scope = settings.bind_to_scope();
    insta::assert_snapshot!("manifest.json", sandbox.read("out/manifest.json"));
    for name in blocks.split_whitespace().map(|block| format!("deeplane_{block}.v")) {
        insta::assert_snapshot!(name.as_str(), sandbox.read(&format!("out/rtl/{name}")));
    }
}

#[test]
fn a_small_design_with_a_dfe_and_a_code_matches_its_snapshots() {
    let keys = "fec=rs255 frame.length=1700 equalizer.feedback_taps=1";
    assert_snapshots(&format!("{SMALL}{}", set(keys)), "pam", "dfe packer");
}

#[test]
fn a_small_continuous_receiver_matches_its_snapshots() {
    let design =
        format!("bert{}", set("lanes=2 adc.samples_per_symbol=2 pattern=prbs7 timing=fixed"));
    let blocks = "acquisition agc lock_detector pattern_checker phase_selector";
    assert_snapshots(&design, "continuous", blocks);
}

#[test]
fn a_small_feedback_link_matches_its_snapshots() {
    let design = "feedback --set lanes=2 --set feedback.rounds=2 --set feedback.qam=16";
    let blocks = "fec_receive fec_transmit rs_decoder rs_encoder rs_errors \
        sk_decoder sk_encoder sk_encoder_axis";
    assert_snapshots(design, "feedback", blocks);
}

#[test]
fn a_small_dmt_datapath_matches_its_snapshots() {
    let keys = "lanes=4 dmt.fft=16 dmt.prefix=4 dmt.subcarriers=7 dmt.qam=16";
    let blocks = "bjorck_decoder fft one_tap qam_demapper to_slots";
    assert_snapshots(&format!("dmt-bjorck{}", set(keys)), "dmt", blocks);
}

#[test]
fn a_small_standalone_dmt_link_matches_its_snapshots() {
    let keys = "lanes=2 dmt.fft=32 dmt.prefix=8 dmt.subcarriers=13 dmt.qam=16 dmt.standalone=true";
    let blocks = "derotator equalizer loop_filter packer synchronizer unpacker";
    assert_snapshots(&format!("dmt-bjorck{}", set(keys)), "standalone", blocks);
}

#[test]
fn a_small_trellis_shaper_matches_its_snapshots() {
    let keys = "lanes=4 dmt.fft=128 dmt.subcarriers=32 dmt.prefix=4 dmt.qam=4 dmt.trellis_window=9";
    assert_snapshots(
        &format!("dmt-trellis{}", set(keys)),
        "trellis",
        "syndrome_former trellis_shaper",
    );
}

#[test]
fn the_same_design_gives_the_same_bytes_wherever_and_however_it_is_given() {
    let [first, second] = [Sandbox::new(), Sandbox::new()];
    first.run("generate vc707 -o out --set lanes=12 --set equalizer.taps=7");
    second.write("link.yaml", "equalizer: {taps: 7, cursor: 3}\nlanes: 12\nversion: 1\n");
    second.run("generate link.yaml -o deep/er");
    assert_same(&first.tree("out"), &second.tree("deep/er"), "the runs differ");
}

#[test]
fn the_command_in_a_header_regenerates_the_file() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("generate {SMALL} -o out --set name=lab --set equalizer.step=1e-3"));
    let top = sandbox.read("out/rtl/lab_rx.v");
    let (_, command) = top.split_once("//   deeplane ").unwrap();
    sandbox.run(&command.split("\n\n").next().unwrap().replace("//", "").replace('\\', ""));
    assert_same(&sandbox.tree("out"), &sandbox.tree("DIR"), "the command gives other files");
}

#[test]
fn the_committed_output_is_not_stale() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    if root.join("Cargo.toml.orig").exists() {
        return eprintln!("skipped: the packaged crate leaves generated/ out");
    }
    let sandbox = Sandbox::new();
    sandbox.run("generate vc707 -o out");
    let committed = tree(&root.join("generated"));
    assert_same(&committed, &sandbox.tree("out"), "generated/ is stale; run `make generated`");
}
