//! The Schalkwijk-Kailath link, `core: feedback`: coding with a return channel.

mod ber;
pub mod cores;
mod cosim;
mod decoder;
mod encoder;
mod keys;
mod line;
mod link;
mod plan;
pub mod reference;
mod scheme;
mod soundness;

pub use link::SkDesign;
