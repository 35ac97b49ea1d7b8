//! The native half of the Python package, on deeplane's public API alone.
//!
//! Options come in and results go out as JSON text, and signals as buffers. The package's Python
//! half, in `package/`, turns those into keyword arguments, attributes and NumPy arrays.

mod arrays;
mod calls;
mod capture;
mod design;
mod model;
mod options;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        calls::Error,
        capture::Capture,
        design::{Decoded, Design},
        model::Model,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
