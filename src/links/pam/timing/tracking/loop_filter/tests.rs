use super::model::{Model, Reading};
use super::{LoopFilter, rtl};
use crate::hdl::Harness;
use crate::links::pam::timing::offset_meter::OffsetMeter;
use crate::numeric::Format;

const ERROR: Format = Format::signed(18, 10);

#[test]
fn the_verilog_matches_the_model() {
    for (lanes, phases, proportional_shift, integral_shift) in
        [(8, 4, 4, 14), (1, 3, 3, 11), (256, 8, 2, 9)]
    {
        let block = LoopFilter { lanes, phases, error: ERROR, proportional_shift, integral_shift };
        Harness::of(rtl::build(&block, lanes < 256)).run(400, Model::new(&block), |model, word| {
            let (error, restart) = (word.noise("error", ERROR)[0], word.flag("restart", 0.01));
            let slip = lanes < 256 && word.flag("slip", 0.1);
            model.step(word.flag("fresh", 0.8).then_some(Reading { error, restart, slip }));
            word.expect("position", &[model.point().position]);
            word.expect("count", &[model.point().count]);
            word.expect("offset", &[model.offset()]);
            word.goal_rails("the count", block.count(), &[model.point().count as i64]);
            word.goal("an offset", model.offset().abs() > 16);
        });
    }
}

#[test]
fn a_steady_drift_is_reported_in_ppm_and_slips_as_often() {
    let block =
        LoopFilter { lanes: 5, phases: 4, error: ERROR, proportional_shift: 9, integral_shift: 9 };
    for sign in [-1, 1] {
        // A drift of 1/512 sample in 20 is 97.66 ppm.
        let mut model = Model::new(&block);
        model.step(Some(Reading { error: sign << 10, ..Reading::default() }));
        let mut symbols = 0;
        for _ in 0..100 * 2048 {
            model.step(None);
            symbols += model.point().count as i64 - 5;
        }
        assert_eq!(symbols, -100 * sign);
        assert!((OffsetMeter::PPM.real(model.offset()) - sign as f64 * 97.66).abs() < 0.2);
    }
}
