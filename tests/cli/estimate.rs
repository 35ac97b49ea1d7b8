//! `deeplane estimate`, and the key `device`.

use rayon::prelude::*;
use serde_json::Value;

use crate::decode::{assert_unwarned, warning};
use crate::sandbox::{PRESETS, Sandbox};

/// No rule of the estimate was fitted to these. If one ever is, put another design in its place.
const UNSEEN: [&str; 20] = [
    "vc707 lanes=3 equalizer.taps=7 precision=14",
    "vc707 lanes=6 levels=2 adc.bits=5 precision=9 equalizer.taps=3",
    "vc707 lanes=12 equalizer.taps=5 adc.samples_per_symbol=2",
    "vc707 lanes=5 levels=8 equalizer.taps=9 precision=18 adc.bits=12",
    "vc707 lanes=40 levels=2 equalizer.taps=6 equalizer.feedback_taps=2",
    "vc707 lanes=4 levels=2 detector=mlse mlse.memory=2 precision=12",
    "vc707 lanes=2 equalizer.taps=24 equalizer.taps_per_symbol=2 equalizer.update=sign_error",
    "vc707 lanes=6 equalizer.taps=10 equalizer.structure=fast equalizer.update=sign_data",
    "vc707 lanes=4 timing=tracking adc.samples_per_symbol=2 soft_output=true",
    "vc707 lanes=2 precision=24 equalizer.taps=5 equalizer.update=full",
    "vc707 lanes=4 registers.enabled=true registers.snapshot_words=1024 adc.bits=8",
    "vc707 lanes=16 equalizer.adaptive=false equalizer.taps=3 \
     equalizer.start.taps=[-0.13,1.1,-0.27]",
    "vc707 lanes=5 adc.samples_per_symbol=6/5 shaper.rolloff=0.2 shaper.span=6",
    "vc707 lanes=3 equalizer.volterra=[[0,0],[1,1]] equalizer.levels=adaptive \
     frame.reference_port=true",
    "vc707 lanes=8 fec=rs255 precision=11",
    "offline lanes=2 equalizer.positions=[-2,0,1,2,9,77,400] equalizer.feedback_taps=1 \
     adc.bits=7",
    "bert lanes=4 levels=2 timing=fixed pattern=prbs15",
    "bert lanes=10 timing=feedforward adc.samples_per_symbol=2 pattern=prbs13q",
    "dmt-bjorck lanes=4 dmt.fft=32 dmt.subcarriers=11 dmt.prefix=4 dmt.precoder=none \
     precision=14",
    "feedback lanes=6 fec=none feedback.rounds=2 feedback.qam=16 feedback.fiber_km=0.1",
];

/// Holds the estimate of `design` to its `mapped` report, and gives how far off each count is.
#[track_caller]
pub fn assert_estimated(design: &str, mapped: &Value) -> [f64; 3] {
    let estimate = Sandbox::without_tools().json(&format!("estimate {design}"));
    assert_eq!(estimate["brams"], mapped["brams"], "{design}");
    [("luts", 0.2), ("flip_flops", 0.2), ("dsps", 0.05)].map(|(key, tolerance)| {
        let [ours, theirs] = [&estimate, mapped].map(|report| report[key].as_f64().unwrap());
        assert!((ours - theirs).abs() <= tolerance * theirs, "{design}: {ours} {key} for {theirs}");
        ours / theirs - 1.0
    })
}

#[test]
#[ignore = "maps 20 designs with Yosys"]
fn it_is_near_synthesis_on_designs_that_it_was_not_fitted_to() {
    UNSEEN.par_iter().with_max_len(1).for_each(|keys| {
        let design = keys.replace(' ', " --set ");
        let errors = assert_estimated(&design, &Sandbox::new().json(&format!("synth {design}")));
        println!("{:+.1?} % in LUTs, flip-flops and DSPs: {design}", errors.map(|it| 100.0 * it));
    });
}

#[test]
fn every_preset_fits_and_needs_no_tool() {
    for preset in PRESETS {
        let report = Sandbox::without_tools().json(&format!("estimate {preset}"));
        assert_eq!(report["fits"], true, "{preset}");
        assert!(report["luts"].as_u64() > Some(1000) && report["dsps"].as_u64() > Some(0));
        assert_unwarned(&report);
    }
}

#[test]
fn generate_gives_the_estimate_and_warns_of_a_design_that_its_device_cannot_hold() {
    let sandbox = Sandbox::without_tools();
    let printed = sandbox.run("generate vc707 -o out").stdout;
    assert!(printed.contains("36 DSP48E1") && printed.contains("XC7VX485T"), "{printed}");

    // The snapshot memory alone takes 2,304 block RAMs.
    let large =
        "vc707 --set lanes=16 --set registers.enabled=true --set registers.snapshot_words=65536";
    let manifest = sandbox.json(&format!("generate {large} -o out"));
    assert_eq!(manifest["estimate"]["fits"], false);
    assert_eq!(warning(&manifest, "block RAMs of 2060")["key"], "device");

    let manifest = sandbox.json(&format!("generate {large} --set device=XCVU9P -o out"));
    assert_eq!(manifest["estimate"]["fits"], true);
    assert_unwarned(&manifest);
    assert!(sandbox.read("out/vivado/out_of_context.tcl").contains("xcvu9p-"));
    sandbox.exits(2, "estimate vc707-fmc126 --set device=xcvu9p").complains_of("the VC707 has");
}

#[test]
fn a_larger_device_keeps_the_direct_filter_for_longer() {
    let dsps = |device: &str| {
        let design = format!("pam4-100g --set equalizer.taps=12 --set device={device}");
        Sandbox::new().json(&format!("estimate {design}"))["dsps"].as_u64().unwrap()
    };
    assert!(dsps("xc7vx485t") < 2800 && dsps("xczu48dr") > 256 * 12);
}
