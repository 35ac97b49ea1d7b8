use rand::RngExt;

use super::{Reciprocal, model, rtl};
use crate::hdl::{Builder, Harness};

const BLOCK: Reciprocal = Reciprocal { target: 2.0 / 3.0 };

#[test]
fn the_verilog_matches_the_model() {
    let mut m = Builder::new("reciprocal", "The reciprocal alone.");
    let level = m.input("level", Reciprocal::LEVEL, 0, "a magnitude");
    let gain = rtl::build(&mut m, &BLOCK, (&level, 0), &1.into());
    m.output("gain", Reciprocal::GAIN, &gain, Reciprocal::LATENCY, "its gain");
    Harness::of(m.finish()).run(600, (), |(), word| {
        let level = word.random.random_range(0..1 << 14) >> (word.index % 9);
        word.give("level", &[level]);
        let gain = model::gain(&BLOCK, level);
        word.expect("gain", &[gain]);
        word.goal("the largest gain", gain == Reciprocal::GAIN.max() as i64);
    });
}

#[test]
fn the_gain_brings_every_level_to_the_target_or_is_the_largest() {
    for raw in 1..=Reciprocal::LEVEL.max() as i64 {
        let (gain, level) =
            (Reciprocal::GAIN.real(model::gain(&BLOCK, raw)), Reciprocal::LEVEL.real(raw));
        let wanted = (BLOCK.target / level).min(64.0);
        assert!((gain - wanted).abs() < 0.005 * wanted + Reciprocal::GAIN.real(1), "{level}");
    }
}
