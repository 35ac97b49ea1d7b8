use super::model::Model;
use super::{Interpolator, rtl};
use crate::hdl::Harness;

const SIZES: [Interpolator; 5] = [
    Interpolator { lanes: 3, phases: 4, summed: 4, group: 2, bits: 10 },
    Interpolator { lanes: 1, phases: 2, summed: 2, group: 2, bits: 4 },
    Interpolator { lanes: 2, phases: 3, summed: 3, group: 2, bits: 16 },
    Interpolator { lanes: 1, phases: 7, summed: 7, group: 2, bits: 8 },
    Interpolator { lanes: 2, phases: 4, summed: 1, group: 4, bits: 12 },
];

#[test]
fn the_verilog_matches_the_model() {
    for block in SIZES {
        Harness::of(rtl::build(&block)).run(160, Model::new(&block), |model, word| {
            let samples = word.noise("samples", block.sample());
            let position = word.noise("position", block.position());
            model.step(&samples, position[0]);
            word.expect("values", &model.values);
            word.goal_rails("the position", block.position(), &position);
        });
    }
}

#[test]
fn a_ramp_is_read_at_the_stated_instants() {
    for block in SIZES.map(|block| Interpolator { bits: 16, ..block }) {
        let (mut model, word) = (Model::new(&block), block.lanes * block.phases);
        // Sample n is 128 n, and the position is 1.25 samples.
        for first in (0..=12 * word).step_by(word) {
            model.step(&(first..first + word).map(|n| 128 * n as i64).collect::<Vec<_>>(), 80);
        }
        for (index, &value) in model.values.iter().enumerate() {
            let lanes = (index + 1) as f64 / block.group as f64 - 2.0;
            let instant =
                (12 * word) as f64 + 1.25 - block.reach() as f64 + lanes * block.phases as f64;
            let middle = instant - (block.summed - 1) as f64 / 2.0;
            assert_eq!(value as f64, 128.0 * middle * block.summed as f64, "{block:?}");
        }
    }
}
