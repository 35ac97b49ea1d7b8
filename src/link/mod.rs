//! What lies between a transmitter's symbols and a receiver's ADC codes.
//!
//! ```text
//! DAC -> low-pass -> echoes -> modulator -> fibre -> optical filter -> photodiode
//!                                      neighbours ----^                    |
//! ADC <- white noise <- swing <- sampling clock <- coupling <- low-pass <--'
//! ```
//!
//! Only `plan` and `pattern` know of PAM, and `multicarrier` of DMT. To the rest, the signal is a `Waveform`.

mod aperture;
mod chain;
mod channel;
mod clock;
pub mod coherent;
mod coupling;
mod duplex;
mod echoes;
mod fiber;
mod filter;
mod gaussian;
mod kernel;
mod line;
mod lowpass;
mod modulator;
mod multicarrier;
mod optical_filter;
mod optics;
mod pattern;
mod photodiode;
mod plan;
mod sampler;
mod test_channel;
#[cfg(test)]
mod tests;
mod waveform;

pub use channel::{Channel, Strength, quantize};
pub use duplex::Way;
pub use kernel::Kernel;
pub use pattern::Link;
pub use plan::Plan;
pub use test_channel::TestChannel;

/// The same numbers for a seed on every platform.
type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// One step of a link. Its output does not depend on how its input is cut.
trait Stage: Send {
    /// Takes `input`, and appends the output that it completes.
    fn push(&mut self, input: &[f64], output: &mut Vec<f64>);
}
