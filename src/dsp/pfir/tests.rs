use super::{Pfir, model, rtl};
use crate::dsp::{PipelineDepth, Window};
use crate::hdl::Harness;
use crate::numeric::Format;

const BYTE: Format = Format::signed(8, 0);

/// A filter of whole numbers, which drops no bits.
fn exact(lanes: usize, taps: usize) -> Pfir {
    Pfir {
        lanes,
        taps,
        stride: 1,
        terms: 0,
        sample: BYTE,
        tap: BYTE,
        offset: BYTE,
        pipeline: PipelineDepth::Normal,
    }
}

/// Checks that both the model and the Verilog turn `samples` into `outputs`.
fn assert_filters(lanes: usize, taps: &[i64], samples: &[i64], outputs: &[i64]) {
    let block = exact(lanes, taps.len());
    let (words, history) = (samples.len() / lanes, Window::new(lanes, taps.len() - 1));
    Harness::of(rtl::build(&block)).run(words, history, |history, word| {
        let span = word.index * lanes..(word.index + 1) * lanes;
        let window = history.step(&samples[span.clone()]);
        let mut filtered = vec![0; lanes];
        model::filter(&block, window, &[], taps, 0, &mut filtered);
        assert_eq!(filtered, outputs[span]);
        word.give("window", window);
        word.give("taps", taps);
        word.give("offset", &[0]);
        word.expect("filtered", &filtered);
    });
}

#[test]
fn the_verilog_matches_the_model() {
    let (sample, tap, offset) =
        (Format::signed(12, 9), Format::signed(9, 6), Format::signed(14, 11));
    let flooring = |lanes, taps, stride, terms| Pfir {
        lanes,
        taps,
        stride,
        terms,
        sample,
        tap,
        offset,
        pipeline: [PipelineDepth::Normal, PipelineDepth::Shallow, PipelineDepth::Deep][taps % 3],
    };
    for block in [exact(1, 4), flooring(3, 7, 2, 2), flooring(5, 17, 1, 0)] {
        Harness::of(rtl::build(&block)).run(80, vec![0; block.lanes], |filtered, word| {
            let window = word.noise("window", block.sample);
            let taps = word.noise("taps", block.tap);
            let offset = word.noise("offset", block.offset)[0];
            let terms =
                if block.terms > 0 { word.noise("terms", block.sample) } else { Vec::new() };
            model::filter(&block, &window, &terms, &taps, offset, filtered);
            word.expect("filtered", filtered);
        });
    }
}

#[test]
fn an_impulse_gives_the_taps_in_order() {
    assert_filters(
        3,
        &[3, -5, 7, 127, -128],
        &[0, 0, 1, 0, 0, 0, 0, 0, 0],
        &[0, 0, 3, -5, 7, 127, -128, 0, 0],
    );
}

#[test]
fn the_largest_sum_does_not_overflow() {
    let ramp: Vec<i64> = (1..=16).map(|filled| filled * 128 * 128).collect();
    assert_eq!(ramp[15], 262_144);
    assert_filters(1, &[-128; 16], &[-128; 16], &ramp);
}

#[test]
fn one_tap_and_all_zero_filters_show_no_x() {
    let samples = [5, -128, 127, 0, -1, 1];
    assert_filters(3, &[1], &samples, &samples);
    assert_filters(3, &[0; 4], &samples, &[0; 6]);
}
