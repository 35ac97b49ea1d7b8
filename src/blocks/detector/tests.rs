use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::model::Model;
use super::{Detector, rtl};
use crate::blocks::harness::Harness;
use crate::numeric::Format;

#[test]
fn the_verilog_matches_the_model() {
    for (lanes, bits) in [(2, 8), (9, 16)] {
        let block = Detector { lanes, sample: Format::signed(bits, bits as i32 - 3) };
        Harness::new(rtl::build(&block)).run(160, Model::new(&block), |model, word| {
            let error = model.step(&word.noise("halves", block.sample));
            word.expect("error", &[error]);
        });
    }
}

#[test]
fn early_sampling_gives_the_stated_slope() {
    const SYMBOLS: usize = 40_000;
    const EARLY: f64 = 1.0 / 16.0;
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let sent: Vec<f64> =
        (0..SYMBOLS + 1).map(|_| if random.random() { 1.0 } else { -1.0 }).collect();
    let block = Detector { lanes: SYMBOLS, sample: Format::signed(16, 13) };
    // Behind its matched filter, a rectangular pulse is a triangle.
    let halves: Vec<i64> = (sent.windows(2))
        .flat_map(|pair| [0.5, 0.0].map(|back| pair[1] + (back + EARLY) * (pair[0] - pair[1])))
        .map(|value| block.sample.quantize(value))
        .collect();
    let mean = block.error().real(Model::new(&block).step(&halves)) / SYMBOLS as f64;
    let stated = Detector::slope(None) * EARLY * (1.0 - 2.0 * EARLY);
    assert!((mean / stated - 1.0).abs() < 0.05, "{mean} against {stated}");
}
