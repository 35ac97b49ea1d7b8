//! Frames from a transmitter whose clock is not the receiver's.

use std::ops::Range;

use super::{delivered, payloads, simulate, start};
use crate::channel::{self, Strength};
use crate::design::Load;
use crate::links::pam::PamDesign;
use crate::links::pam::cosim::{self, stimulus};
use crate::links::pam::line::TestSignal;
use crate::links::pam::receiver::model::Model;
use crate::links::pam::timing::offset_meter::OffsetMeter;
use crate::tools::Simulator;

const TRACKED: &str = "timing=tracking";

fn design(preset: &str, overrides: &[&str], ppm: f64) -> PamDesign {
    let offset = format!("channel.clock_offset_ppm={ppm}");
    let keys = [TRACKED, "channel.impulse_response=[0.08,1,0.2,0.03]", &offset];
    PamDesign::load(preset, &[&keys, overrides].concat()).unwrap()
}

/// The ADC codes of so many frames at 28 dB, and of enough more to push them out.
fn codes(design: &PamDesign, frames: usize, seed: u64) -> Vec<i64> {
    let (receiver, mut codes) = (design.receiver(), Vec::new());
    let symbols = frames * receiver.frame.length + stimulus::flush(receiver) + 1000;
    let mut signal = TestSignal::new(&design.line(), Strength::SnrDb(28.0), seed).unwrap();
    let samples = receiver.adc().samples_per_symbol.of(symbols);
    while codes.len() < samples {
        channel::quantize(receiver.adc().sample, signal.next_block(), &mut codes);
    }
    codes.truncate(samples);
    codes
}

#[test]
fn the_verilog_delivers_ten_frames_at_each_offset_and_locks_after_noise() {
    let (rtl, mut script) = start(&[TRACKED]);
    let receiver = script.receiver.clone();
    let mut runs: Vec<(f64, usize, Range<usize>)> = Vec::new();
    for (seed, ppm) in (1..).zip([-100.0, -20.0, 0.0, 20.0, 100.0]) {
        script.reset();
        let first = script.clocks();
        script.send(&codes(&design("vc707", &[], ppm), 10, seed), 0.02);
        runs.push((ppm, 10, first..script.clocks()));
    }
    // No reset. The noise starts within a frame, so the timing loop runs on it until that ends.
    let noise = script.noise(1_000_000 / receiver.word_samples());
    script.send(&noise, 0.0);
    let first = script.clocks();
    script.send(&codes(&design("vc707", &[], -100.0), 2, 6), 0.0);
    runs.push((-100.0, 2, first..script.clocks()));

    let outputs = simulate(Simulator::Verilator, &rtl, &script);
    for (ppm, frames, clocks) in runs {
        let got = delivered(&outputs, clocks.clone(), receiver.slots());
        assert!(got == payloads(&receiver, frames), "{frames} frames at {ppm} ppm");
        let estimate = OffsetMeter::PPM.real(outputs.get(clocks.end - 1, "clock_offset_ppm", 0));
        println!("{frames} frames at {ppm} ppm: no error, and {estimate} ppm estimated");
        assert!((estimate - ppm).abs() < 3.0);
    }
}

/// Whether the model delivers three frames whole, from reset.
fn pulls_in(preset: &str, overrides: &str, ppm: f64, seed: u64) -> bool {
    let overrides: Vec<&str> = overrides.split(' ').chain(["frame.length=20000"]).collect();
    let design = design(preset, &overrides, ppm);
    let (receiver, mut payload) = (design.receiver(), Vec::new());
    let mut model = Model::new(receiver);
    for word in codes(&design, 3, seed).chunks_exact(receiver.word_samples()) {
        model.step(word);
        payload.extend_from_slice(model.payload());
    }
    payload == payloads(receiver, 3).concat()
}

const VARIANTS: [(&str, &str); 9] = [
    ("vc707", "lanes=8"),
    ("vc707", "lanes=1 adc.samples_per_symbol=2"),
    ("vc707", "lanes=3 adc.samples_per_symbol=3 equalizer.taps=7"),
    ("vc707", "lanes=12 adc.samples_per_symbol=5 levels=2"),
    ("vc707", "lanes=24 adc.samples_per_symbol=8"),
    ("vc707", "lanes=64 frame.training=12000"),
    ("owc-20g", "lanes=10 adc.samples_per_symbol=2"),
    ("owc-20g", "lanes=20"),
    ("owc-20g", "lanes=60"),
];

/// For each variant, the seeds that fail. A seed sets the phase, the noise and the offset's sign.
fn failures(seeds: u64) -> [Vec<u64>; 9] {
    VARIANTS.map(|(preset, overrides)| {
        let ppm = |seed: u64| if seed.is_multiple_of(2) { 100.0 } else { -100.0 };
        (0..seeds).filter(|&seed| !pulls_in(preset, overrides, ppm(seed), seed)).collect()
    })
}

#[test]
fn the_model_pulls_in_from_100_ppm_at_any_size() {
    let failures = failures(4);
    assert!(failures.iter().all(Vec::is_empty), "{failures:?}");
}

#[test]
#[ignore = "a long sweep"]
fn the_model_pulls_in_from_any_phase() {
    let failures = failures(100);
    assert!(failures.iter().all(Vec::is_empty), "{failures:?}");
}

#[test]
fn tracking_adds_at_most_four_clocks_from_four_lanes_on() {
    for lanes in [1, 2, 4, 8, 16] {
        let [fixed, tracked] = ["timing=fixed", TRACKED].map(|timing| {
            let overrides = [timing, &format!("lanes={lanes}"), "frame.training=0"];
            let design = PamDesign::load("vc707", &overrides).unwrap();
            let counted = cosim::count_latency(&design, Simulator::Icarus).unwrap().unwrap();
            assert_eq!(counted.bits, design.receiver().latency(), "{overrides:?}");
            counted.bits
        });
        println!("{lanes} lanes: {fixed} clocks fixed, {tracked} tracked");
        assert!(lanes < 4 || tracked <= fixed + 4);
    }
}
