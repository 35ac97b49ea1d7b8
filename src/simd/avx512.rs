//! The AVX-512 path. It takes two vectors at once, and lets the compiler widen the loops that it runs.

#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::avx2::{Avx2, intrinsics};
use super::{Doubles, Elements};

/// Proof that the processor has AVX-512, for elements of every size and vectors of every length.
#[derive(Clone, Copy, Debug)]
pub struct Avx512(Avx2);

impl Avx512 {
    pub fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl");
        Avx2::detect().filter(|_| present).map(Self)
    }

    #[inline]
    pub fn run<R>(self, work: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi2,popcnt")]
        fn enabled<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: `self` exists only where these features were detected.
        unsafe { enabled(work) }
    }
}

impl Elements for Avx512 {
    type Vector = __m512i;

    intrinsics! {
        fn splat(value: i32) -> __m512i { _mm512_set1_epi32(value) }
        fn add(a: __m512i, b: __m512i) -> __m512i { _mm512_add_epi32(a, b) }
        fn sub(a: __m512i, b: __m512i) -> __m512i { _mm512_sub_epi32(a, b) }
        fn multiply(a: __m512i, b: __m512i) -> __m512i { _mm512_mullo_epi32(a, b) }
        fn and(a: __m512i, b: __m512i) -> __m512i { _mm512_and_si512(a, b) }
        fn or(a: __m512i, b: __m512i) -> __m512i { _mm512_or_si512(a, b) }
        fn xor(a: __m512i, b: __m512i) -> __m512i { _mm512_xor_si512(a, b) }
        fn min(a: __m512i, b: __m512i) -> __m512i { _mm512_min_epi32(a, b) }
        fn max(a: __m512i, b: __m512i) -> __m512i { _mm512_max_epi32(a, b) }
        fn shift_left(a: __m512i, counts: __m512i) -> __m512i { _mm512_sllv_epi32(a, counts) }
        fn shift_right(a: __m512i, counts: __m512i) -> __m512i { _mm512_srav_epi32(a, counts) }
        fn greater(a: __m512i, b: __m512i) -> __m512i {
            _mm512_movm_epi32(_mm512_cmpgt_epi32_mask(a, b))
        }
        fn equal(a: __m512i, b: __m512i) -> __m512i {
            _mm512_movm_epi32(_mm512_cmpeq_epi32_mask(a, b))
        }
        fn add_halves(a: __m512i, b: __m512i) -> __m512i {
            let crossed = _mm512_permutex2var_epi64(a, _mm512_setr_epi64(2, 3, 8, 9, 6, 7, 12, 13), b);
            _mm512_add_epi32(_mm512_mask_blend_epi32(0xf0f0, a, b), crossed)
        }
        fn dot_halves(a: __m512i, b: __m512i) -> __m512i { _mm512_madd_epi16(a, b) }
        fn look_up(table: __m512i, indices: __m512i) -> __m512i {
            let groups = _mm512_maskz_set1_epi32(0xff00, 8);
            let places = _mm512_or_si512(_mm512_and_si512(indices, _mm512_set1_epi32(7)), groups);
            _mm512_permutexvar_epi32(places, table)
        }
    }
}

impl Doubles for Avx512 {
    type Narrow = Avx2;

    #[inline(always)]
    fn narrow(self) -> Avx2 {
        self.0
    }

    intrinsics! {
        fn join(groups: [__m256i; 2]) -> __m512i {
            _mm512_inserti64x4::<1>(_mm512_castsi256_si512(groups[0]), groups[1])
        }
        fn split(a: __m512i) -> [__m256i; 2] {
            [_mm512_castsi512_si256(a), _mm512_extracti64x4_epi64::<1>(a)]
        }
        fn signs(a: __m512i) -> [u8; 2] { _mm512_movepi32_mask(a).to_le_bytes() }
    }
}
