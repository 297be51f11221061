//! Resampling arrays of N×frames×channels, none of which is 0.

use crate::errors::{Measured, measured, wrong};
use crate::options::Options;
use crate::process::{check_backend, engine, run};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray3, PyUntypedArrayMethods};
use pyo3::prelude::*;
use respline::{Resample, Signal};

fn job(options: &Options) -> PyResult<Resample> {
    let resample = match (
        options.get::<Option<f64>>("scale")?,
        options.get::<Option<[u32; 2]>>("rates")?,
        options.get("frames")?,
    ) {
        (Some(scale), None, None) => Resample::factor(scale),
        (None, Some([from, to]), None) => Resample::rates(from, to),
        (None, None, Some(frames)) => Resample::frames(frames),
        _ => return Err(wrong("give one of scale, rates and frames")),
    };
    let resample = resample.kernel(options.word("kernel")?.unwrap_or_default());
    Ok(resample.edge(options.word("edge")?.unwrap_or_default()))
}

/// The samples of each signal.
fn rows<'a>(array: &'a PyReadonlyArray3<f32>) -> PyResult<Vec<&'a [f32]>> {
    Ok(array.as_slice()?.chunks(array.shape()[1] * array.shape()[2]).collect())
}

#[pyfunction]
pub fn check_resample(options: Options) -> PyResult<()> {
    job(&options).and(check_backend(&options))
}

#[pyfunction]
pub fn resample<'py>(
    options: Options<'py>,
    signals: PyReadonlyArray3<f32>,
) -> PyResult<Vec<Bound<'py, PyArray1<f32>>>> {
    let (job, engine) = (job(&options)?, engine(&options)?);
    let (rows, channels) = (rows(&signals)?, signals.shape()[2]);
    let results = run(options.py(), || {
        let signals = rows.iter().map(|samples| Signal::interleaved(samples, channels));
        engine.resample_batch(&signals.collect::<respline::Result<Vec<_>>>()?, &job)
    })?;
    Ok(results.into_iter().map(|samples| samples.into_pyarray(options.py())).collect())
}

#[pyfunction]
pub fn compare_resampled(
    options: Options,
    signals: PyReadonlyArray3<f32>,
    results: PyReadonlyArray3<f32>,
) -> PyResult<Measured> {
    let (job, engine) = (job(&options)?, engine(&options)?);
    let (pairs, channels) = (rows(&signals)?.into_iter().zip(rows(&results)?), signals.shape()[2]);
    run(options.py(), || {
        let each = pairs.map(|(samples, result)| {
            engine.compare_resampled(Signal::interleaved(samples, channels)?, &job, result)
        });
        each.collect::<respline::Result<Vec<_>>>().map(measured)
    })
}
