//! The PAM link.

pub mod back_end;
pub mod ber;
pub mod cosim;
pub mod decode;
pub mod design;
pub mod detector;
pub mod equalizer;
pub mod frame;
pub mod front_end;
pub mod keys;
pub mod line;
pub mod plan;
pub mod receiver;
pub mod reference;
pub mod run_time_registers;
pub mod signals;
pub mod soundness;
pub mod sync;
#[cfg(test)]
mod tests;
pub mod timing;
pub mod tx;

pub use design::PamDesign;
