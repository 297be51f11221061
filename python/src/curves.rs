//! Tessellating curves, whose control points are the rows of one array.

use crate::errors::{Measured, exception, measured, wrong};
use crate::options::Options;
use crate::process::{check_backend, engine, run};
use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyUntypedArrayMethods, ToPyArray};
use pyo3::prelude::*;
use respline::{Curve, Curves, Engine, Error, Polylines, Tessellate};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Bezier,
    Lines { closed: bool },
    CatmullRom { alpha: f64, closed: bool },
    Natural { closed: bool },
    BSpline { closed: bool },
}

impl Kind {
    fn of(options: &Options) -> PyResult<Self> {
        let closed = options.get("closed")?;
        Ok(match options.get::<String>("kind")?.as_str() {
            "bezier" if closed => return Err(wrong("a Bézier curve cannot be closed")),
            "bezier" => Self::Bezier,
            "lines" => Self::Lines { closed },
            "catmull-rom" => Self::CatmullRom { alpha: options.get("alpha")?, closed },
            "natural" => Self::Natural { closed },
            "b-spline" => Self::BSpline { closed },
            other => {
                return Err(wrong(format!(
                    "unknown kind '{other}'; use bezier, lines, catmull-rom, natural or b-spline"
                )));
            }
        })
    }

    fn curve<const D: usize>(
        self,
        points: &[[f64; D]],
        weights: Option<&[f64]>,
    ) -> respline::Result<Curve> {
        match (self, weights) {
            (Self::Bezier, None) => Curve::bezier(points),
            (Self::Bezier, Some(weights)) => Curve::rational_bezier(points, weights),
            (_, Some(_)) => Err(Error::Invalid("only the kind 'bezier' takes weights".into())),
            (Self::Lines { closed: true }, _) => Curve::lines(points).map(Curve::close),
            (Self::Lines { .. }, _) => Curve::lines(points),
            (Self::CatmullRom { alpha, closed }, _) => Curve::catmull_rom(points, alpha, closed),
            (Self::Natural { closed }, _) => Curve::natural(points, closed),
            (Self::BSpline { closed }, _) => Curve::b_spline(points, closed),
        }
    }

    /// `counts` has each curve's number of points.
    fn curves<const D: usize>(
        self,
        coordinates: &[f64],
        counts: &[usize],
        mut weights: Option<&[f64]>,
    ) -> respline::Result<Curves> {
        let (mut curves, mut points) = (Curves::new(), coordinates.as_chunks::<D>().0);
        if self == Self::Bezier && weights.is_none() && counts.iter().all(|count| *count == 4) {
            return curves.push_cubics(points.as_chunks().0).map(|()| curves);
        }
        for (index, count) in counts.iter().enumerate() {
            let own_weights = weights.as_mut().and_then(|weights| weights.split_off(..*count));
            let curve = self.curve(points.split_off(..*count).unwrap_or_default(), own_weights);
            curves.push(&curve.map_err(|error| Error::Invalid(format!("curve {index}: {error}")))?);
        }
        Ok(curves)
    }
}

fn rule(options: &Options) -> PyResult<Tessellate> {
    let given = [
        options.get::<Option<f64>>("tolerance")?.map(Tessellate::tolerance),
        options.get::<Option<u32>>("segments")?.map(Tessellate::segments),
        options.get::<Option<u32>>("steps")?.map(Tessellate::steps),
        options.get::<Option<f64>>("spacing")?.map(Tessellate::spacing),
        options.get::<Option<f64>>("pitch")?.map(Tessellate::pitch),
    ];
    let mut given = given.into_iter().flatten();
    let rule = given.next().unwrap_or(Tessellate::tolerance(0.25)).compact(options.get("compact")?);
    if given.next().is_some() {
        return Err(wrong("give only one of tolerance, segments, steps, spacing and pitch"));
    }
    rule.check().map(|()| rule).map_err(exception)
}

/// The control points, how many each curve has, and any weights.
#[derive(FromPyObject)]
pub struct Control<'py>(
    PyReadonlyArray2<'py, f64>,
    PyReadonlyArray1<'py, usize>,
    Option<PyReadonlyArray1<'py, f64>>,
);

/// Tessellates, and gives what `then` makes of that.
fn with_polylines<T: Send>(
    options: &Options,
    Control(points, counts, weights): Control,
    then: impl FnOnce(&Engine, &Curves, &Tessellate, Polylines) -> respline::Result<T> + Send,
) -> PyResult<T> {
    let (kind, rule, engine) = (Kind::of(options)?, rule(options)?, engine(options)?);
    let curves = if points.shape()[1] == 2 { Kind::curves::<2> } else { Kind::curves::<3> };
    let (coordinates, counts) = (points.as_slice()?, counts.as_slice()?);
    let weights = weights.as_ref().map(|weights| weights.as_slice()).transpose()?;
    run(options.py(), || {
        let curves = curves(kind, coordinates, counts, weights)?;
        then(&engine, &curves, &rule, engine.tessellate(&curves, &rule)?)
    })
}

#[pyfunction]
pub fn check_tessellate(options: Options) -> PyResult<()> {
    Kind::of(&options).and(rule(&options)).and(check_backend(&options))
}

type Array<'py, T> = Bound<'py, PyArray1<T>>;

/// The vertices' coordinates, and the offsets.
#[pyfunction]
pub fn tessellate<'py>(
    options: Options<'py>,
    control: Control,
) -> PyResult<(Array<'py, f32>, Array<'py, u32>)> {
    let polylines = with_polylines(&options, control, |_, _, _, polylines| Ok(polylines))?;
    let py = options.py();
    Ok((polylines.coordinates().to_pyarray(py), polylines.offsets().to_pyarray(py)))
}

#[pyfunction]
pub fn compare_tessellated(options: Options, control: Control) -> PyResult<Measured> {
    with_polylines(&options, control, |engine, curves, rule, polylines| {
        Ok(measured([engine.compare_polylines(curves, rule, &polylines)?]))
    })
}
