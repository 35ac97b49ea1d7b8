//! What lies between a transmitter's symbols and a receiver's ADC codes.
//!
//! ```text
//! DAC -> low-pass -> echoes -> modulator -> fibre -> optical filter -> photodiode
//!                                      neighbours ----^                    |
//! ADC <- white noise <- swing <- sampling clock <- coupling <- low-pass <--'
//! ```
//!
//! It knows no modulation: to it, a link's signal is a [`Waveform`].

mod aperture;
mod chain;
mod clock;
pub mod coherent;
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
mod waveform;
mod whole;

pub use gaussian::Gaussian;
pub use kernel::Kernel;
pub use keys::ChannelSpec;
pub use test_channel::TestChannel;
pub use waveform::{Source, Waveform};
pub use whole::{Channel, Strength, quantize};

/// The same numbers for a seed on every platform.
pub type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// One step of a link. Its output does not depend on how its input is cut.
trait Stage: Send {
    /// Takes `input`, and appends the output that it completes.
    fn push(&mut self, input: &[f64], output: &mut Vec<f64>);
}
