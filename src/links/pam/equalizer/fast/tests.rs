use proptest::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::*;
use crate::dsp::{Pam, PipelineDepth};
use crate::links::pam::detector::Choice;
use crate::links::pam::equalizer::{Steps, Update};
use crate::testing::seeded;

fn any_of<T: Copy>(random: &mut Random, choices: &[T]) -> T {
    choices[random.random_range(0..choices.len())]
}

/// One in four starts from taps on the rails.
fn equalizer(random: &mut Random) -> Equalizer {
    let lanes = any_of(random, &[1, 2, 3, 7, 8, 8, 8, 9, 16, 21, 256]);
    let taps = any_of(random, &[1, 2, 4, 4, 4, 5, 8, 9, 32]);
    let (is_wild, tracking) = (random.random_bool(0.25), random.random_range(1..=12));
    let tap = |tap| if is_wild { any_of(random, &[-4.0, 4.0, 0.0]) } else { f64::from(tap == 0) };
    let start =
        Coefficients { taps: (0..taps).map(tap).collect(), bias: 0.01, ..Default::default() };
    let training = random.random_range(1..=tracking);
    let steps = Steps { training, tracking, awaits_convergence: random.random() };
    let some_lanes = random.random_range(1..=lanes);
    Equalizer {
        lanes,
        taps,
        spacing: 1,
        cursor: 0,
        kernels: Vec::new(),
        detector: Choice::Slicer,
        feedback_taps: 0,
        bias: random.random_bool(0.8),
        pam: Pam { levels: any_of(random, &[2, 4, 8]) },
        precision: any_of(random, &[8, 9, 12, 13, 14, 16, 16, 16]),
        steps: random.random_bool(0.9).then_some(steps),
        update: any_of(random, &[Update::Full, Update::SignError, Update::SignData]),
        update_lanes: any_of(random, &[lanes, some_lanes]),
        pipeline: any_of(
            random,
            &[PipelineDepth::Shallow, PipelineDepth::Normal, PipelineDepth::Deep],
        ),
        has_registers: false,
        passes_closed_eye: false,
        starts_blind: false,
        has_soft_output: false,
        start,
    }
}

/// Samples and their codes: a fair signal, one rail, both rails, or noise.
fn signal(block: &Equalizer, symbols: usize, random: &mut Random) -> (Vec<i64>, Vec<u8>) {
    let (word, kind) = (block.word(), random.random_range(0..10));
    let symbol = |_| {
        let level = random.random_range(0..block.pam.levels as u8);
        let real = match kind {
            0 => -4.0,
            1 => any_of(random, &[-4.0, 4.0]),
            2 => random.random_range(-4.0..4.0),
            _ => 0.95 * block.pam.amplitude(level) + random.random_range(-0.04..0.04),
        };
        (word.quantize(real), Pam::gray(level))
    };
    (0..symbols).map(symbol).unzip()
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn every_path_equals_the_plain_model(seed: u64) {
        for path in Path::available() {
            let random = &mut Random::seed_from_u64(seed);
            let block = equalizer(random);
            prop_assert!(Linear::fits(&block));
            let (mut plain, mut fast) = (model::Model::new(&block), Model::new(&block, path));
            for _ in 0..12 {
                let [restart, adapt, train] = [0.1, 0.9, 0.6].map(|it| random.random_bool(it));
                let schedule = Schedule { restart, adapt, train, ..Schedule::default() };
                let (lanes, words) = (block.lanes, random.random_range(1..=4 + 400 / block.lanes));
                let (samples, sent) = signal(&block, lanes * words, random);
                let (wanted, mut statuses) = (random.random_range(1..=2 * words), Vec::new());
                let taken = fast.run(&samples, &schedule, &sent, |status| {
                    statuses.push(status);
                    statuses.len() < wanted
                });
                prop_assert_eq!([taken, statuses.len()], [wanted.min(words); 2]);
                for (word, status) in statuses.into_iter().enumerate() {
                    let at = || word * lanes..(word + 1) * lanes;
                    plain.step(&samples[at()], &schedule, &sent[at()]);
                    let estimates = fast.estimates[at()].iter().map(|&it| i64::from(it));
                    let decisions = fast.decisions[at()].iter().map(|&it| it as u8);
                    prop_assert_eq!(&estimates.collect::<Vec<_>>(), &plain.estimates);
                    prop_assert_eq!(&decisions.collect::<Vec<_>>(), &plain.decisions.finals);
                    prop_assert_eq!(status, plain.status);
                }
                prop_assert_eq!(fast.coefficients(), plain.coefficients());
            }
        }
    }
}
