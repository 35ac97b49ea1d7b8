use super::model::Model;
use super::{Tracker, rtl};
use crate::dsp::Pam;
use crate::hdl::Harness;
use crate::links::pam::equalizer::Action;
use crate::numeric::Format;

fn block(lanes: usize, levels: usize, memory: usize) -> Tracker {
    let (pam, offset) = (Pam { levels }, Format::signed(7, 6));
    let block = Tracker { lanes, pam, memory, offset, start: Vec::new() };
    Tracker { start: (0..block.entries()).map(|at| block.even(at % levels) + 3).collect(), ..block }
}

#[test]
fn the_verilog_matches_the_model() {
    let output = Format::signed(11, 8);
    for block in [block(1, 2, 0), block(3, 8, 0), block(5, 4, 1), block(2, 2, 3)] {
        let harness = Harness::of(rtl::build("tracker", &block, output));
        harness.run(160, Model::new(&block), |model, word| {
            let outputs = word.noise("outputs", output);
            let targets = word.symbols("targets", block.pam.format());
            let action = match (word.flag("restart", 0.01), word.flag("update", 0.9)) {
                (true, _) => Action::Restart,
                (_, true) => Action::Update,
                _ => Action::Hold,
            };
            model.step((&outputs, output.frac()), &targets, action);
            let means = Vec::from_iter(model.means());
            word.expect("means", &means);
            word.goal("a mean that has moved far", (means[0] - block.start[0]).abs() > 8);
        });
    }
}

#[test]
fn each_mean_settles_on_the_output_for_its_own_run_or_at_its_limit() {
    let block = block(4, 2, 1);
    // The runs 00, 01, 11 and 10, the last with an output far beyond the limit.
    let (targets, outputs) = ([0, 0, 1, 1, 0], [-70, 50, 80, 500]);
    let mut model = Model::new(&block);
    (0..1500).for_each(|_| model.step((&outputs, 6), &targets, Action::Update));
    assert_eq!(Vec::from_iter(model.means()), [-70, 50, -64 + 63, 80]);
}
