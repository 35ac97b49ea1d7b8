use super::{Realloc, rtl};
use crate::dsp::Window;
use crate::hdl::Harness;
use crate::numeric::Format;

#[test]
fn the_verilog_matches_the_model() {
    for (lanes, history, bits) in [(1, 0, 6), (3, 7, 14), (5, 2, 10)] {
        let block = Realloc { lanes, history, sample: Format::signed(bits, 3) };
        Harness::of(rtl::build(&block)).run(80, Window::new(lanes, history), |model, word| {
            let samples = word.noise("samples", block.sample);
            word.expect("window", model.step(&samples));
        });
    }
}

#[test]
fn a_history_longer_than_a_word_fills_from_zeros() {
    let mut window = Window::new(2, 3);
    assert_eq!(window.step(&[1, 2]), [0, 0, 0, 1, 2]);
    assert_eq!(window.step(&[3, 4]), [0, 1, 2, 3, 4]);
    assert_eq!(window.step(&[5, 6]), [2, 3, 4, 5, 6]);
}
