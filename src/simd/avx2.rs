//! The AVX2 path.

#![allow(unsafe_code)]

use std::arch::asm;
use std::arch::x86_64::*;
use std::mem::transmute;

use super::{Elements, Vectors, WIDTH};

/// Proof that the processor has AVX2, and the bit instructions that came with it.
#[derive(Clone, Copy, Debug)]
pub struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("popcnt");
        present.then_some(Self(()))
    }

    #[inline]
    pub fn run<R>(self, work: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,bmi2,popcnt")]
        fn enabled<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: `self` exists only where these features were detected.
        unsafe { enabled(work) }
    }
}

/// `_mm256_movemask_ps`, hidden from the compiler, which would merge two of them into five slower
/// instructions.
#[inline]
#[target_feature(enable = "avx2")]
fn sign_bits(a: __m256i) -> u8 {
    let bits: u32;
    // SAFETY: the instruction is part of AVX, reads one register and writes another.
    unsafe {
        asm!("vmovmskps {:e}, {}", lateout(reg) bits, in(ymm_reg) a, options(pure, nomem, nostack));
    }
    bits as u8
}

/// Defines methods whose bodies are intrinsics.
macro_rules! intrinsics {
    ($(fn $name:ident($($argument:ident: $type:ty),*) -> $output:ty $body:block)*) => {$(
        #[inline(always)]
        fn $name(self, $($argument: $type),*) -> $output {
            // SAFETY: `self` exists only where its features were detected. No body touches memory, and
            // each transmutes only between integer arrays and vectors, for which all bits are valid.
            unsafe { $body }
        }
    )*};
}
pub(super) use intrinsics;

impl Elements for Avx2 {
    type Vector = __m256i;

    intrinsics! {
        fn splat(value: i32) -> __m256i { _mm256_set1_epi32(value) }
        fn add(a: __m256i, b: __m256i) -> __m256i { _mm256_add_epi32(a, b) }
        fn sub(a: __m256i, b: __m256i) -> __m256i { _mm256_sub_epi32(a, b) }
        fn multiply(a: __m256i, b: __m256i) -> __m256i { _mm256_mullo_epi32(a, b) }
        fn and(a: __m256i, b: __m256i) -> __m256i { _mm256_and_si256(a, b) }
        fn or(a: __m256i, b: __m256i) -> __m256i { _mm256_or_si256(a, b) }
        fn xor(a: __m256i, b: __m256i) -> __m256i { _mm256_xor_si256(a, b) }
        fn min(a: __m256i, b: __m256i) -> __m256i { _mm256_min_epi32(a, b) }
        fn max(a: __m256i, b: __m256i) -> __m256i { _mm256_max_epi32(a, b) }
        fn shift_left(a: __m256i, counts: __m256i) -> __m256i { _mm256_sllv_epi32(a, counts) }
        fn shift_right(a: __m256i, counts: __m256i) -> __m256i { _mm256_srav_epi32(a, counts) }
        fn greater(a: __m256i, b: __m256i) -> __m256i { _mm256_cmpgt_epi32(a, b) }
        fn equal(a: __m256i, b: __m256i) -> __m256i { _mm256_cmpeq_epi32(a, b) }
        fn add_halves(a: __m256i, b: __m256i) -> __m256i {
            let crossed = _mm256_permute2x128_si256::<0x21>(a, b);
            _mm256_add_epi32(_mm256_blend_epi32::<0xf0>(a, b), crossed)
        }
        fn dot_halves(a: __m256i, b: __m256i) -> __m256i { _mm256_madd_epi16(a, b) }
        fn look_up(table: __m256i, indices: __m256i) -> __m256i {
            _mm256_permutevar8x32_epi32(table, indices)
        }
    }
}

impl Vectors for Avx2 {
    intrinsics! {
        fn load(values: &[i32; WIDTH]) -> __m256i { transmute::<[i32; WIDTH], __m256i>(*values) }
        fn array(a: __m256i) -> [i32; WIDTH] { transmute::<__m256i, [i32; WIDTH]>(a) }
        fn pairs(a: __m256i) -> [i32; WIDTH / 2] {
            let (low, high) = (_mm256_castsi256_si128(a), _mm256_extracti128_si256::<1>(a));
            transmute::<__m128i, [i32; WIDTH / 2]>(_mm_packs_epi32(low, high))
        }
        fn signs(a: __m256i) -> u8 { _mm256_movemask_ps(_mm256_castsi256_ps(a)) as u8 }
        fn signs_of_two(a: [__m256i; 2]) -> [u8; 2] { [sign_bits(a[0]), sign_bits(a[1])] }
        fn sum(a: __m256i) -> i32 {
            let four = _mm_add_epi32(_mm256_castsi256_si128(a), _mm256_extracti128_si256::<1>(a));
            let two = _mm_add_epi32(four, _mm_unpackhi_epi64(four, four));
            _mm_cvtsi128_si32(_mm_add_epi32(two, _mm_shuffle_epi32::<1>(two)))
        }
    }
}
