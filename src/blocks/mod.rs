//! The signal-processing blocks, one folder each.
//!
//! `mod.rs` holds a block's parameters, formats and latency, `model.rs` its golden model and
//! `rtl.rs` its hardware. The model and the RTL share the first and nothing else.
//!
//! A model's `step` takes one word and gives that same word's results at once; only a loop's lag
//! shows in it. The RTL gives the same results a fixed number of enabled clocks later.

pub mod bjorck;
pub mod cadence;
mod complex;
pub mod composer;
pub mod counter;
pub mod demapper;
pub mod detector;
pub mod downsampler;
pub mod equalizer;
pub mod excitation;
pub mod eye;
pub mod fft;
pub mod framer;
pub mod gearbox;
pub mod intake;
pub mod meter;
pub mod monitor;
pub mod normalizer;
pub mod one_tap;
pub mod packer;
pub mod pfir;
pub mod prbs;
pub mod precursor;
pub mod realloc;
pub mod reorder;
pub mod resampler;
pub mod retimer;
pub mod rs;
pub mod rs_decoder;
pub mod shaper;
pub mod sink;
pub mod sk;
pub mod sk_decoder;
pub mod sk_encoder;
pub mod source;
pub mod speculator;
pub mod sync;
pub mod tracker;
pub mod trellis;
pub mod trim;
pub mod volterra;

mod frame;
#[cfg(test)]
pub mod harness;
mod pace;
mod pam;
mod srrc;
mod tuning;

pub use frame::Frame;
pub use pace::Pace;
pub use pam::Pam;
pub use srrc::Srrc;
pub use tuning::Tuning;
