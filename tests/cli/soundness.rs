//! A design either receives a clean signal or is warned of, and a lock is never a false one.

use serde_json::Value;

use crate::sandbox::{PRESETS, Sandbox};

/// A decision-feedback receiver at 2 samples per symbol, with T/2-spaced taps.
const DFE: &str = "vc707 --set adc.samples_per_symbol=2 --set equalizer.taps_per_symbol=2 \
    --set equalizer.taps=16 --set equalizer.feedback_taps=1";

fn design(preset: &str, keys: &str) -> String {
    keys.split_whitespace().fold(preset.to_owned(), |design, key| format!("{design} --set {key}"))
}

fn warned_keys(report: &Value) -> Vec<&str> {
    report["warnings"].as_array().unwrap().iter().map(|it| it["key"].as_str().unwrap()).collect()
}

fn point(arguments: &str) -> Value {
    Sandbox::without_tools().json(&format!("ber {arguments}"))["points"][0].take()
}

#[test]
fn no_preset_is_warned_of() {
    for preset in PRESETS {
        let printed = Sandbox::without_tools().run(&format!("generate {preset} -o out --json"));
        assert_eq!((warned_keys(&printed.json()), &*printed.stderr), (vec![], ""), "{preset}");
    }
}

#[test]
fn a_clock_past_the_pipeline_is_warned_of_as_is_a_fast_form_that_saves_nothing() {
    for (preset, keys, warned) in [
        ("vc707", "clock_mhz=200", &[][..]),
        ("vc707", "clock_mhz=500", &["clock_mhz"]),
        ("vc707", "clock_mhz=180 timing=tracking", &["clock_mhz"]),
        ("feedback", "clock_mhz=500", &["clock_mhz"]),
        ("vc707", "equalizer.structure=fast", &[]),
        ("vc707", "equalizer.structure=fast lanes=1", &["equalizer.structure"]),
    ] {
        let arguments = format!("generate {} -o out", design(preset, keys));
        assert_eq!(warned_keys(&Sandbox::without_tools().json(&arguments)), warned, "{keys}");
    }
}

#[test]
fn a_design_that_cannot_receive_is_generated_with_a_warning_that_names_its_key() {
    for (preset, keys, key) in [
        ("vc707", "equalizer.feedback_taps=1 equalizer.step=0.008", "equalizer.step"),
        ("vc707", "lanes=16 equalizer.feedback_taps=2 equalizer.step=0.004", "equalizer.step"),
        (
            "vc707",
            "equalizer.feedback_taps=1 equalizer.training_step=0.008",
            "equalizer.training_step",
        ),
        (
            "vc707",
            "timing=tracking equalizer.taps_per_symbol=2 equalizer.adaptive=false equalizer.start.taps=[0,1,0,0]",
            "equalizer.start.taps",
        ),
        ("vc707", "precision=10 levels=8 lanes=256 equalizer.taps=256", "precision"),
        ("dmt-bjorck", "dmt.qam=256 dmt.prefix=0", "dmt.prefix"),
        ("dmt-bjorck", "dmt.qam=64 dmt.clip_db=3", "dmt.clip_db"),
        ("dmt-bjorck", "dmt.qam=256 dmt.converter_bits=5", "dmt.converter_bits"),
    ] {
        let command = format!("generate {} -o out --json", design(preset, keys));
        let printed = Sandbox::without_tools().run(&command);
        assert!(warned_keys(&printed.json()).contains(&key), "{keys}: {}", printed.stderr);
        printed.complains_of(&format!("warning: {key}: "));
    }
}

#[test]
fn the_cure_in_a_warning_works() {
    let failing = design("vc707", "levels=8 adc.samples_per_symbol=2 pulse=nyquist");
    let report = Sandbox::without_tools().json(&format!("ber {failing} --snr 60 --symbols 1e6"));
    assert!(report["points"][0]["bit_errors"].as_u64() > Some(0));
    let (_, cure) =
        report["warnings"][0]["message"].as_str().unwrap().split_once("receives with").unwrap();
    assert_eq!(point(&format!("{failing} {cure} --snr 60 --symbols 1e6"))["bit_errors"], 0);
}

#[test]
fn auto_suits_kernels_a_short_header_and_a_wide_timing_loop() {
    let kernels = "[[-1,-1,-1],[-1,-1,0],[-1,-1,1],[-1,0,0],[-1,0,1],[-1,1,1],[0,0,0],[0,0,1],[0,1,1],[1,1,1]]";
    let kernels = format!(
        "lanes=64 equalizer.taps=5 equalizer.taps_per_symbol=2 equalizer.volterra={kernels}"
    );
    for design in [
        design("vc707", &kernels),
        design("vc707", "pulse=nyquist frame.header=32 shaper.span=40"),
        design("owc-20g", "timing=tracking lanes=250"),
    ] {
        assert_eq!(point(&format!("{design} --snr 60 --symbols 1e6"))["bit_errors"], 0, "{design}");
    }
}

#[test]
fn cosim_fails_when_nothing_is_delivered() {
    let keys = "lanes=2 adc.samples_per_symbol=2 frame.length=1200 frame.training=600";
    let command = format!("cosim {} --simulator icarus --frames 1 --snr 0", design("vc707", keys));
    let printed = Sandbox::new().exits(1, &command);
    assert!(printed.stdout.starts_with("FAIL") && printed.stdout.contains(" 0 mismatches"));
    printed.complains_of("delivered nothing");
}

#[test]
fn a_link_that_is_merely_noisy_is_delivered_whole() {
    for (levels, snr_db) in [(2, 4.4), (4, 10.7), (8, 16.1)] {
        let point = point(&format!("vc707 --set levels={levels} --snr {snr_db} --symbols 2e6"));
        let [ber, theory] = ["ber", "ber_theory"].map(|key| point[key].as_f64().unwrap());
        assert!(point["frames_lost"] == 0 && ber > 0.045 && ber < 1.15 * theory, "{point}");
    }
}

/// The BER of tracking over that of a fixed phase on 1 + `echo` D, `delay` symbols late.
fn tracking_penalty(echo: f64, delay: f64, frames: u64) -> f64 {
    let link = format!("--set channel.impulse_response=[1,{echo}] --set channel.delay={delay}");
    let [fixed, tracking] = ["fixed", "tracking"].map(|timing| {
        let symbols = frames * 71_744;
        point(&format!("{DFE} {link} --set timing={timing} --snr 22 --symbols {symbols}"))
    });
    assert_eq!(tracking["frames_lost"], 0, "1 + {echo} D at {delay}");
    tracking["ber"].as_f64().unwrap() / fixed["ber"].as_f64().unwrap()
}

/// A quarter of a symbol is the worst: the header then fits both paths and both phases.
#[test]
fn the_timing_loop_does_not_lock_falsely_behind_a_strong_echo() {
    for (echo, delay) in [(0.9, 0.25), (1.0, 0.25), (1.0, 0.3)] {
        let penalty = tracking_penalty(echo, delay, 32);
        assert!(penalty < 3.0, "{penalty} on 1 + {echo} D at {delay}");
    }
}

#[test]
#[ignore = "a long sweep"]
fn tracking_is_as_good_as_a_fixed_phase_on_any_echo_at_any_phase() {
    for echo in [0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 1.0] {
        let penalties =
            [0.0, 0.1, 0.2, 0.25, 0.3, 0.4].map(|delay| tracking_penalty(echo, delay, 200));
        println!("1 + {echo} D: {penalties:.2?}");
        assert!(penalties.iter().all(|&penalty| penalty < 3.0));
    }
}

#[test]
fn a_recorded_false_lock_is_decoded() {
    let (sandbox, file) = (Sandbox::without_tools(), "made/frames_false_lock.npy");
    let Some(()) = sandbox.fetch(file) else { return };
    let [fixed, tracking] = ["fixed", "tracking"].map(|timing| {
        sandbox.json(&format!("decode {DFE} --set timing={timing} {file} --samples-per-symbol 2"))
    });
    assert_eq!(tracking["bits_lost"], 0);
    assert!(tracking["ber"].as_f64().unwrap() < 3.0 * fixed["ber"].as_f64().unwrap(), "{tracking}");
}
