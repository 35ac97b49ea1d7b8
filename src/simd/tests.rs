//! Each intrinsic against its portable twin.

use proptest::prelude::*;

use super::avx2::Avx2;
use super::avx512::Avx512;
use super::{Doubles, Portable, Twice, Vectors, WIDTH};
use crate::testing::seeded;

type Groups = [[i32; WIDTH]; 2];

fn every_operation<S: Doubles>(s: S, a: Groups, b: Groups) -> Vec<i32> {
    let (first, a, b) = (a[0][0], s.load(&a), s.load(&b));
    let counts = s.and(b, s.splat(31));
    let arithmetic = [S::add, S::sub, S::multiply, S::min, S::max, S::add_halves, S::dot_halves];
    let logic = [S::and, S::or, S::xor, S::greater, S::equal, S::look_up];
    let binary = arithmetic.into_iter().chain(logic).map(|operation| operation(s, a, b));
    let others = [s.splat(first), s.shift_left(a, counts), s.shift_right(a, counts)];
    let (narrow, [_, second]) = (s.narrow(), s.split(a));
    (binary.chain(others))
        .flat_map(|vector| s.arrays(vector).concat())
        .chain(s.signs(a).map(i32::from))
        .chain(narrow.pairs(second))
        .chain([narrow.sum(second), narrow.signs(second).into()])
        .collect()
}

fn groups() -> impl Strategy<Value = Groups> {
    let rails = vec![i32::MIN, i32::MAX, -1, 0, -0x8000, 0x7fff, -0x7fff_8000];
    let element = prop_oneof![any::<i32>(), -40_000..40_000, prop::sample::select(rails)];
    prop::array::uniform(prop::array::uniform(element))
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn each_operation_equals_its_portable_version(a in groups(), b in groups()) {
        let portable = every_operation(Twice(Portable), a, b);
        if let Some(avx2) = Avx2::detect() {
            prop_assert_eq!(&every_operation(Twice(avx2), a, b), &portable);
        }
        if let Some(avx512) = Avx512::detect() {
            prop_assert_eq!(&every_operation(avx512, a, b), &portable);
        }
    }
}
