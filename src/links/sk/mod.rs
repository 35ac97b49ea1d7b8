//! The Schalkwijk-Kailath link.

pub mod ber;
pub mod cores;
pub mod cosim;
pub mod decoder;
pub mod encoder;
pub mod keys;
pub mod line;
pub mod reference;
pub mod scheme;
pub mod soundness;
