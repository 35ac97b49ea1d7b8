use super::model::Model;
use super::{BurstMeter, rtl};
use crate::hdl::Harness;
use crate::links::pam::front_end::Reciprocal;
use crate::numeric::Format;

fn meter(lanes: usize, bits: u32) -> BurstMeter {
    BurstMeter { lanes, value: Format::signed(bits, bits as i32 - 1), mean: Format::signed(12, 11) }
}

#[test]
fn the_verilog_matches_the_model() {
    for block in [meter(2, 10), meter(13, 16), meter(129, 11)] {
        let words = block.window_words() + 12;
        Harness::of(rtl::build(&block)).run(words, Model::new(&block), |model, word| {
            let (mean, level) = model.step(word.noise("values", block.value).into_iter());
            word.expect("mean", &[mean]);
            word.expect("level", &[level]);
            word.expect("slices", &model.slices);
        });
    }
}

#[test]
fn a_weak_preamble_reads_the_same_after_a_strong_one() {
    for block in [meter(9, 11), meter(129, 11)] {
        let (mut model, mut reading) = (Model::new(&block), (0, 0));
        for [low, high] in [[0, 900], [3, 93]] {
            let symbols = Vec::from_iter(
                (0..2 * block.window_words() * block.lanes).map(|at| [low, high][at % 2]),
            );
            symbols.chunks(block.lanes).for_each(|word| reading = model.step(word.iter().copied()));
        }
        assert_eq!(
            [block.mean.real(reading.0), Reciprocal::LEVEL.real(reading.1)],
            [48.0 / 1024.0, 44.5 / 1024.0]
        );
    }
}
