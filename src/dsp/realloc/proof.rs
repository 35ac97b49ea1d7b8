use askama::Template;

use super::{Realloc, rtl};
use crate::numeric::Format;
use crate::tools::formal::{Proof, prove_block};

#[derive(Template)]
#[template(path = "formal/realloc.v")]
struct Properties {
    block: Realloc,
}

fn attempt(lanes: usize, history: usize, bits: u32, edit: Option<(&str, &str)>) -> Proof {
    let block = Realloc { lanes, history, sample: Format::signed(bits, 3) };
    prove_block(&rtl::build(&block).unwrap(), &Properties { block }, edit)
}

#[test]
fn the_window_is_proved_to_be_the_latest_samples() {
    for (lanes, history, bits) in [(5, 2, 10), (1, 4, 6), (3, 7, 14), (8, 3, 16), (32, 31, 10)] {
        assert_eq!(attempt(lanes, history, bits, None), Proof::Proved, "{lanes} x {history}");
    }
}

#[test]
fn the_proof_fails_for_a_broken_block() {
    let edits = [
        ("else if (ce)", "else"),
        ("history_q1 <= 48'd0", "history_q1 <= 48'd1"),
        ("recent_bus_q0[175:128]", "recent_bus_q0[159:112]"),
    ];
    for edit in edits {
        assert!(matches!(attempt(8, 3, 16, Some(edit)), Proof::Refuted(_)), "{edit:?}");
    }
}
