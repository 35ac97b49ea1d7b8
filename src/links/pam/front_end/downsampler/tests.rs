use rand::RngExt;

use super::model::Model;
use super::{Downsampler, rtl};
use crate::hdl::Harness;

#[test]
fn the_verilog_matches_the_model() {
    for (lanes, phases, summed, halves, bits) in [
        (3, 1, 1, false, 6),
        (1, 4, 4, false, 14),
        (5, 3, 3, false, 10),
        (2, 4, 1, false, 12),
        (3, 2, 2, true, 8),
        (2, 6, 6, true, 8),
        (3, 4, 1, true, 8),
        (2, 4, 4, true, 10),
        (2, 6, 6, false, 7),
        (1, 7, 7, false, 9),
        (2, 8, 8, false, 16),
    ] {
        let exact = Downsampler::new(lanes, [phases, summed], halves, bits);
        let block =
            Downsampler { measured_bits: bits.min(7), frac: exact.frac.clamp(9, 13), ..exact };
        Harness::of(rtl::build(&block)).run(120, Model::new(&block), |model, word| {
            let samples = word.noise("samples", block.sample());
            let phase = word.random.random_range(0..phases);
            word.give("phase", &[phase]);
            model.step(&samples, phase, word.noise("offset", block.offset())[0]);

            word.expect("sums", &model.sums);
            word.expect("symbols", &model.symbols);
            word.expect("phase_in_use", &[model.phase]);
            word.goal_rails("a sum", block.sum(), &model.sums);
            word.goal(
                "a symbol past full scale",
                model.symbols.iter().any(|it| it.abs() > 1 << block.frac),
            );
            (0..phases).for_each(|phase| word.goal(format!("phase {phase}"), model.phase == phase));
        });
    }
}

#[test]
fn the_shortfall_is_the_mean_of_what_the_sums_lose() {
    let block = Downsampler { measured_bits: 7, ..Downsampler::new(1, [3, 3], false, 10) };
    let mut model = Model::new(&block);
    let lost = (0..8).map(|code| {
        model.step(&[code; 3], 2, 0);
        block.symbol().real(model.symbols[0]) - block.sum().real(model.sums[2])
    });
    assert_eq!(lost.sum::<f64>() / 8.0, block.sum_shortfall());
}
