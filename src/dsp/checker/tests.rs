use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::model::Model;
use super::{Checker, rtl};
use crate::dsp::Pam;
use crate::dsp::pattern::Pattern;
use crate::hdl::Harness;

fn checker(lanes: usize, levels: usize, pattern: Pattern) -> Checker {
    Checker { lanes, pam: Pam { levels }, recurrence: pattern.checked().unwrap() }
}

#[test]
fn the_verilog_matches_the_model() {
    for (lanes, levels, pattern, span) in [
        (1, 2, Pattern::Prbs7, 500),
        (9, 4, Pattern::Prbs13q, 50),
        (5, 2, Pattern::Prbs31, 120),
        (40, 4, Pattern::Prbs31q, 30),
    ] {
        let block = checker(lanes, levels, pattern);
        let start = (Model::new(&block), pattern.codes(block.pam));
        Harness::of(rtl::build(&block)).run(6 * span, start, |(model, codes), word| {
            // Each part has another polarity, and the third is a constant.
            let part = word.index / span;
            let mut received: Vec<u8> = codes.take(lanes).collect();
            for code in &mut received {
                let noise = u8::from(word.random.random_bool(0.004));
                *code = if part == 2 { 1 } else { *code ^ (part % levels) as u8 ^ noise };
            }
            word.give("received", &received);
            let was_synchronized = model.synchronized;
            model.step(&received);

            word.expect("expected", &model.expected);
            word.expect("in_sync", &[model.synchronized]);
            word.expect("inverted", &[model.inverted]);
            word.goal("upright", model.synchronized && !model.inverted);
            word.goal("inverted", model.inverted);
            word.goal("a loss", was_synchronized && !model.synchronized);
        });
    }
}

#[test]
fn it_holds_through_a_poor_link_and_predicts_what_was_sent() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for (lanes, flipped) in [(1, 0), (9, 1), (33, 2), (256, 3)] {
        let block = checker(lanes, 4, Pattern::Prbs31);
        let (mut model, mut codes) = (Model::new(&block), Pattern::Prbs31.codes(block.pam));
        let mut synchronized_words = 0;
        for _ in 0..2000 {
            let sent: Vec<u8> = codes.by_ref().take(lanes).map(|code| code ^ flipped).collect();
            let noisy = sent.iter().map(|code| code ^ u8::from(random.random_bool(0.03)));
            model.step(&noisy.collect::<Vec<_>>());
            assert!(model.synchronized || synchronized_words == 0, "{lanes} lanes");
            assert!(!model.synchronized || model.expected == sent, "{lanes} lanes");
            synchronized_words += usize::from(model.synchronized);
        }
        assert!(synchronized_words > 1000, "{lanes} lanes");
    }
}

#[test]
fn it_synchronises_neither_to_a_constant_nor_to_another_pattern() {
    let block = checker(9, 4, Pattern::Prbs31);
    let mut signals: Vec<Vec<u8>> = (0..4).map(|code| vec![code; 9000]).collect();
    signals.extend(Pattern::ALL[..6].iter().map(|it| it.codes(block.pam).take(9000).collect()));
    for signal in signals {
        let mut model = Model::new(&block);
        for word in signal.chunks(9) {
            model.step(word);
            assert!(!model.synchronized);
        }
    }
}
