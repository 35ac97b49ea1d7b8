//! Fixed-point arithmetic whose formats are chosen at run time.
//!
//! A number is a raw integer; its [`Format`] says which integers may occur and where the binary
//! point lies. The model and the RTL read the same formats and do their own arithmetic.

mod delay;
mod format;
mod ratio;
mod rounding;
mod tape;

pub use delay::Delay;
pub use format::Format;
pub use ratio::Ratio;
pub use rounding::{Overflow, Rounding};
pub use tape::Tape;

/// The smallest `k` for which `2^k >= count`.
pub fn ceil_log2(count: usize) -> u32 {
    count.next_power_of_two().ilog2()
}
