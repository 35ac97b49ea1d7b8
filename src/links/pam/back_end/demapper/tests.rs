use super::{Demapper, model, rtl};
use crate::dsp::Pam;
use crate::hdl::Harness;
use crate::links::pam::precoding::Precoding;
use crate::numeric::Format;

#[test]
fn the_verilog_matches_the_model_and_shows_each_beat_once() {
    for (lanes, levels, precoded) in [(1, 2, true), (3, 8, false), (5, 4, true)] {
        let block = Demapper { lanes, pam: Pam { levels }, precoded };
        let harness = Harness::of(rtl::build(&block)).with_strobes(&[
            "beat_valid",
            "beat_marks",
            "beat_last",
        ]);
        let start = (Precoding::new(block.pam, precoded), vec![0; lanes]);
        harness.run(80, start, |(precoding, codes), word| {
            model::demap(precoding, &word.symbols("decisions", block.pam.format()), codes);
            let payload = word.noise("payload", Format::BIT);
            let last = word.flag("last", 0.3);

            word.expect("codes", codes);
            word.expect("beat_valid", &[payload.contains(&1)]);
            word.expect("beat_marks", &payload);
            word.expect("beat_last", &[last]);
        });
    }
}

#[test]
fn the_codes_are_the_reflected_binary_ones() {
    let mut codes = [0; 8];
    model::demap(
        &mut Precoding::new(Pam { levels: 8 }, false),
        &[0, 1, 2, 3, 4, 5, 6, 7],
        &mut codes,
    );
    assert_eq!(codes, [0b000, 0b001, 0b011, 0b010, 0b110, 0b111, 0b101, 0b100]);
    assert_eq!(codes.map(Pam::index_of), [0, 1, 2, 3, 4, 5, 6, 7]);
}
