use super::model::correct;
use super::{Trim, rtl};
use crate::design::Load;
use crate::hdl::Harness;
use crate::links::pam::PamDesign;
use crate::links::pam::front_end::LevelEstimator;
use crate::links::pam::front_end::level_estimator::model::Reading;
use crate::numeric::Format;

#[test]
fn the_verilog_matches_the_model() {
    for keys in [["lanes=41", "adc.bits=16"], ["lanes=200", "adc.bits=4"]] {
        let block = PamDesign::load("vc707", &keys).unwrap().receiver().trim().unwrap();
        Harness::of(rtl::build(&block)).run(400, (), |(), word| {
            let end_lane = word.noise("end_lane", block.end_lane)[0];
            let (mean, level) = (
                word.noise("mean", block.estimator.mean)[0],
                word.noise("level", LevelEstimator::LEVEL)[0],
            );
            let (reading, inverted) =
                (Reading { mean, level, phase: 0 }, word.flag("inverted", 0.5));
            let trimmed = correct(&block, reading, end_lane, inverted);
            word.expect("trimmed_mean", &[trimmed.mean]);
            word.expect("trimmed_level", &[trimmed.level]);
            word.goal("a change of both", trimmed.mean != mean && trimmed.level != level);
        });
    }
}

#[test]
fn the_factors_undo_the_magnitude_and_the_mean_of_the_known_symbols() {
    let estimator = PamDesign::load("vc707", &["lanes=64"]).unwrap().receiver().estimator();
    // At end lane n, symbols of +-(n + 2) / 8 about a mean of 1/8.
    let symbol = |lane: i64, at: usize| (1.0 + [1.0, -1.0][at % 2] * (lane + 2) as f64) / 8.0;
    let read = |lane| (0..estimator.span().symbols).map(|at| symbol(lane, at)).collect();
    let trim = Trim::new(estimator, Format::range(0, 2, 0), 0.75, read);
    let factors = [0, 1, 2].map(|lane| trim.factors_at(lane));
    assert_eq!(factors, [(768, 128), (512, 85), (384, 64)]);
}
