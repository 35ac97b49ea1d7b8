//! What the whole link achieves, against theory and against the floating-point reference.

mod options;
mod updates;
