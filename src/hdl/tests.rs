//! The builder against plain Rust arithmetic, and its faults.

mod arithmetic;
mod faults;
mod random;
