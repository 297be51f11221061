//! A network from a file's bytes.

use crate::process::run;
use pyo3::prelude::*;

#[pyclass(frozen, module = "respline._native")]
pub struct Network(pub respline::Network);

#[pymethods]
impl Network {
    /// With `bin`, `file` is ncnn's `.param`.
    #[new]
    #[pyo3(signature = (file, bin = None))]
    fn new(py: Python, file: &[u8], bin: Option<&[u8]>) -> PyResult<Self> {
        let read = || match bin {
            Some(bin) => respline::Network::from_ncnn(file, bin),
            None => respline::Network::from_bytes(file),
        };
        run(py, read).map(Self)
    }

    #[getter]
    fn scale(&self) -> u32 {
        self.0.scale()
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }
}
