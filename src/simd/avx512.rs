//! The AVX-512 path. It has no intrinsics: it lets the compiler widen the loops that it runs.

#![allow(unsafe_code)]

use super::avx2::Avx2;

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

    /// The AVX2 token, for kernels in [`Vectors`](super::Vectors), which are 8 lanes wide.
    pub fn narrow(self) -> Avx2 {
        self.0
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
