//! The native half of the Python package. The Python half has made every array contiguous, and given it all its axes.

#![forbid(unsafe_code)]

mod curves;
mod errors;
mod images;
mod network;
mod options;
mod process;
mod signals;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::curves::{check_tessellate, compare_tessellated, tessellate};
    #[pymodule_export]
    use crate::images::{check_images, compare_images, output_size, run_images};
    #[pymodule_export]
    use crate::network::Network;
    #[pymodule_export]
    use crate::process::{adapters, describe_backend, set_threads};
    #[pymodule_export]
    use crate::signals::{check_resample, compare_resampled, resample};
}
