//! What the whole link achieves, against theory and against the floating-point reference.

mod detectors;
pub mod foreign;
mod options;
mod updates;
