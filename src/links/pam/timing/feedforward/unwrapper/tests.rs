use rand::RngExt;

use super::model::Model;
use super::{Smoothing, Unwrapper, rtl};
use crate::hdl::Harness;
use crate::links::pam::timing::feedforward::arctangent::{Arctangent, Estimate};
use crate::links::pam::timing::offset_meter::OffsetMeter;

const WIDE: Unwrapper = Unwrapper {
    lanes: 256,
    phases: 2,
    smoothing: Some(Smoothing { delay: 0, shifts: [1, 4] }),
    horizon: 5.5,
    product_clocks: 2,
};

#[test]
fn the_verilog_matches_the_model() {
    let smoothing = Some(Smoothing { delay: 5, shifts: [2, 3] });
    for block in [
        WIDE,
        Unwrapper { lanes: 100, phases: 3, smoothing, horizon: -1.3, product_clocks: 1 },
        Unwrapper { lanes: 128, phases: 4, smoothing: None, horizon: 2.6, ..WIDE },
    ] {
        Harness::of(rtl::build(&block)).run(500, Model::new(&block), |model, word| {
            // A ramp, and then noise.
            let is_tone = word.index % 250 < 150;
            let noise = word.random.random_range(0..if is_tone { 40 } else { 1024 });
            let phase = (37 * word.index as i64 + noise) % 1024;
            word.give("phase", &[phase]);
            let coherent = word.flag("coherent", if is_tone { 0.95 } else { 0.1 });
            let point = model.step(Estimate { phase, coherent });
            word.expect("position", &[point.position]);
            word.expect("count", &[point.count]);
            word.expect("has_tone", &[!point.lacks_tone]);
            word.expect("offset", &[model.offset()]);
            word.goal_rails("the count", block.count(), &[point.count as i64]);
            word.goal("a tone that goes", point.lacks_tone && word.index > 150);
        });
    }
}

#[test]
fn a_steady_drift_is_carried_to_the_horizon_reported_in_ppm_and_slips_as_often() {
    for ppm in [-400.0, -3.0, 200.0] {
        let (mut model, drift, mut slips) = (Model::new(&WIDE), ppm * 1e-6 * 256.0, 0);
        for word in 0..2000 {
            let turns: f64 = 0.2 + drift * f64::from(word);
            let phase = Arctangent::PHASE.quantize(turns.rem_euclid(1.0));
            let point = model.step(Estimate { phase, coherent: true });
            slips += 256 - point.count as i64;
            let error = slips as f64 + WIDE.position().real(point.position) / 2.0 - turns;
            assert!(word < 24 || (error - 5.5 * drift).abs() < 0.025, "{error} in word {word}");
        }
        assert!((OffsetMeter::PPM.real(model.offset()) - ppm).abs() < 0.5, "{ppm}");
    }
}
