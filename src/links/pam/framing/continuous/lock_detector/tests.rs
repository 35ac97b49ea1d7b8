use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::model::{Model, Verdict};
use super::{LockDetector, rtl};
use crate::dsp::Pam;
use crate::hdl::Harness;
use crate::numeric::Format;

const SOFT: Format = Format::signed(12, 9);

#[test]
fn the_verilog_matches_the_model() {
    for (lanes, levels) in [(9, 4), (50, 2), (32, 4), (257, 4)] {
        let block = LockDetector { lanes, pam: Pam { levels }, soft: SOFT };
        let words = 6 * block.block_words();
        Harness::of(rtl::build(&block)).run(words, Model::new(&block), |model, word| {
            // The blocks go from a clean eye to noise, and the last is a constant.
            let part = word.index / block.block_words();
            let spread = [0.1, 0.7, 0.8, 0.86, 3.0, 0.0][part] * block.pam.margin();
            let draw = |_| {
                let level = word.random.random_range(0..if part == 5 { 1 } else { levels as u8 });
                let noise = spread * word.random.random_range(-1.0..1.0);
                SOFT.quantize(block.pam.amplitude(level) + noise)
            };
            let soft: Vec<i64> = (0..lanes).map(draw).collect();
            word.give("outputs", &soft[lanes - block.input_lanes()..]);
            let verdict = model.step(&soft);

            word.expect("due", &[verdict.is_some()]);
            let Verdict { open, closed, varied, silent } = verdict.unwrap_or_default();
            for (port, flag) in
                [("open", open), ("closed", closed), ("varied", varied), ("silent", silent)]
            {
                if verdict.is_some() {
                    word.expect(port, &[flag]);
                }
                word.goal(port, flag);
                word.goal(format!("not {port}"), verdict.is_some() && !flag);
            }
        });
    }
}

fn verdict(levels: usize, signal: impl FnMut(usize) -> f64) -> Verdict {
    let block = LockDetector { lanes: 8, pam: Pam { levels }, soft: SOFT };
    let soft: Vec<i64> = (0..2048).map(signal).map(|value| SOFT.quantize(value)).collect();
    let mut model = Model::new(&block);
    soft.chunks(8).filter_map(|word| model.step(word)).last().unwrap()
}

#[test]
fn no_tone_is_varied() {
    for step in 0..=1000 {
        let tone = |symbol| (TAU * f64::from(step) / 2000.0 * symbol as f64 + 0.4).sin();
        assert!(!verdict(2, tone).varied, "{step}");
    }
}

#[test]
fn noise_of_any_power_is_never_open() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for levels in [2, 4] {
        for deviation in (1..40).map(|step| 0.05 * f64::from(step)) {
            let found = verdict(levels, |_| deviation * random.sample::<f64, _>(StandardNormal));
            assert!(found.closed, "{levels} levels, {deviation}");
        }
    }
}
