//! What lies between a transmitter's symbols and a receiver's ADC codes.
//!
//! ```text
//! DAC -> low-pass -> ISI ----> modulator -> fibre -> optical filter -> bursts -> photodiode
//!                                      neighbours ----^                              |
//! ADC <- white noise <- swing <- sampling clock <- coupling <- low-pass <------------'
//! ```
//!
//! It is independent of the modulation: it sees any link's signal as a [`Waveform`].

mod aperture;
mod bursts;
mod chain;
mod clock;
pub mod coherent;
mod colored_noise;
mod coupling;
mod fiber;
mod filter;
mod gaussian;
mod impulse_response;
mod kernel;
pub mod keys;
mod line;
mod lowpass;
mod modulator;
mod optical_filter;
mod optics;
mod photodiode;
mod sampler;
mod test_channel;
#[cfg(test)]
mod tests;
pub mod touchstone;
mod waveform;
mod whole;

pub use bursts::Frames;
pub use colored_noise::{autocorrelation, symbol_mean_power};
pub use gaussian::Gaussian;
pub use impulse_response::scaled;
pub use kernel::Kernel;
pub use keys::ChannelSpec;
pub use line::measured;
pub use sampler::dot;
pub use test_channel::TestChannel;
pub use waveform::{Source, Waveform};
pub use whole::{Channel, Strength, quantize, quantize_from};

/// The same numbers for a seed on every platform.
pub type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// One stage of the channel. Its output does not depend on how its input is split into blocks.
trait Stage: Send {
    /// Takes `input`, and appends the output that it completes.
    fn push(&mut self, input: &[f64], output: &mut Vec<f64>);
}
