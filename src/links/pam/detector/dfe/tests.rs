use rand::RngExt;

use super::model::Model;
use super::{Dfe, rtl};
use crate::dsp::Pam;
use crate::hdl::Harness;
use crate::links::pam::detector::{Decisions, Learnt, Model as _, Shape};
use crate::numeric::Format;

fn block(lanes: usize, taps: usize, levels: usize) -> Shape {
    Shape {
        lanes,
        taps,
        pam: Pam { levels },
        word: Format::signed(10, 7),
        soft: Format::signed(12, 9),
        mean: Format::range(-96, 95, 6),
        learns_levels: false,
    }
}

fn undecided(lanes: usize) -> Decisions<u8> {
    Decisions { early: vec![0; lanes], finals: vec![0; lanes] }
}

#[test]
fn the_verilog_matches_the_serial_model() {
    let learning = Shape { learns_levels: true, ..block(2, 1, 4) };
    for block in [block(1, 1, 2), block(5, 4, 2), block(4, 2, 4), block(3, 1, 8), learning] {
        let start = (Model::new(&block), undecided(block.lanes));
        Harness::of(rtl::build(&Dfe(block))).run(160, start, |(model, decisions), word| {
            let taps = word.noise("taps", block.word);
            let mut levels = Vec::new();
            if block.learns_levels {
                levels.extend(
                    [-64, -21, 21, 64].map(|even| even + word.random.random_range(-32..32)),
                );
                word.give("levels", &levels);
            }
            let learnt = Learnt { weights: &taps, levels: &levels, branches: &[] };
            model.step(&mut word.noise("estimates", block.soft), learnt, decisions);
            word.expect("isi", &model.isi);
            let decisions = &decisions.finals;
            word.expect("decisions", decisions);
            (0..block.pam.levels as u8)
                .for_each(|level| word.goal(format!("level {level}"), decisions.contains(&level)));
        });
    }
}

#[test]
fn feedback_cancels_isi_that_closes_the_eye() {
    let block = block(12, 2, 4);
    let sent = [0, 0, 3, 1, 2, 2, 0, 3, 3, 1, 0, 2, 1, 1];
    let received = |run: &[u8]| {
        let weighted = run
            .iter()
            .zip([-0.5, 0.75, 1.0])
            .map(|(&level, weight)| weight * block.pam.amplitude(level));
        block.soft.quantize(weighted.sum())
    };
    let (mut estimates, mut decisions) =
        (sent.windows(3).map(received).collect::<Vec<_>>(), undecided(12));
    let weights = &[-0.75, 0.5].map(|tap| block.word.quantize(tap));
    let learnt = Learnt { weights, levels: &[], branches: &[] };
    Model::new(&block).step(&mut estimates, learnt, &mut decisions);
    assert_eq!(decisions.finals, sent[2..]);
}
