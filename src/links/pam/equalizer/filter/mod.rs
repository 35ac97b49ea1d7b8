//! The feed-forward filter: re-allocation, any Volterra terms, and the parallel FIR filter.

pub mod model;
pub mod rtl;
