//! Detectors.

pub mod dfe;
