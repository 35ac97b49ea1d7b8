//! The feed-forward filter: the folded taps, the parallel FIR filter, and any Volterra terms.

pub mod model;
pub mod rtl;
