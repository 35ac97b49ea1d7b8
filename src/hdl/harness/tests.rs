//! Tests that the harness catches each kind of mistake.

use super::*;
use crate::hdl::{Builder, Fault};
use crate::numeric::Format;

/// As the blocks' own tests use it: with lint, and with a failure as a panic.
impl Harness {
    pub(crate) fn of(module: Result<Rc<Module>, Fault>) -> Self {
        Self::new(module.unwrap()).linted()
    }

    pub(crate) fn run<M: Clone>(
        &self,
        words: usize,
        model: M,
        step: impl FnMut(&mut M, &mut Word),
    ) {
        self.check(words, model, step).unwrap_or_else(|error| panic!("{error}"));
    }
}

const BYTE: Format = Format::signed(8, 0);

/// Gives each word's input with the next word.
fn delay() -> Harness {
    let mut m = Builder::new("delay", "A delay of one word.");
    let input = m.input("fresh", BYTE, 1, "this word's");
    let kept = m.state("kept", BYTE, 0, 1);
    let earlier = m.register("earlier", &kept.previous);
    m.update(kept, input);
    m.output("old", BYTE, &earlier, 2, "the last word's");
    Harness::of(m.finish())
}

fn step(kept: &mut i64, word: &mut Word) {
    word.expect("old", &[*kept]);
    *kept = word.noise("fresh", BYTE)[0];
}

fn run_edited(from: &str, to: &str) {
    let mut rtl = delay().module.emit("test", "").unwrap();
    rtl.files[0].text = rtl.files[0].text.replace(from, to);
    delay().check_rtl(&rtl, 40, 0, step).unwrap();
}

#[test]
#[should_panic(expected = "word 39, old lane 0: the model gives 999")]
fn a_wrong_last_word_fails() {
    delay().run(40, 0, |kept, word| {
        *kept = if word.index == 39 { 999 } else { *kept };
        step(kept, word);
    });
}

#[test]
#[should_panic(expected = "the model gives")]
fn an_ignored_enable_fails() {
    run_edited("if (ce)", "if (1'b1)");
}

#[test]
#[should_panic(expected = "word 0, old lane 0: the model gives 0")]
fn a_reset_that_works_only_at_power_up_fails() {
    run_edited("if (rst_q1)", "if (rst_q1 && $time < 100)");
}

#[test]
#[should_panic(expected = "no word was compared")]
fn comparing_nothing_fails() {
    delay().run(40, (), |_, _| {});
}

#[test]
#[should_panic(expected = "never reached [\"overflow\"]")]
fn a_missed_goal_fails() {
    delay().run(40, 0, |kept, word| {
        step(kept, word);
        word.goal("overflow", *kept > 127);
    });
}

#[test]
fn a_misused_port_is_an_error_that_names_it() {
    let problem =
        |step: fn(&mut (), &mut Word)| delay().check(4, (), step).unwrap_err().to_string();
    let lacks = "test_delay: the module has no input `frseh`; its inputs are `fresh`";
    assert_eq!(problem(|(), word| assert_eq!(word.noise("frseh", BYTE).len(), 1)), lacks);
    assert!(problem(|(), word| word.expect("fresh", &[0])).contains("no output `fresh`"));
    assert!(
        problem(|(), word| word.give("fresh", &[128]))
            .contains("`fresh` takes 1 numbers from -128")
    );
    assert!(problem(|(), word| word.give("fresh", &[1, 2])).contains("`fresh` takes 1 numbers"));
}
