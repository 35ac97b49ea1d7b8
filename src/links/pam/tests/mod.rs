//! What the whole link achieves, against theory and against the floating-point reference.

mod accuracy;
mod options;
mod tracking_reference;
mod updates;
