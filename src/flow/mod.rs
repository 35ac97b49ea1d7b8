//! The flows.

pub mod ber;
pub mod cosim;
pub mod generate;
pub mod soundness;
pub mod synth;
