use std::collections::VecDeque;
use std::f64::consts::TAU;
use std::iter;

use rand::{Rng, RngExt};
use rustfft::num_complex::Complex64;

use super::model::Model;
use super::{Header, Synchronizer, rtl};
use crate::hdl::Harness;

fn synchronizer(lanes: usize, phases: usize, probes: &[usize], length: usize) -> Synchronizer {
    Synchronizer {
        lanes,
        phases,
        probes: probes.to_vec(),
        header: Header::new(length),
        wait: 0,
        has_registers: false,
    }
}

/// Some random slots, then a header that starts at any probe and may be inverted or damaged.
fn burst(block: &Synchronizer, random: &mut impl Rng) -> Vec<bool> {
    let gap = random.random_range(0..2 * block.slots());
    let mut slots: Vec<bool> = iter::repeat_with(|| random.random()).take(gap).collect();
    let inverted: bool = random.random();
    let bearable = block.header.correlated() as f64 / 2.0 - block.threshold() as f64;
    let damage = if random.random() { 0.0 } else { bearable / block.header.length as f64 };
    for index in 0..block.header.length {
        let bit = block.header.is_high(index) ^ inverted;
        slots.extend(block.probes.iter().map(|_| bit ^ random.random_bool(damage)));
    }
    slots
}

#[test]
fn the_verilog_matches_the_model_on_headers_in_every_lane_and_polarity() {
    for (block, headers) in [
        (synchronizer(1, 1, &[0], 32), 8),
        (Synchronizer { wait: 2, ..synchronizer(3, 3, &[0, 1, 2], 40) }, 24),
        (synchronizer(5, 4, &[0, 2], 128), 24),
        (synchronizer(8, 4, &[0, 1, 2, 3], 32), 60),
    ] {
        let words = headers * (block.header.length / block.lanes + 2);
        let start = (Model::new(&block), VecDeque::new());
        Harness::of(rtl::build(&block)).run(words, start, |(model, stream), word| {
            if stream.len() < block.slots() {
                stream.extend(burst(&block, &mut word.random));
            }
            let slices: Vec<bool> = stream.drain(..block.slots()).collect();
            let phase = word.random.random_range(0..block.phases);
            word.give("slices", &slices);
            word.give("phase", &[phase]);
            let verdict = model.step(&slices, phase);

            word.expect("found", &[verdict.is_some()]);
            if let Some(verdict) = verdict {
                word.expect("certain", &[verdict.certain]);
                word.expect("inverted", &[verdict.inverted]);
                word.expect("end_lane", &[verdict.end_lane]);
                word.goal("a doubtful header", !verdict.certain);
                word.goal("a certain header", verdict.certain || block.header.length < 64);
                // A word's last slot is judged with the next word, where its lane counts as -1.
                let place = (verdict.end_lane.rem_euclid(block.lanes as i64), verdict.inverted);
                for goal in (0..block.lanes as i64).flat_map(|lane| [(lane, false), (lane, true)]) {
                    word.goal(format!("lane and inversion {goal:?}"), place == goal);
                }
            }
        });
    }
}

#[test]
fn stuck_slices_tones_and_the_end_of_a_header_after_reset_are_no_header() {
    let block = synchronizer(1, 1, &[0], 64);
    let header = |from| (from..64).map(|index| block.header.is_high(index));
    let tone = |half: usize| (0..200).map(move |at| (at / half).is_multiple_of(2));
    let tones = [1, 2, 3, 8, 100].into_iter().flat_map(tone);
    let bits = header(48).chain(tones).chain(header(0)).chain([false]);
    let mut model = Model::new(&block);
    let found: Vec<bool> = bits.map(|bit| model.step(&[bit], 0).is_some()).collect();
    assert_eq!(found.iter().position(|&found| found), Some(found.len() - 1));
}

#[test]
fn the_headers_side_lobes_are_far_below_the_threshold() {
    for length in [32, 64, 128, 256, 512] {
        let block = synchronizer(1, 1, &[0], length);
        let sign = |index| if block.header.is_high(index) { 1 } else { -1 };
        let lobe = |shift| (shift..length).map(|at| sign(at) * sign(at - shift)).sum::<i64>().abs();
        let highest = (1..length).map(lobe).max().unwrap();
        assert!(4 * highest <= length as i64, "{highest} of {length}");
        // A score is half a correlation.
        assert!(highest < block.threshold(), "{highest} of {length}");
    }
}

#[test]
fn the_verilog_holds_no_multiplier() {
    let module = rtl::build(&synchronizer(8, 4, &[0, 2], 128)).unwrap();
    let files = module.emit("test", "cargo test").unwrap().files;
    let lines = files.iter().flat_map(|file| file.text.lines());
    let code: String = lines.filter_map(|line| line.split("//").next()).collect();
    assert!(code.contains(" + "));
    // An attribute stands between `(*` and `*)`, and a product in brackets only picks a lane.
    let mut depth = 0;
    for letter in code.replace("(*", "").replace("*)", "").chars() {
        depth += i32::from(letter == '[') - i32::from(letter == ']');
        assert!(letter != '*' || depth > 0);
    }
}

#[test]
fn a_long_header_s_true_peak_goes_before_a_weak_one_ahead_of_it() {
    let block = synchronizer(8, 2, &[0, 1], 256);
    let start = (Model::new(&block), VecDeque::new());
    Harness::of(rtl::build(&block)).run(80, start, |(model, stream), word| {
        if stream.is_empty() {
            // The first probe has an inverted copy two symbols early, with one bit in four wrong.
            let bit = |index: usize| index < 256 && block.header.is_high(index);
            stream.extend([false; 10]);
            stream.extend((0..315).flat_map(|at| [!bit(at + 2) ^ (at % 4 == 0), bit(at)]));
        }
        let slices: Vec<bool> = stream.drain(..block.slots()).collect();
        word.give("slices", &slices);
        word.give("phase", &[1]);
        let verdict = model.step(&slices, 1);
        word.expect("found", &[verdict.is_some()]);
        word.goal("a header", verdict.is_some());
        if let Some(verdict) = verdict {
            assert_eq!((verdict.end_lane, verdict.inverted, verdict.certain), (4, false, true));
            word.expect("end_lane", &[4]);
            word.expect("inverted", &[false]);
            word.expect("certain", &[true]);
        }
    });
}

#[test]
fn the_header_has_the_flat_spectrum_of_a_golay_sequence() {
    for length in [32, 100, 128, 1024] {
        let (header, size) = (Header::new(length), Header::new(length).correlated());
        for step in 0..4 * size {
            let turn = |at: usize| Complex64::cis(TAU * (step * at) as f64 / (4 * size) as f64);
            let term = |at| if header.is_high(length - size + at) { turn(at) } else { -turn(at) };
            let power = (0..size).map(term).sum::<Complex64>().norm_sqr();
            assert!(power < 2.0 * size as f64 + 1e-6, "{length} symbols, at step {step}");
        }
    }
}
