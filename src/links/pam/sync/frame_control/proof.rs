use askama::Template;

use super::tests::frame_control;
use super::{FrameControl, rtl};
use crate::design::Load;
use crate::links::pam::PamDesign;
use crate::numeric::Format;
use crate::tools::formal::{Proof, prove_block};

#[derive(Template)]
#[template(path = "formal/frame_control.v")]
struct Properties {
    block: FrameControl,
}

fn attempt(block: FrameControl, edit: Option<(&str, &str)>) -> Proof {
    prove_block(&rtl::build(&block).unwrap(), &Properties { block }, edit)
}

#[test]
fn the_safety_properties_are_proved() {
    let preset = PamDesign::load("vc707", &[]).unwrap().receiver().frame_control();
    for block in [preset, frame_control(1, 70), frame_control(5, 203)] {
        assert_eq!(attempt(block, None), Proof::Proved, "{block:?}");
    }
}

/// The frame is so short that a run of a few clocks reaches its end, which also shows that the
/// properties do not hold merely because lock never comes.
#[test]
fn the_proof_fails_for_a_broken_block() {
    let block = FrameControl {
        lanes: 4,
        end_lane: Format::range(-1, 3, 0),
        verdict_position: 8,
        training_start: 10,
        judging_start: 10,
        payload_start: 18,
        length: 23,
    };
    assert_eq!(attempt(block, None), Proof::Proved);
    let edits = [
        ("is_payload_q3[lane] <= lock_q2 &", "is_payload_q3[lane] <= (lock_q2 | lane == 1) &"),
        ("is_last_q3 <= lock_q2 & ends_q2", "is_last_q3 <= lock_q2"),
        ("converged & readable", "converged"),
        ("dropped_q1 = unexpected_q1 |", "dropped_q1 ="),
    ];
    for edit in edits {
        assert!(matches!(attempt(block, Some(edit)), Proof::Refuted(_)), "{edit:?}");
    }
}
