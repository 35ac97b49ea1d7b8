use std::collections::HashMap;

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Standalone;
use super::receiver::ports::ReceiverPorts;
use crate::design::Load;
use crate::links::dmt::DmtDesign;
use crate::links::dmt::hardware::Hardware;
use crate::links::dmt::modem::{Payload, Signal};

/// The start and the wrong bits of each frame that comes out, for a signal that `arrange` makes
/// from one frame's samples. It has noise throughout.
fn frames_in(arrange: impl Fn(&[f64]) -> Vec<f64>) -> (Vec<(usize, u64)>, usize) {
    let design = DmtDesign::load("dmt-bjorck", &["dmt.standalone=true", "dmt.symbols=24"]).unwrap();
    let (modem, mut random) = (&design.modem, Xoshiro256PlusPlus::seed_from_u64(1));
    let (link, labels) = (Standalone::new(modem), Payload::new(modem).frame(&[]).labels);
    let noisy = |sample: f64| 0.5 * sample + 0.01 * random.sample::<f64, _>(StandardNormal);
    let signal: Vec<f64> = arrange(&link.waveform(&labels)).into_iter().map(noisy).collect();
    let mut frames = Vec::new();
    link.receive(&Signal::of(&signal), None, &mut |frame| {
        frames.push((frame.start as usize, modem.wrong_bits(&frame.labels, &labels)));
    })
    .unwrap();
    (frames, modem.frame_samples())
}

#[test]
fn a_peak_with_no_training_behind_it_gives_no_frame_and_hides_none() {
    let (frames, length) = frames_in(|frame| {
        let silence = vec![0.0; 2 * frame.len()];
        [&frame[..900], &silence, frame, &silence].concat()
    });
    assert_eq!(frames, [(900 + 2 * length, 0)]);
}

#[test]
fn frames_may_have_any_gap_between_them() {
    let gaps = [0, 1, 7, 130, 271, 5000];
    let (frames, length) =
        frames_in(|frame| gaps.iter().flat_map(|&gap| [&vec![0.0; gap], frame].concat()).collect());
    let start = |index: usize| index * length + gaps[..=index].iter().sum::<usize>();
    assert_eq!(frames, Vec::from_iter((0..gaps.len()).map(|index| (start(index), 0))));
}

#[test]
fn a_frame_that_is_cut_off_does_not_harm_the_next() {
    let (frames, length) = frames_in(|frame| {
        let (kept, lost) = frame.split_at(10_000);
        [kept, &vec![0.0; lost.len()], frame].concat()
    });
    assert!(frames[0].1 > 1000);
    assert_eq!(frames[1..], [(length, 0)]);
}

#[test]
fn an_adcs_offset_and_a_weak_or_inverted_signal_do_no_harm() {
    for (gain, offset) in [(-1.0, 0.0), (0.5, 0.0), (1.0, 0.2)] {
        let (frames, _) = frames_in(|frame| frame.iter().map(|it| gain * it + offset).collect());
        assert_eq!(frames, [(0, 0)], "{gain}, {offset}");
    }
}

#[test]
fn the_counters_count_the_test_patterns_bits_and_each_planted_error() {
    let design = DmtDesign::load("dmt-bjorck", &["dmt.standalone=true", "dmt.symbols=3"]).unwrap();
    let (modem, path) = (&design.modem, &design.modem.path);
    let (link, mut labels) = (Standalone::new(modem), Payload::new(modem).frame(&[]).labels);
    let clean = link.waveform(&labels);
    for at in [0, 150, labels.len() - 1] {
        labels[at][1] ^= 1;
    }
    let samples = [clean, link.waveform(&labels), vec![0.0; 2000]].concat();
    let codes = Vec::from_iter(samples.iter().map(|&sample| path.converter.quantize(sample)));
    let mut ports = ReceiverPorts::new(&link);
    codes.chunks(path.lanes).for_each(|word| ports.clock(Some(word)));
    let totals: HashMap<_, _> = ports.outputs().into_iter().collect();
    let totals = ["frame_count", "bit_count", "error_count"].map(|port| totals[port][0]);
    assert_eq!(totals, [2, 2 * 3 * 214, 3]);
}
