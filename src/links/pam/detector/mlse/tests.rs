use std::rc::Rc;

use proptest::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::{Form, Mlse, Trellis};
use crate::dsp::Pam;
use crate::hdl::{Builder, Fault, Harness, Module};
use crate::links::pam::detector::{Decisions, Detector, Learnt, Shape};
use crate::numeric::Format;
use crate::testing::seeded;

fn block(lanes: usize, levels: usize, memory: usize) -> Mlse {
    let (word, soft, mean) = (Format::signed(10, 7), Format::signed(14, 9), Format::signed(9, 7));
    Mlse(Shape { lanes, taps: memory, pam: Pam { levels }, word, soft, mean, learns_levels: false })
}

fn undecided(lanes: usize) -> Decisions<u8> {
    Decisions { early: vec![0; lanes], finals: vec![0; lanes] }
}

fn even_means(Mlse(shape): Mlse) -> Vec<i64> {
    let mean = |branch: usize| shape.pam.amplitude((branch % shape.pam.levels) as u8);
    (0..Trellis::of(shape).branches()).map(|branch| shape.mean.quantize(mean(branch))).collect()
}

/// Soft values and weights on a coarse grid, so that many paths tie; or of any size at all.
fn stimulus(Mlse(shape): Mlse, is_wild: bool, random: &mut Random) -> [Vec<i64>; 2] {
    let mut draw = |format: Format, most: f64| match is_wild {
        true => random.random_range(format.min()..=format.max()) as i64,
        false => format.quantize(f64::from(random.random_range(-4..=4)) * most / 4.0),
    };
    let soft = (0..shape.lanes).map(|_| draw(shape.soft, 2.0)).collect();
    [soft, (0..shape.taps).map(|_| draw(shape.word, 1.0)).collect()]
}

/// The detector by itself, with its soft values at age 2.
fn module(block: Mlse) -> Result<Rc<Module>, Fault> {
    let (shape, mut m) = (block.0, Builder::new("detector", "A detector under test."));
    let weights = m.inputs("weights", shape.word, shape.taps, 0, "");
    let branches = m.inputs("branches", shape.mean, Trellis::of(shape).branches(), 0, "");
    let soft = m.inputs("values", shape.soft, shape.lanes, 2, "");
    let learnt = Learnt { weights: &weights, levels: &[], branches: &branches };
    let Decisions { early, finals } = block.build(&mut m, &soft, learnt, 2)?.decisions;
    m.outputs("early", shape.pam.format(), &early, 2 + block.early_latency(), "");
    m.outputs("finals", shape.pam.format(), &finals, 2 + block.final_latency(), "");
    m.finish()
}

#[test]
fn the_verilog_matches_the_serial_model_in_both_forms_even_where_paths_tie() {
    for (block, form) in [
        (block(1, 8, 1), Form::LookAhead),
        (block(5, 4, 1), Form::LookAhead),
        (block(7, 2, 2), Form::LookAhead),
        (block(2, 2, 4), Form::LookAhead),
        (block(3, 2, 3), Form::SlidingBlocks),
    ] {
        assert_eq!(Trellis::of(block.0).form(), form);
        let start = (block.model(), undecided(block.0.lanes));
        Harness::of(module(block)).run(64, start, |(model, decisions), word| {
            let is_wild = word.index % 16 == 15;
            let [mut soft, weights] = stimulus(block, is_wild, &mut word.random);
            let branches =
                if is_wild { word.noise("branches", block.0.mean) } else { even_means(block) };
            word.give("values", &soft);
            word.give("weights", &weights);
            word.give("branches", &branches);
            model.step(
                &mut soft,
                Learnt { weights: &weights, levels: &[], branches: &branches },
                decisions,
            );
            word.expect("early", &decisions.early);
            word.expect("finals", &decisions.finals);
            word.goal("a final decision that overrules", decisions.early != decisions.finals);
        });
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn the_fast_model_equals_the_plain_one(seed: u64, lanes in 1usize..70, kind in 0usize..7) {
        let (levels, memory) = [(2, 1), (2, 2), (2, 3), (2, 4), (4, 1), (4, 2), (8, 1)][kind];
        let (block, random) = (block(lanes, levels, memory), &mut Random::seed_from_u64(seed));
        let (mut models, branches) = ([block.model(), block.fast_model()], even_means(block));
        for word in 0..2 + 100 / lanes {
            let [soft, weights] = stimulus(block, word % 8 == 7, random);
            let learnt = Learnt { weights: &weights, levels: &[], branches: &branches };
            let [plain, fast] = models.each_mut().map(|model| {
                let (mut soft, mut decisions) = (soft.clone(), undecided(lanes));
                model.step(&mut soft, learnt, &mut decisions);
                (soft, decisions.early, decisions.finals)
            });
            prop_assert_eq!(plain, fast);
        }
    }
}

#[test]
fn a_clean_signal_comes_out_whole_at_any_width_where_no_slicer_could_tell_it() {
    for (lanes, response) in [(1, [1.0, 0.0]), (6, [1.2, 0.4]), (33, [1.2, 0.4]), (256, [1.0, 0.0])]
    {
        let block = block(lanes, 4, if response[1] == 0.0 { 1 } else { 2 });
        let (Shape { pam, soft, word, taps, .. }, random) =
            (block.0, &mut Random::seed_from_u64(1));
        let sent = Vec::from_iter((0..2 + 512 / lanes * lanes).map(|_| random.random_range(0..4)));
        let received = |run: &[u8]| {
            let [second, first, own] = [0, 1, 2].map(|at| pam.amplitude(run[at]));
            soft.quantize(own + response[0] * first + response[1] * second)
        };
        let (weights, branches) = (response.map(|it| word.quantize(-it)), even_means(block));
        let learnt = Learnt { weights: &weights[..taps], levels: &[], branches: &branches };
        let (mut model, mut decisions, mut decided) = (block.model(), undecided(lanes), Vec::new());
        for soft in Vec::from_iter(sent.windows(3).map(received)).chunks_mut(lanes) {
            model.step(soft, learnt, &mut decisions);
            decided.extend_from_slice(&decisions.finals);
        }
        // The first symbols follow a state that is not known.
        let (decided, skipped) = (&decided[block.look_ahead()..], 16);
        assert_eq!(decided[skipped..], sent[2 + skipped..2 + decided.len()], "{lanes} lanes");
    }
}
