//! The reference's levels and mapping against the capture's.

use serde_json::json;

use super::{
    FILES, OFFLINE, TRAIN, assert_clean, bench, lines, prbs15, random_levels, received, warning,
};

const SYMBOLS: usize = 6000;

/// The levels whose Gray words are `width` of `bits` each.
fn levels_of(bits: &[u8], width: usize) -> Vec<u8> {
    let level = |word: &[u8]| word.iter().fold(0, |level, bit| 2 * level + (level & 1 ^ bit));
    bits.chunks_exact(width).map(level).collect()
}

#[test]
fn bits_are_taken_in_pairs_or_triples() {
    let (prbs, random) = (prbs15(32_767), random_levels(2, 3 * SYMBOLS + 3, 1));
    for (bits, width, skipped, name) in
        [(&prbs, 2, 0, "pairs"), (&random, 2, 1, "pairs"), (&prbs, 3, 2, "triples")]
    {
        let sent = &levels_of(&bits[skipped..], width)[..SYMBOLS];
        let sandbox = bench(&received(sent, 2.0, 3.3), bits);
        let report = sandbox.json(&format!("{OFFLINE} {FILES}"));
        assert_eq!(report["levels"], 1 << width);
        assert_clean(&report, SYMBOLS - TRAIN);
        assert_eq!(warning(&report, name)["key"], "--reference");
        let fixed = sandbox.exits(2, &format!("{OFFLINE} {FILES} --set levels=2"));
        fixed.complains_of(&format!("the capture has {} levels", 1 << width));
    }
}

#[test]
fn symbols_are_taken_as_their_bits() {
    let bits = prbs15(2 * 32_767);
    let sandbox = bench(&received(&bits[..SYMBOLS], 2.0, 3.3), &levels_of(&bits, 2));
    let report = sandbox.json(&format!("{OFFLINE} {FILES}"));
    assert_clean(&report, SYMBOLS - TRAIN);
    warning(&report, "the capture has 2 levels and the reference 4");
}

#[test]
fn a_reference_with_other_levels_is_refused() {
    let symbols = random_levels(4, SYMBOLS, 1);
    let halves: Vec<u8> = symbols.iter().map(|level| level / 2).collect();
    for (status, sent, reference, cause) in [
        (2, &symbols, &halves, "the capture has 4 levels"),
        (2, &halves, &symbols, "the capture has 2 levels"),
        (1, &symbols, &random_levels(2, SYMBOLS, 2), "the capture has 4 levels"),
    ] {
        let sandbox = bench(&received(sent, 2.0, 3.3), reference);
        sandbox.exits(status, &format!("{OFFLINE} {FILES}")).complains_of(cause);
    }
}

#[test]
fn the_mapping_that_fits_is_named() {
    let (prbs, eight) = (levels_of(&prbs15(2 * SYMBOLS), 2), random_levels(8, SYMBOLS, 1));
    let cases: [(_, &[u8], _); 5] = [
        (&prbs, &[0, 1, 3, 2], "Gray words in place of indices"),
        (&prbs, &[0, 3, 2, 1], "the bits of its Gray words are swapped"),
        (&prbs, &[0, 2, 1, 3], "the bits of its indices are swapped"),
        // This one does not correlate with the levels at all.
        (&random_levels(4, SYMBOLS, 1), &[1, 3, 0, 2], "another order"),
        (&eight, &[0, 1, 3, 2, 6, 7, 5, 4], "Gray words in place of indices"),
    ];
    for (sent, written, name) in cases {
        let sandbox = bench(&received(sent, 2.0, 3.3), sent);
        sandbox.write("sent.csv", lines(sent.iter().map(|&level| written[usize::from(level)])));
        let report = sandbox.json(&format!("{OFFLINE} {FILES}"));
        assert_clean(&report, SYMBOLS - TRAIN);
        warning(&report, name);
        let level = |symbol| written.iter().position(|&it| usize::from(it) == symbol);
        assert_eq!(report["mapping"], json!(Vec::from_iter((0..written.len()).map(level))));
    }
}
