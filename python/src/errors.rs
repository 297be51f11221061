//! respline's errors and differences, in Python's terms.

use pyo3::PyErr;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use respline::{Difference, Error};

pub fn exception(error: Error) -> PyErr {
    let text = error.to_string();
    match error {
        Error::Invalid(_) | Error::TooLarge(_) | Error::Tolerance { .. } => {
            PyValueError::new_err(text.replace("--max-", "max_"))
        }
        Error::Io(error) => error.into(),
        _ => PyRuntimeError::new_err(text),
    }
}

pub fn wrong(cause: impl Into<String>) -> PyErr {
    PyValueError::new_err(cause.into())
}

/// The fields of Python's `Difference`.
pub type Measured = (f64, f64, bool);

/// The worst of them.
pub fn measured(differences: impl IntoIterator<Item = Difference>) -> Measured {
    let worst = differences.into_iter().reduce(Difference::worse);
    worst.map_or((0.0, 0.0, false), |worst| (worst.largest(), worst.bound(), worst.is_sampled()))
}
