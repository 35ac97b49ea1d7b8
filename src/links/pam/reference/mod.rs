//! The receiver as a textbook has it: floating point, one symbol at a time, no pipeline.
//!
//! It shows what the algorithm can reach, and so what fixed point and parallelism cost. It shares
//! with the blocks only the definition of the signal (alphabet, pulse, header and PRBS) and the
//! parameters of the equaliser and the timing loop.

pub mod counter;
pub mod demapper;
mod detector;
pub mod downsampler;
pub mod equalizer;
pub mod fir;
pub mod matched_filter;
pub mod normalizer;
mod receiver;
pub mod resampler;
pub mod sync;
pub mod timing;

#[cfg(test)]
mod tests;

pub use receiver::{Parameters, Receiver};

fn real<T: num_traits::Float>(value: f64) -> T {
    T::from(value).expect("every f64 rounds to a float")
}
