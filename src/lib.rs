//! deeplane turns a short YAML design into synthesizable Verilog for a low-latency, deeply
//! parallel optical receiver, and proves it bit-exact against a golden model.
//!
//! This library does what the `deeplane` command does. Everything starts from a [`Design`]:
//!
//! | To | Call |
//! |---|---|
//! | Load or change a design | [`Design::load`], [`Design::parse`], [`Design::with`] |
//! | Write its Verilog | [`Design::generate`] |
//! | Check that against the model | [`Design::cosim`] |
//! | Estimate its area | [`Design::estimate`] |
//! | Measure BER curves | [`Design::ber`], [`Design::ber_sweep`] |
//! | Make a waveform for a generator | [`Design::tx`] |
//! | Decode a lab capture | [`Capture::open`], [`Design::decode`] |
//! | Find the smallest receiver for it | [`Design::explore`] |
//! | Step the receiver's model | [`Design::model`] |
//! | Stop any of these early | [`Interrupt`] |
//! | Describe and test a block of your own | [`hdl`] |
//!
//! ```
//! let design = deeplane::Design::load("vc707", &["equalizer.taps=8"])?;
//! let folder = tempfile::tempdir().unwrap();
//! design.generate(folder.path())?;
//! println!("{} clocks from sample to bits", design.latency_cycles());
//! # Ok::<(), deeplane::Error>(())
//! ```

#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod bench;
mod board;
mod capture;
mod channel;
mod cleanup;
mod cli;
mod contract;
mod design;
mod dsp;
mod error;
mod fec;
mod files;
mod flow;
pub mod hdl;
mod interrupt;
mod keys;
mod links;
mod numeric;
mod registers;
mod report;
mod simd;
mod stats;
mod studies;
#[cfg(test)]
mod testing;
mod tools;
mod verilog;
mod warning;

pub use crate::capture::{Capture, Input, Selection};
#[doc(hidden)]
pub use crate::cli::main as run_command_line;
pub use crate::contract::Engine;
pub use crate::design::Design;
pub use crate::error::{Error, ErrorKind};
pub use crate::flow::estimate::Estimate;
pub use crate::flow::{ber, cosim, decode, explore, model, tx};
pub use crate::interrupt::Interrupt;
pub use crate::tools::Simulator;
pub use crate::warning::Warning;
