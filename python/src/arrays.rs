//! Signals as bytes, which NumPy then views without a copy.

use pyo3::prelude::*;
use pyo3::types::PyByteArray;

pub type Array<'py> = Bound<'py, PyByteArray>;

/// The `values`, each as `to_bytes` gives it.
pub fn of<'py, T: Copy, const SIZE: usize>(
    py: Python<'py>,
    values: &[T],
    to_bytes: impl Fn(T) -> [u8; SIZE],
) -> PyResult<Array<'py>> {
    PyByteArray::new_with(py, values.len() * SIZE, |bytes| {
        let (slots, _) = bytes.as_chunks_mut::<SIZE>();
        slots.iter_mut().zip(values).for_each(|(slot, &value)| *slot = to_bytes(value));
        Ok(())
    })
}
