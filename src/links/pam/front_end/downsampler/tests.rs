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
    ] {
        let block = Downsampler { lanes, phases, summed, halves, bits };
        Harness::of(rtl::build(&block)).run(120, Model::new(&block), |model, word| {
            let samples = word.noise("samples", block.sample());
            let best = word.random.random_range(0..phases);
            word.give("best_phase", &[best]);
            model.step(&samples, word.flag("capture", 0.2).then_some(best));

            word.expect("sums", &model.sums);
            word.expect("symbols", &model.symbols);
            word.expect("phase", &[model.phase]);
            word.goal_rails("a symbol", block.sum(), &model.symbols);
            (0..phases).for_each(|phase| word.goal(format!("phase {phase}"), model.phase == phase));
        });
    }
}
