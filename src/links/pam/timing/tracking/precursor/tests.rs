use rand::RngExt;

use super::model::Model;
use super::{Precursor, rtl};
use crate::hdl::Harness;
use crate::numeric::Format;

#[test]
fn the_verilog_matches_the_model_and_slips_only_for_a_strong_precursor() {
    for (lanes, lead, wait) in [(3, 0, 0), (9, 11, 2)] {
        let block = Precursor { lanes, sample: Format::signed(12, 9), lead, settling_words: 5 };
        let period = block.deciding_word() + 6;
        let start = (Model::new(&block), vec![true; lead + 1]);
        Harness::of(rtl::build(&block, wait)).run(4 * period, start, |(model, sent), word| {
            let precursor = [0.0, 1.0, 0.6, 1.2][word.index / period];
            sent.extend((0..lanes).map(|_| word.random.random::<bool>()));
            let amplitude = |sign: bool| if sign { 1.0 } else { -1.0 };
            let value = |pair: &[bool]| amplitude(pair[0]) + precursor * amplitude(pair[1]);
            let values = sent[lead..].windows(2).map(|pair| block.sample.quantize(value(pair)));
            let values: Vec<i64> = values.collect();
            let signs: Vec<bool> = sent.drain(..lanes).collect();
            let training = word.index % period > 1;
            word.give("values", &values);
            word.give("signs", &signs);
            word.give("training", &[training]);

            let slip = model.step(&values, &signs, training);
            word.expect("slip", &[slip]);
            let is_due = word.index % period == block.deciding_word() + 2;
            assert_eq!(slip, is_due && precursor >= 1.0);
        });
    }
}
