//! Vector instructions, chosen at run time. Every path gives the same bits.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod doubles;
#[cfg(target_arch = "x86_64")]
#[cfg(test)]
mod tests;
mod vectors;

use std::sync::LazyLock;

pub use doubles::{Doubles, Twice};
pub use vectors::{Elements, Portable, Vectors, WIDTH};

use crate::error::{Error, Result};

/// The environment variable that forces a path.
const VARIABLE: &str = "DEEPLANE_SIMD";

#[cfg(target_arch = "x86_64")]
type Intrinsics = avx2::Avx2;
#[cfg(not(target_arch = "x86_64"))]
type Intrinsics = std::convert::Infallible;

/// Ends a pass of a loop whose body should become vectors by itself. Without it the compiler may
/// take several passes side by side, and gather their values slowly.
#[inline(always)]
pub fn end_pass() {
    std::hint::black_box(());
}

/// A set of instructions that this processor has.
#[derive(Clone, Copy, Debug)]
pub enum Path {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(avx512::Avx512),
}

impl Path {
    /// The paths that this processor supports, the fastest last.
    pub fn available() -> Vec<Self> {
        let paths = [
            Some(Self::Portable),
            #[cfg(target_arch = "x86_64")]
            avx2::Avx2::detect().map(Self::Avx2),
            #[cfg(target_arch = "x86_64")]
            avx512::Avx512::detect().map(Self::Avx512),
        ];
        paths.into_iter().flatten().collect()
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
        }
    }

    /// The intrinsics that this path runs kernels with, if it has any.
    pub fn intrinsics(self) -> Option<Intrinsics> {
        match self {
            Self::Portable => None,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(avx2) => Some(avx2),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(avx512) => Some(avx512.narrow()),
        }
    }

    /// The path that the environment names, or else the fastest.
    pub fn requested() -> Result<Self> {
        let name = std::env::var_os(VARIABLE).unwrap_or_default();
        let paths = Self::available();
        let fits = |path: &&Self| name.is_empty() || name.eq_ignore_ascii_case(path.name());
        paths.iter().rfind(fits).copied().ok_or_else(|| {
            let names: Vec<_> = paths.iter().map(|path| path.name()).collect();
            Error::input(
                format!("{VARIABLE} is `{}`, which is no path of this processor", name.display()),
                format!("unset it, or set it to {}", names.join(" or ")),
            )
        })
    }

    /// The path of this process. The command line has refused a bad request by now.
    pub fn chosen() -> Self {
        static CHOSEN: LazyLock<Path> =
            LazyLock::new(|| Path::requested().unwrap_or(Path::Portable));
        *CHOSEN
    }

    /// Runs `work` as compiled for this path. That reaches as far as the code is inlined, so mark
    /// the closure, and the loops that it calls, `#[inline(always)]`.
    #[inline]
    pub fn run<R>(self, work: impl FnOnce() -> R) -> R {
        match self {
            Self::Portable => work(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(avx2) => avx2.run(work),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(avx512) => avx512.run(work),
        }
    }
}
