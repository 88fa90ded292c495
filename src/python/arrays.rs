//! NumPy arrays to and from slices, through the buffer protocol, which ties us to no NumPy version.

use pyo3::buffer::{Element, PyBuffer};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyByteArray;

pub(super) type Array = Py<PyAny>;

fn of_bytes(py: Python<'_>, bytes: &[u8], kind: &str) -> PyResult<Array> {
    static FROM_BUFFER: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let from_buffer = FROM_BUFFER.import(py, "numpy", "frombuffer")?;
    Ok(from_buffer.call1((PyByteArray::new(py, bytes), kind))?.unbind())
}

pub(super) fn floats(py: Python<'_>, numbers: &[f64]) -> PyResult<Array> {
    of_bytes(py, bytemuck::cast_slice(numbers), "float64")
}

pub(super) fn integers(py: Python<'_>, numbers: &[i64]) -> PyResult<Array> {
    of_bytes(py, bytemuck::cast_slice(numbers), "int64")
}

/// In row-major order. An array of another type is an error.
pub(super) fn read<T: Element>(array: &Bound<'_, PyAny>) -> PyResult<Vec<T>> {
    // An array that came over a network may not be aligned, and a copy is.
    let buffer = PyBuffer::<T>::get(array).or_else(|_| PyBuffer::get(&array.call_method0("copy")?));
    buffer?.to_vec(array.py())
}
