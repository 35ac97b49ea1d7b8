use super::model::Model;
use super::{Acquisition, Stage, rtl};
use crate::hdl::Harness;
use crate::links::pam::framing::continuous::lock_detector::model::Verdict;

const BLOCK: Acquisition =
    Acquisition { blocks: [1, 5, 6, 3], open_blocks: 2, early_blocks: 0, head_start: 0 };
const GOOD: Verdict = Verdict { open: true, closed: false, varied: true, silent: false };
const NOISE: Verdict = Verdict { open: false, closed: true, ..GOOD };

#[test]
fn the_verilog_matches_the_model() {
    for block in [
        BLOCK,
        Acquisition { blocks: [4, 2, 9, 1], open_blocks: 5, ..BLOCK },
        Acquisition { open_blocks: 0, early_blocks: 2, ..BLOCK }.with_restart_lag(5),
    ] {
        Harness::of(rtl::build(&block)).run(3000, Model::new(&block), |model, word| {
            let is_good = word.index / 100 % 2 == 0;
            let verdict = Verdict {
                open: word.flag("open", if is_good { 0.95 } else { 0.5 }),
                closed: word.flag("closed", 0.03),
                varied: word.flag("varied", if is_good { 0.95 } else { 0.3 }),
                silent: word.flag("silent", 0.02),
            };
            let before = model.stage;
            if word.flag("due", 0.8) {
                model.step(verdict);
            }
            for (from, (port, _)) in (1..).zip(Acquisition::FLAGS) {
                word.expect(port, &[model.stage as usize >= from]);
            }
            for stage in [Stage::Blind, Stage::Proving, Stage::Tracking] {
                let falls = before == stage && model.stage == Stage::Settling;
                word.goal(format!("a restart from {stage:?}"), falls);
            }
        });
    }
}

fn stages(verdicts: &[Verdict]) -> Vec<Stage> {
    let mut model = Model::new(&BLOCK);
    let step = |&verdict| {
        model.step(verdict);
        model.stage
    };
    verdicts.iter().map(step).collect()
}

#[test]
fn an_eye_that_opens_after_a_failure_starts_the_taps_afresh() {
    use Stage::{Blind, Proving, Refining, Settling};
    assert_eq!(stages(&[GOOD; 4]), [Blind, Proving, Proving, Refining]);
    let late = stages(&[&[NOISE; 7][..], &[GOOD; 5]].concat());
    assert_eq!(late[5..], [Settling, Blind, Settling, Blind, Proving, Proving, Refining]);
}
