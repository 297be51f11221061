//! Reading the fields of one of the Python half's classes of options.

use crate::errors::{exception, wrong};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use respline::Error;
use std::str::FromStr;

#[derive(FromPyObject)]
pub struct Options<'py>(Bound<'py, PyAny>);

impl<'py> Options<'py> {
    pub fn py(&self) -> Python<'py> {
        self.0.py()
    }

    pub fn has(&self, name: &str) -> PyResult<bool> {
        self.0.hasattr(name)
    }

    pub fn get<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<T> {
        let value = self.0.getattr(name)?;
        value.extract().map_err(|error: T::Error| {
            let error: PyErr = error.into();
            let text = format!("{name}={value:?}: {}", error.value(self.py()));
            let is_of_type = error.is_instance_of::<PyTypeError>(self.py());
            if is_of_type { PyTypeError::new_err(text) } else { wrong(text) }
        })
    }

    /// One of the command's words, or None.
    pub fn word<T: FromStr<Err = Error>>(&self, name: &str) -> PyResult<Option<T>> {
        self.get::<Option<String>>(name)?.map(|word| word.parse().map_err(exception)).transpose()
    }
}
