//! Published results, recomputed: one file each.

pub mod bjorck;
pub mod burst;
pub mod crosstalk;
pub mod detectors;
pub mod entropy_loading;
pub mod feedback;
pub mod jitter_tolerance;
pub mod latency;
pub mod oversampling;
pub mod sensitivity;
pub mod theory;
pub mod trellis_shaping;
