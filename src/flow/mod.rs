//! The flows: what can be done with a design of any link. None of them names a link.

pub mod ber;
pub mod cosim;
pub mod decode;
pub mod estimate;
pub mod explore;
pub mod generate;
pub mod model;
pub mod synth;
pub mod tx;
