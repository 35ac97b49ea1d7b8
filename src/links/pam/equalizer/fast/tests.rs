use proptest::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::*;
use crate::dsp::{Pam, PipelineDepth};
use crate::links::pam::detector::Choice;
use crate::links::pam::equalizer::{self, Steps, Update};
use crate::links::pam::front_end::{Normalizer, Scaler, scaler};
use crate::numeric::Format;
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
    let (taps_at_start, feedback_taps) =
        ((0..taps).map(tap).collect(), any_of(random, &[0, 0, 0, 1, 2]));
    let feedback = vec![-0.02; feedback_taps];
    let start = Coefficients { taps: taps_at_start, feedback, bias: 0.01, ..Default::default() };
    let training = random.random_range(1..=tracking);
    let steps = Steps { training, tracking, awaits_convergence: random.random() };
    let some_lanes = random.random_range(1..=lanes);
    Equalizer {
        lanes,
        taps,
        spacing: any_of(random, &[1, 1, 2]).min(taps),
        placed: Vec::new(),
        cursor: 0,
        learns_levels: false,
        kernels: Vec::new(),
        detector: Choice::Slicer,
        feedback_taps,
        input: any_of(random, &[Format::signed(11, 9), Format::signed(13, 11)]),
        is_fast: random.random_bool(0.2),
        bias: random.random_bool(0.8),
        pam: Pam { levels: any_of(random, &[2, 4, 8]) },
        precision: any_of(random, &[8, 9, 12, 13, 14, 16, 16, 16]),
        steps: random.random_bool(0.9).then_some(steps),
        update: any_of(
            random,
            &[Update::Full, Update::SignError, Update::SignData, Update::SignData],
        ),
        update_lanes: any_of(random, &[lanes, some_lanes]),
        pipeline: any_of(
            random,
            &[PipelineDepth::Shallow, PipelineDepth::Normal, PipelineDepth::Deep],
        ),
        has_registers: false,
        passes_closed_eye: false,
        starts_blind: random.random_bool(0.2),
        has_soft_output: false,
        start,
    }
}

/// One that may have placed taps, learnt levels and a trellis.
fn elaborate(random: &mut Random) -> Equalizer {
    let mut block = equalizer(random);
    let even =
        |count, pam: Pam| (0..count).map(|at| pam.amplitude((at % pam.levels) as u8)).collect();
    if random.random() {
        let gaps = Vec::from_iter((1..block.taps).map(|_| any_of(random, &[1, 1, 2, 3, 60])));
        block.placed = (0..block.taps).map(|tap| gaps[..tap].iter().sum()).collect();
    }
    if random.random() {
        (block.learns_levels, block.start.levels) = (true, even(block.pam.levels, block.pam));
    }
    let branches = block.pam.levels.pow(block.feedback_taps as u32 + 1);
    if block.feedback_taps > 0 && branches <= 16 {
        (block.detector, block.start.branches) = (Choice::Mlse, even(branches, block.pam));
    }
    block
}

/// One that the compact kernel takes.
fn usual(random: &mut Random) -> Equalizer {
    loop {
        let mut block = equalizer(random);
        (block.lanes, block.update_lanes, block.spacing) = (8, 8, 1);
        if compact::Kernel::fits(&block) {
            return block;
        }
    }
}

/// Samples for a `gain`, and their codes: a fair signal, one rail, both rails, or noise.
fn signal(
    block: &Equalizer,
    symbols: usize,
    gain: f64,
    random: &mut Random,
) -> (Vec<i64>, Vec<u8>) {
    let (word, kind) = (block.input, random.random_range(0..10));
    let symbol = |_| {
        let level = random.random_range(0..block.pam.levels as u8);
        let real = match kind {
            0 => -4.0,
            1 => any_of(random, &[-4.0, 4.0]),
            2 => random.random_range(-4.0..4.0),
            _ => 0.95 * block.pam.amplitude(level) + random.random_range(-0.04..0.04),
        };
        (word.quantize(real / gain), Pam::gray(level))
    };
    let (samples, codes): (Vec<i64>, _) = (0..symbols).map(symbol).unzip();
    (samples.iter().flat_map(|&it| [it, it / 2].into_iter().take(block.spacing)).collect(), codes)
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn every_path_equals_the_plain_model(seed: u64) {
        for path in Path::available() {
            let random = &mut Random::seed_from_u64(seed);
            let block = [usual, equalizer, elaborate][seed as usize % 3](random);
            prop_assert!(general::Kernel::fits(&block));
            let (mut plain, mut fast) = (model::Model::new(&block), Model::new(&block, path));
            for _ in 0..12 {
                let [restart, adapt, guided] = [0.1, 0.9, 0.6].map(|it| random.random_bool(it));
                let (train, blind) = (guided && !block.starts_blind, guided && block.starts_blind);
                let acquiring = block.starts_blind && random.random();
                let schedule = Schedule { restart, adapt, train, blind, acquiring, ..Schedule::default() };
                let (lanes, words) = (block.lanes, random.random_range(1..=4 + 400 / block.lanes));
                let (gain, width) = (any_of(random, &[2.0, -2.0, 9.0, 63.0]), block.word_samples());
                let (symbols, sent) = signal(&block, lanes * words, gain, random);
                let gains = Vec::from_iter((0..words).map(|at| Normalizer::GAIN.quantize(gain) + at as i64 % 3));
                let scaler = Scaler { lanes: width, input: block.input, output: block.word(), latency: 1 };
                let mut normalized = symbols.clone();
                for ((symbols, &gain), outputs) in symbols.chunks(width).zip(&gains).zip(normalized.chunks_mut(width)) {
                    scaler::model::scale(&scaler, symbols, gain, outputs);
                }
                let narrow = [&symbols, &gains, &normalized].map(|all| Vec::from_iter(all.iter().map(|&it| it as i32)));
                let samples = Samples { symbols: &narrow[0], gains: &narrow[1], normalized: &narrow[2] };
                let (wanted, mut statuses) = (random.random_range(1..=2 * words), Vec::new());
                let taken = fast.run(samples, &schedule, &sent, |status| {
                    statuses.push(status);
                    statuses.len() < wanted
                });
                prop_assert_eq!([taken, statuses.len()], [wanted.min(words); 2]);
                for (word, status) in statuses.into_iter().enumerate() {
                    let at = || word * lanes..(word + 1) * lanes;
                    let [symbols, normalized] = [&symbols, &normalized].map(|it| &it[word * width..][..width]);
                    let samples = equalizer::Samples { symbols, gain: gains[word], normalized };
                    plain.step(samples, &schedule, &sent[at()]);
                    let estimates = fast.estimates()[at()].iter().map(|&it| i64::from(it));
                    let decisions = fast.finals()[at()].iter().map(|&it| it as u8);
                    prop_assert_eq!(&estimates.collect::<Vec<_>>(), &plain.estimates, "{:?} {:?} word {}", block, schedule, word);
                    prop_assert_eq!(&decisions.collect::<Vec<_>>(), &plain.decisions.finals);
                    prop_assert_eq!(status, plain.status);
                }
                prop_assert_eq!(fast.coefficients(), plain.coefficients());
            }
        }
    }
}
