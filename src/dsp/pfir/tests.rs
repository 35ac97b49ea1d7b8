use super::{Pfir, model, rtl};
use crate::dsp::{PipelineDepth, Window};
use crate::hdl::Harness;
use crate::numeric::Format;

const BYTE: Format = Format::signed(8, 0);
const DEPTHS: [PipelineDepth; 3] =
    [PipelineDepth::Normal, PipelineDepth::Shallow, PipelineDepth::Deep];

/// A direct filter of whole numbers, which drops no bits.
fn exact(lanes: usize, taps: usize) -> Pfir {
    Pfir {
        lanes,
        taps,
        stride: 1,
        sample: BYTE,
        tap: BYTE,
        offset: BYTE,
        output: Format::signed(20, 0),
        pipeline: PipelineDepth::Normal,
        nesting: 0,
    }
}

/// Checks that both the model and the Verilog turn `samples` into `outputs`.
fn assert_filters(block: Pfir, taps: &[i64], samples: &[i64], outputs: &[i64]) {
    let lanes = block.lanes;
    let (words, history) = (samples.len() / lanes, Window::new(lanes, taps.len() - 1));
    Harness::of(rtl::build(&block)).run(words, history, |history, word| {
        let span = word.index * lanes..(word.index + 1) * lanes;
        let window = history.step(&samples[span.clone()]);
        let mut filtered = vec![0; lanes];
        model::filter(&block, window, taps, 0, &mut filtered);
        assert_eq!(filtered, outputs[span]);
        word.give("window", window);
        word.give("taps", taps);
        word.give("offset", &[0]);
        word.expect("filtered", &filtered);
    });
}

/// The taps change on every word, and most sums wrap.
#[test]
fn the_verilog_matches_the_model_in_every_form() {
    let shapes = [
        (1, 4, 1, 0),
        (3, 7, 2, 0),
        (5, 17, 1, 0),
        (2, 2, 1, 1),
        (5, 7, 2, 1),
        (7, 9, 1, 2),
        (4, 11, 2, 2),
        (8, 16, 1, 3),
        (9, 13, 1, 3),
    ];
    for (index, (lanes, taps, stride, nesting)) in shapes.into_iter().enumerate() {
        let block = Pfir {
            stride,
            sample: Format::signed(12, 9),
            tap: Format::signed(9, 6),
            offset: Format::signed(14, 11 + 2 * (index as i32 % 4)),
            output: Format::signed(16, 11),
            pipeline: DEPTHS[index % 3],
            nesting,
            ..exact(lanes, taps)
        };
        Harness::of(rtl::build(&block)).run(60, vec![0; block.lanes], |filtered, word| {
            let window = word.noise("window", block.sample);
            let taps = word.noise("taps", block.tap);
            model::filter(&block, &window, &taps, word.noise("offset", block.offset)[0], filtered);
            word.expect("filtered", filtered);
        });
    }
}

#[test]
fn an_impulse_gives_the_taps_in_order() {
    for nesting in [0, 2] {
        assert_filters(
            Pfir { nesting, ..exact(3, 5) },
            &[3, -5, 7, 127, -128],
            &[0, 0, 1, 0, 0, 0, 0, 0, 0],
            &[0, 0, 3, -5, 7, 127, -128, 0, 0],
        );
    }
}

#[test]
fn a_sum_is_right_while_it_fits_the_output() {
    let ramp: Vec<i64> = (1..=16).map(|filled| filled * 128 * 128).collect();
    assert_eq!(ramp[15], 262_144);
    assert_filters(exact(1, 16), &[-128; 16], &[-128; 16], &ramp);
    // The products are far past an output of 8 bits, and cancel.
    let narrow = Pfir { output: BYTE, ..exact(2, 2) };
    assert_filters(narrow, &[100, -99], &[1, 2, 3, 4], &[100, 101, 102, 103]);
}

#[test]
fn one_tap_and_all_zero_filters_show_no_x() {
    let samples = [5, -128, 127, 0, -1, 1];
    assert_filters(exact(3, 1), &[1], &samples, &samples);
    assert_filters(exact(3, 4), &[0; 4], &samples, &[0; 6]);
}

#[test]
fn the_fast_form_is_nested_as_far_as_it_saves_multipliers() {
    for (lanes, taps, nesting, multipliers) in [
        (1, 16, 0, 16),
        (256, 1, 0, 256),
        (3, 3, 0, 9),
        (8, 4, 1, 24),
        (256, 8, 2, 1152),
        (256, 16, 3, 1728),
    ] {
        let fast = Pfir { nesting: exact(lanes, taps).best_nesting(), ..exact(lanes, taps) };
        assert_eq!((fast.nesting, fast.multipliers()), (nesting, multipliers), "{lanes} x {taps}");
    }
}
