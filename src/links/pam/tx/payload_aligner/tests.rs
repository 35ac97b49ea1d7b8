use rand::RngExt;

use super::model::Model;
use super::{PayloadAligner, rtl};
use crate::dsp::Pam;
use crate::hdl::Harness;

#[test]
fn the_verilog_matches_the_model() {
    for (lanes, width, levels) in [(1, 1, 2), (4, 4, 4), (7, 7, 8), (5, 12, 4)] {
        let block = PayloadAligner { lanes, width, pam: Pam { levels } };
        Harness::of(rtl::build(&block)).run(200, Model::new(&block), |model, word| {
            let first = word.random.random_range(0..=lanes);
            let payload = first..word.random.random_range(first..=lanes);
            word.give("first_lane", &[payload.start]);
            word.give("end_lane", &[payload.end]);
            word.expect("ready", &[model.is_ready(&payload)]);
            let data = word.symbols("data", block.pam.format());
            model.step(payload, word.flag("valid", 0.8).then_some(&data));

            word.expect("filled", &model.placed.iter().map(Option::is_some).collect::<Vec<_>>());
            word.expect(
                "codes",
                &model.placed.iter().map(|code| code.unwrap_or(0)).collect::<Vec<_>>(),
            );
        });
    }
}
