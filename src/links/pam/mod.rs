//! The PAM link: a deeply parallel receiver with an LMS equaliser, and its transmitter.
//!
//! Each block has a folder: `mod.rs` has its parameters, formats and latency, `model.rs` its golden
//! model, `rtl.rs` its hardware, and any `fast.rs` its fast model, which takes batches of words. A
//! model's `step` gives a word's results at once, and models only the delays of feedback loops. The
//! RTL gives the same results a fixed number of enabled clocks later.

pub mod back_end;
pub mod ber;
pub mod board;
pub mod cosim;
mod decode;
mod design;
pub mod detector;
mod engines;
pub mod equalizer;
mod explore;
pub mod frame;
pub mod framing;
pub mod front_end;
pub mod keys;
pub mod line;
mod link;
mod plan;
pub mod precoding;
pub mod receiver;
pub mod reference;
pub mod released;
mod run_time_registers;
mod signals;
mod soundness;
mod steps;
pub mod sync;
#[cfg(test)]
mod tests;
pub mod timing;
pub mod tx;

pub use design::PamDesign;
pub use frame::Frame;
pub use keys::PamSpec;
pub use receiver::Receiver;
pub use run_time_registers::RunTimeRegisters;
pub use sync::frame_control::model::Schedule;
