//! Published results, recomputed: one file each.

pub mod crosstalk;
pub mod jitter_tolerance;
pub mod latency;
pub mod oversampling;
pub mod sensitivity;
pub mod theory;
