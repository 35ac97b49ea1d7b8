use proptest::prelude::*;
use proptest::sample::subsequence;

use super::*;
use crate::testing::seeded;

fn encoded(data: &[u8]) -> [u8; LENGTH] {
    [data, &codeword::parity(data.iter().copied())].concat().try_into().unwrap()
}

fn data() -> impl Strategy<Value = Vec<u8>> {
    prop::collection::vec(any::<u8>(), DATA)
}

fn errors(count: std::ops::RangeInclusive<usize>) -> impl Strategy<Value = Vec<(usize, u8)>> {
    let values = prop::collection::vec(1..=255_u8, *count.end());
    (subsequence((0..LENGTH).collect::<Vec<_>>(), count), values)
        .prop_map(|(places, values)| places.into_iter().zip(values).collect())
}

fn spoiled(mut word: [u8; LENGTH], errors: &[(usize, u8)]) -> [u8; LENGTH] {
    errors.iter().for_each(|&(place, value)| word[place] ^= value);
    word
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn codewords_equal_those_of_another_library(data in data()) {
        prop_assert_eq!(&encoded(&data)[..], &reed_solomon::Encoder::new(PARITY).encode(&data)[..]);
    }

    #[test]
    fn up_to_eight_wrong_bytes_are_corrected(data in data(), errors in errors(0..=8)) {
        let mut received = spoiled(encoded(&data), &errors);
        prop_assert_eq!(codeword::correct(&mut received), Some(errors.len()));
        prop_assert_eq!(received, encoded(&data));
    }

    #[test]
    fn more_are_left_as_they_came(data in data(), errors in errors(9..=40)) {
        let mut received = spoiled(encoded(&data), &errors);
        prop_assert_eq!(codeword::correct(&mut received), None);
        prop_assert_eq!(received, spoiled(encoded(&data), &errors));
    }
}

#[test]
fn interleaving_corrects_a_burst_of_eight_words() {
    for code in [Code::covering(8, 1), Code::covering(9, 2), Code::covering(5, 3)] {
        let data: Vec<u8> =
            (0..code.data()).map(|at| (at * at / 7 % (1 << code.bits)) as u8).collect();
        let mut block = data.clone();
        code.encode(&mut block);
        assert_eq!(block.len(), code.block());
        block[3 * code.lanes..11 * code.lanes].iter_mut().for_each(|symbol| *symbol ^= 1);
        assert_eq!(code.correct(&mut block), vec![Some(8); code.depth()]);
        assert_eq!(block, data);
    }
}

#[test]
fn the_field_s_tables_agree_with_long_multiplication() {
    let long = |a: u8, b: u8| {
        let doubled = |x: u8| (x << 1) ^ if x >= 0x80 { 0x1D } else { 0 };
        (0..8).rev().fold(0, |sum, bit| doubled(sum) ^ (a * (b >> bit & 1)))
    };
    for a in 0..=255 {
        assert!((0..=255).all(|b| field::product(a, b) == long(a, b)), "{a}");
        assert_eq!(long(a, field::inverse(a)), u8::from(a != 0));
    }
}
