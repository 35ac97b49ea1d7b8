use super::model::Model;
use super::{Bend, Interpolator, rtl};
use crate::hdl::Harness;

/// The timing loop's, and then pipelined ones with a flat gain.
fn sizes() -> impl Iterator<Item = Interpolator> {
    let of_loop =
        [(3, 4, 4, 2, 10), (1, 2, 2, 2, 4), (2, 3, 3, 2, 16), (1, 7, 7, 2, 8), (2, 4, 1, 4, 12)];
    let pipelined = [(3, 2, 2, 1, 10), (2, 3, 3, 1, 8), (1, 4, 1, 2, 12), (1, 8, 8, 1, 6)];
    let clocks = [0; 5].into_iter().chain([2, 1, 2, 1]);
    of_loop.into_iter().chain(pipelined).zip(clocks).map(|(size, product_clocks)| {
        let (lanes, phases, summed, group, bits) = size;
        let bend = if product_clocks == 0 { Bend::coarse(phases) } else { Bend::flat(phases) };
        Interpolator { lanes, phases, summed, group, bits, bend, product_clocks }
    })
}

#[test]
fn the_verilog_matches_the_model() {
    for block in sizes() {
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
    for block in sizes().map(|block| Interpolator { bits: 16, ..block }) {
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

#[test]
fn a_flat_bend_keeps_the_gain_within_3_percent_up_to_half_the_symbol_rate() {
    for phases in 2..=8 {
        let weight = Bend::flat(phases).map_or(0.0, |it| libm::scalbn(it.weight as f64, -it.shift));
        for step in 0..=20 {
            // Half of the angle from one sample to the next. The error is largest midway.
            let angle = std::f64::consts::FRAC_PI_2 / phases as f64 * f64::from(step) / 20.0;
            let gain = angle.cos() + weight / 2.0 * (angle.cos() - (3.0 * angle).cos());
            assert!((gain - 1.0).abs() < 0.03, "{gain} at {phases} samples per symbol");
        }
    }
}
