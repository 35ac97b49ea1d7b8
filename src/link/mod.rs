//! What lies between a transmitter's symbols and a receiver's ADC codes.

mod channel;
mod clock;
mod kernel;
mod pattern;
mod plan;
mod sampler;
mod test_channel;
mod waveform;

pub use channel::{Channel, Strength, quantize};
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
