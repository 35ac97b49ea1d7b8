use super::model::correct;
use super::rtl;
use crate::design::Load;
use crate::hdl::Harness;
use crate::links::pam::PamDesign;
use crate::links::pam::front_end::level_estimator::LevelEstimator;
use crate::links::pam::front_end::normalizer::model::Settings;

#[test]
fn the_verilog_matches_the_model() {
    for keys in [["lanes=41", "adc.bits=16"], ["lanes=200", "adc.bits=4"]] {
        let block = PamDesign::load("vc707", &keys).unwrap().receiver().trim().unwrap();
        Harness::of(rtl::build(&block)).run(400, (), |(), word| {
            let end_lane = word.noise("end_lane", block.end_lane)[0];
            let (mean, level) = (
                word.noise("mean", block.estimator.mean())[0],
                word.noise("level", LevelEstimator::LEVEL)[0],
            );
            let settings = Settings { mean, level, inverted: word.flag("inverted", 0.5) };
            let trimmed = correct(&block, settings, end_lane);
            word.expect("trimmed_mean", &[trimmed.mean]);
            word.expect("trimmed_level", &[trimmed.level]);
            word.goal("a change of both", trimmed.mean != mean && trimmed.level != level);
        });
    }
}
