//! Finding frames with no configuration, and finding nothing else.

use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{delivered, payloads, simulate, start};
use crate::channel::TestChannel;
use crate::links::pam::Receiver;
use crate::links::pam::cosim::script::Script;
use crate::links::pam::cosim::stimulus;
use crate::links::pam::receiver::model::Model;
use crate::tools::Simulator;

/// The usual training, and a short payload.
const SHORT: &str = "frame.length=9001";

/// `frames` frames through a random channel within the specified range, after 256 clocks or more.
fn random_burst(script: &mut Script, frames: usize, random: &mut Xoshiro256PlusPlus) -> Vec<i64> {
    let receiver = script.receiver.clone();
    let mut between = |low: f64, high: f64| match random.random_range(0..4) {
        0 => low,
        1 => high,
        _ => random.random_range(low..high),
    };
    let swing = between(0.15, 0.9);
    let offset = between(-1.0, 1.0) * (0.98 - swing).min(0.2);
    let channel = TestChannel {
        swing: if random.random() { swing } else { -swing },
        offset,
        // With fewer samples than three in a symbol, a fixed phase needs them to be aligned.
        delay: random.random_range(0.0..1.0) * f64::from(receiver.downsampler.phases > 2),
        ..TestChannel::BAND_LIMITED
    };

    let (frame, word) = (receiver.frame, receiver.word_samples());
    let lead_in = 256 * word + random.random_range(0..4 * word);
    let flush = stimulus::flush(&receiver);
    let levels = frame.repeated().take(frames * frame.length + flush);
    match random.random_range(0..4) {
        0 => script.through(&channel, lead_in, levels),
        1 => [vec![0; lead_in], script.through(&channel, 0, levels)].concat(),
        2 => [&script.noise(260)[..lead_in], &script.through(&channel, 0, levels)].concat(),
        _ => {
            let earlier = frame.levels().skip(frame.length - 260 * receiver.lanes());
            script.through(&channel, lead_in % word, earlier.chain(levels))
        }
    }
}

#[test]
fn the_verilog_delivers_frames_and_nothing_else() {
    let (rtl, mut script) = start(&[SHORT]);
    let mut random = Xoshiro256PlusPlus::seed_from_u64(3);
    let receiver = script.receiver.clone();
    let (frame, word) = (receiver.frame, receiver.word_samples());
    // Each range of clocks, and the frames that it must deliver.
    let mut stretches = Vec::new();
    let mut send = |script: &mut Script, codes: &[i64], idle_share, frames| {
        let first = script.clocks();
        script.send(codes, idle_share);
        stretches.push((first..script.clocks(), frames));
    };

    for trial in 0..60 {
        let burst = random_burst(&mut script, 2, &mut random);
        script.reset();
        send(&mut script, &burst, [0.0, 0.1, 0.6][trial % 3], 2);
    }

    let tone = |period: f64| {
        (0..2000 * word).map(move |n| (400.0 * (TAU * n as f64 / period).sin()) as i64)
    };
    let mut no_frames = vec![vec![0; 2000 * word], vec![-200; 2000 * word], script.noise(31_250)];
    no_frames.extend([8.0, 8.3, 16.0, 23.7, 64.0, 700.0].map(|period| tone(period).collect()));
    for signal in &no_frames {
        script.reset();
        send(&mut script, signal, 0.0, 0);
        let burst = random_burst(&mut script, 1, &mut random);
        send(&mut script, &burst, 0.0, 1);
    }

    // A reset must forget the start of a header.
    let opening = script.through(&TestChannel::CLEAN, 0, frame.levels());
    let (before, after) =
        opening.split_at(3 * frame.header.length / 4 * receiver.downsampler.phases);
    script.reset();
    script.send(before, 0.0);
    script.reset();
    send(&mut script, after, 0.0, 0);

    let outputs = simulate(Simulator::Verilator, &rtl, &script);
    for (clocks, frames) in stretches {
        let whole =
            delivered(&outputs, clocks.clone(), receiver.lanes()) == payloads(&receiver, frames);
        assert!(whole, "clocks {clocks:?} do not deliver {frames} frames");
        let locked = clocks.clone().any(|clock| outputs.get(clock, "locked", 0) == 1);
        assert_eq!(locked, frames > 0, "lock in clocks {clocks:?}");
    }
}

/// Runs the model on `codes`, and gives the frames that it delivers to their end.
fn receive(model: &mut Model, receiver: &Receiver, codes: &[i64]) -> Vec<Vec<u8>> {
    let (mut frames, mut frame) = (Vec::new(), Vec::new());
    for word in codes.chunks_exact(receiver.word_samples()) {
        model.step(word);
        if model.core.schedule.train {
            frame.clear();
        }
        frame.extend(model.payload());
        if model.core.schedule.last {
            frames.push(std::mem::take(&mut frame));
        }
    }
    frames
}

/// The trials, of `count`, in which a burst is not delivered whole. Every other one follows a
/// signal that was lost at a random point, with no reset.
fn failures(overrides: &[&str], count: u64) -> Vec<u64> {
    let (_, mut script) = start(&[&[SHORT], overrides].concat());
    let receiver = script.receiver.clone();
    let fails = |&trial: &u64| {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(trial);
        let mut model = Model::new(&receiver);
        if trial % 2 == 1 {
            let earlier = random_burst(&mut script, 2, &mut random);
            receive(&mut model, &receiver, &earlier[..random.random_range(0..earlier.len())]);
        }
        let frames = receive(&mut model, &receiver, &random_burst(&mut script, 2, &mut random));
        !frames.ends_with(&payloads(&receiver, 2))
    };
    (0..count).filter(fails).collect()
}

const VARIANTS: [&[&str]; 7] = [
    &[],
    &["lanes=1", "adc.samples_per_symbol=2", "levels=2"],
    &["lanes=3", "adc.samples_per_symbol=3", "equalizer.taps=7"],
    &["lanes=12", "adc.samples_per_symbol=1", "adc.bits=14"],
    &["lanes=32", "adc.samples_per_symbol=2", "equalizer.taps=32"],
    &["lanes=16", "adc.samples_per_symbol=8", "frame.header=256"],
    &["lanes=10", "adc.samples_per_symbol=11/10", "equalizer.taps=15"],
];

#[test]
fn the_model_acquires_from_any_state() {
    for overrides in VARIANTS {
        assert_eq!(failures(overrides, 40), [0; 0], "{overrides:?}");
    }
}

#[test]
#[ignore = "a long sweep"]
fn the_model_acquires_in_thousands_of_trials() {
    let failures = VARIANTS.map(|overrides| failures(overrides, 1500));
    assert!(failures.iter().all(Vec::is_empty), "{failures:?}");
}
