//! What the whole link achieves, against theory and against the floating-point reference.

mod detectors;
mod options;
mod updates;
