use std::f64::consts::TAU;

use super::model::Model;
use super::{Arctangent, rtl};
use crate::hdl::Harness;
use crate::links::pam::timing::feedforward::clock_tone::either_way;
use crate::numeric::Format;

const BLOCK: Arctangent = Arctangent { power: Format::range(0, 3 << 20, 20), offset: 1.3 };

#[test]
fn the_verilog_matches_the_model() {
    Harness::of(rtl::build(&BLOCK)).run(600, Model::new(&BLOCK), |model, word| {
        let [i, q] = ["i_power", "q_power"].map(|port| word.noise(port, BLOCK.power)[0]);
        let estimate = model.of([i, q, word.noise("iq_product", either_way(BLOCK.power))[0]]);
        word.expect("phase", &[estimate.phase]);
        word.expect("coherent", &[estimate.coherent]);
        word.goal("noise", !estimate.coherent);
    });
}

#[test]
fn it_gives_the_angle_to_a_hundredth_of_a_turn_and_the_coherence_to_a_few_percent() {
    for (coherence, is_coherent) in [(1.0, true), (0.39, true), (0.37, false)] {
        for turns in (0..500).map(|step| f64::from(step) / 500.0) {
            let (sine, cosine) = (TAU * turns).sin_cos();
            let tone = [1.0 + coherence * cosine, 1.0 - coherence * cosine, coherence * sine];
            let estimate = Model::new(&BLOCK)
                .of(tone.map(|it| BLOCK.power.real(1).recip() * it).map(|it| it as i64));
            let error = Arctangent::PHASE.real(estimate.phase) - turns - BLOCK.offset;
            assert!((error - error.round()).abs() < 0.0115, "{error} at {turns}");
            assert_eq!(estimate.coherent, is_coherent, "{coherence} at {turns}");
        }
    }
}
