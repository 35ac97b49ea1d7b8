//! The model over many starts.

use rayon::prelude::*;

use super::lab::{self, Lab, PATTERNS, is_part_of};
use crate::contract::Engine;
use crate::contract::receiver::Batch;
use crate::design::Load;
use crate::links::pam::PamDesign;
use crate::links::pam::engines::Prepared;

const PRBS31: &[usize] = PATTERNS[6].1;

/// The time at which `engine` first delivers, and the Gray codes from `since` on.
fn receive(
    design: &PamDesign,
    engine: Engine,
    codes: &[i64],
    since: u64,
) -> (Option<u64>, Vec<u8>) {
    let (prepared, mut first, mut delivered) =
        (Prepared::new(design, engine).unwrap(), None, vec![]);
    let words = &codes[..codes.len() - codes.len() % design.receiver().word_samples()];
    let mut take = |batch: &Batch| {
        if batch.given_at[0] >= since && !batch.codes.is_empty() {
            first = first.or(Some(batch.given_at[0] - since));
            delivered.extend(batch.codes);
        }
    };
    prepared.start(None).push(words, &mut take).unwrap();
    (first, delivered)
}

/// The seeds for which the design does not lock within 30,000 symbols, or then makes an error.
fn failures(keys: &[&str], seeds: u64, signal: impl Fn(u64) -> (Lab, Vec<u8>) + Sync) -> Vec<u64> {
    let design = PamDesign::load("bert", keys).unwrap();
    let fails = |&seed: &u64| {
        let (mut lab, levels) = signal(seed);
        let (first, codes) = receive(&design, Engine::Model, &lab.codes(&levels), 0);
        first.is_none_or(|time| time > 30_000) || !is_part_of(&codes, &levels, lab.levels)
    };
    (0..seeds).into_par_iter().filter(fails).collect()
}

fn every_pattern(seeds: u64, symbols: usize) {
    for (name, stages) in PATTERNS {
        for levels in [2, 4].into_iter().filter(|&levels| levels == 4 || !name.ends_with('q')) {
            let keys = [format!("pattern={name}"), format!("levels={levels}")];
            let failed = failures(&[&keys[0], &keys[1]], seeds, |seed| {
                let mut lab = Lab::new(seed, levels);
                let levels = lab.pattern(stages, symbols);
                (lab, levels)
            });
            assert_eq!(failed, [0; 0], "{keys:?}");
        }
    }
}

#[test]
fn it_locks_on_every_pattern_in_each_polarity() {
    every_pattern(4, 10_000);
}

#[test]
#[ignore = "a long sweep"]
fn it_locks_on_every_pattern_from_many_points() {
    every_pattern(200, 40_000);
}

#[test]
fn the_sparse_stretch_of_prbs31_neither_misleads_it_nor_ends_lock() {
    for levels in [2, 4] {
        let failed = failures(&["pattern=prbs31", &format!("levels={levels}")], 8, |seed| {
            // Step the register back from all ones, so that the stretch meets each stage in turn.
            let back = |register: u64, _| register >> 1 | ((register ^ register >> 28) & 1) << 30;
            let start = (0..seed * 1100 * u64::from(levels / 2)).fold((1 << 31) - 1, back);
            let lab = Lab::new(seed, levels);
            let levels = lab.pattern_from(PRBS31, start, 18_000);
            (lab, levels)
        });
        assert_eq!(failed, [0; 0], "{levels} levels");
    }
}

#[test]
fn sixteen_taps_start_blind_on_a_closed_eye_in_99_runs_of_100() {
    let failed = failures(&["equalizer.taps=16"], 100, |seed| {
        let mut lab = Lab { response: &[1.0, 0.5], ..Lab::new(seed, 4) };
        let levels = lab.pattern(PRBS31, 16_000);
        (lab, levels)
    });
    println!("{} of 100 runs failed", failed.len());
    assert!(failed.len() <= 1, "{failed:?}");
}

#[test]
fn it_follows_a_gain_and_a_dc_offset_that_drift() {
    // Fixed taps leave all of the drift to the AGC, which is slower.
    for (keys, symbols) in
        [("equalizer.adaptive=true", 40_000), ("equalizer.adaptive=false", 300_000)]
    {
        let mut lab = Lab { response: &[1.0], offset: 0.0, swing: 0.3, ..Lab::new(1, 4) };
        let levels = lab.pattern(PRBS31, symbols);
        let drifted = |(at, code): (usize, i64)| {
            let share = at as f64 / (4 * symbols) as f64;
            lab::code(code as f64 / 512.0 * (1.0 + share) + 0.25 * share)
        };
        let codes: Vec<i64> = lab.codes(&levels).into_iter().enumerate().map(drifted).collect();
        let design = PamDesign::load("bert", &[keys]).unwrap();
        let (_, delivered) = receive(&design, Engine::Model, &codes, 0);
        assert!(delivered.len() > symbols - 8000 && is_part_of(&delivered, &levels, 4), "{keys}");
    }
}

fn after_noise(seeds: u64) {
    let design = PamDesign::load("bert", &[]).unwrap();
    let relock = |seed: u64| {
        let mut lab = Lab::new(seed, 4);
        let (wait, levels) = (seed * 7919 % 40_000, lab.pattern(PRBS31, 34_000));
        let noise = lab.noise([0.0, 0.01, 0.1, 0.6][seed as usize / 4 % 4], wait as usize);
        let (first, codes) =
            receive(&design, Engine::Model, &[noise, lab.codes(&levels)].concat(), wait);
        assert!(is_part_of(&codes, &levels, 4), "seed {seed}");
        first.unwrap()
    };
    let slowest = (0..seeds).into_par_iter().map(relock).max().unwrap();
    println!("the slowest of {seeds} took {slowest} symbols");
    assert!(slowest <= 30_000);
}

#[test]
fn a_signal_that_follows_noise_is_received_as_well_as_from_reset() {
    after_noise(16);
}

#[test]
#[ignore = "a long sweep"]
fn a_signal_that_follows_noise_is_received_in_a_thousand_runs() {
    after_noise(1000);
}

#[test]
fn the_reference_receives_with_and_without_a_timing_loop() {
    for (keys, ppm) in [("timing=tracking", 100.0), ("timing=fixed", 0.0)] {
        let design = PamDesign::load("bert", &[keys, "equalizer.taps=16"]).unwrap();
        let mut lab = Lab { response: &[1.0, 0.4], ppm, ..Lab::new(1, 4) };
        let levels = lab.pattern(PRBS31, 20_000);
        let (_, codes) = receive(&design, Engine::Reference, &lab.codes(&levels), 0);
        assert!(codes.len() > 8000 && is_part_of(&codes, &levels, 4), "{keys}");
        assert_eq!(receive(&design, Engine::Reference, &lab.noise(0.3, 30_000), 0).0, None);
    }
}
