//! A file's curves, and their polylines.

use crate::{Affine, Curve, Curves, Difference, Engine, Error, Polylines, Result, Tessellate};

/// An SVG output's markup, with holes for the polylines.
#[derive(Clone, Debug, Default)]
pub(super) struct Markup {
    /// One for each curve.
    pub holes: Vec<Hole>,
    pub tail: String,
}

#[derive(Clone, Debug)]
pub(super) struct Hole {
    /// The markup between the polyline before and this one.
    pub before: String,
    /// The map into the space that its path is drawn in.
    pub map: Affine,
}

/// How far reading an SVG may have moved its curves.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ReadingError {
    /// By rounding to f32.
    pub rounding: f64,
    /// By making cubics of arcs.
    pub arcs: f64,
}

/// The curves of a JSON or SVG file.
///
/// ```no_run
/// use respline::{Backend, Engine, Limits, Tessellate, files::Drawing};
/// let drawing = Drawing::read("tiger.svg".as_ref(), &Limits::default())?;
/// let flat = drawing.tessellate(&Engine::new(Backend::Auto)?, &Tessellate::tolerance(0.25))?;
/// flat.write("tiger.json".as_ref(), false)?;
/// # Ok::<(), respline::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Drawing {
    pub(super) curves: Vec<Curve>,
    pub(super) warnings: Vec<String>,
    /// How an SVG painted its curves.
    pub(super) markup: Option<Markup>,
    pub(super) reading_error: ReadingError,
}

/// A [`Drawing`]'s polylines, each kept relative to an origin of its own.
#[derive(Debug)]
pub struct FlatDrawing<'a> {
    pub(super) drawing: &'a Drawing,
    options: Tessellate,
    origins: Vec<[f64; 3]>,
    curves: Curves,
    polylines: Polylines,
    warnings: Vec<String>,
}

/// A round origin near a curve that is far from 0. Appending points to a curve does not move it.
fn round_origin(curve: &Curve) -> [f64; 3] {
    curve.control_points()[0]
        .map(|x| if x.abs() < 4096.0 { 0.0 } else { (x / 64.0).round() * 64.0 })
}

/// The origin that leaves f32 the most precision.
fn middle(curve: &Curve) -> [f64; 3] {
    let along = |axis: usize| curve.control_points().iter().map(move |point| point[axis]);
    [0, 1, 2].map(|axis| {
        along(axis)
            .fold(f64::INFINITY, f64::min)
            .midpoint(along(axis).fold(f64::NEG_INFINITY, f64::max))
    })
}

impl Drawing {
    /// The curves. From an SVG, there is one for each subpath, in the pixels of its viewport.
    pub fn curves(&self) -> &[Curve] {
        &self.curves
    }

    /// What the file has that the curves leave out.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Takes what reading cost out of the tolerance, or warns where that is over half of it.
    fn allow_for_misreading(&self, options: &Tessellate) -> (Tessellate, Vec<String>) {
        let ReadingError { rounding, arcs } = self.reading_error;
        let Some(tolerance) = options.guaranteed_tolerance().filter(|_| rounding + arcs > 0.0)
        else {
            return (*options, Vec::new());
        };
        if rounding + arcs <= tolerance / 2.0 {
            return (options.with_tolerance(tolerance - rounding - arcs), Vec::new());
        }
        let cause =
            if arcs > rounding { "arcs are read as cubics" } else { "coordinates are read as f32" };
        let warning = format!(
            "SVG {cause}, which may move the drawing by {:.1e}; the tolerance holds for the curves as read",
            rounding + arcs
        );
        (*options, vec![warning])
    }

    /// Tessellates each curve relative to an origin near it, so that map coordinates keep a fine
    /// tolerance although vertices are f32.
    pub fn tessellate(&self, engine: &Engine, options: &Tessellate) -> Result<FlatDrawing<'_>> {
        let (options, warnings) = &self.allow_for_misreading(options);
        let attempt = |origin_of: fn(&Curve) -> [f64; 3]| {
            // Adding the origin back rounds too, in f64. One that f32 could tell from 0 is no use.
            let usable = |curve: &Curve| {
                let origin = origin_of(curve);
                let points = curve.control_points();
                let extent = |axis: usize| {
                    points
                        .iter()
                        .map(|point| (point[axis] - origin[axis]).abs())
                        .fold(0.0, f64::max)
                };
                let extent = extent(0).max(extent(1)).max(extent(2));
                origin.map(|x| {
                    if extent == 0.0
                        || x.abs() < extent * 1e8
                        || options.guaranteed_tolerance().is_none_or(|t| x.abs() < t * 1e12)
                    {
                        x
                    } else {
                        0.0
                    }
                })
            };
            let origins: Vec<[f64; 3]> = self.curves.iter().map(usable).collect();
            let curves: Curves = self
                .curves
                .iter()
                .zip(&origins)
                .map(|(curve, origin)| curve.relative_to(*origin))
                .collect::<Result<_>>()?;
            let polylines = engine.tessellate(&curves, options)?;
            Ok(FlatDrawing {
                drawing: self,
                options: *options,
                origins,
                curves,
                polylines,
                warnings: warnings.clone(),
            })
        };
        attempt(round_origin).or_else(|error| {
            if matches!(error, Error::Tolerance { .. }) { attempt(middle) } else { Err(error) }
        })
    }
}

impl FlatDrawing<'_> {
    /// The number of vertices in all the polylines.
    pub fn vertex_count(&self) -> usize {
        self.polylines.vertex_count()
    }

    /// Says so if reading an SVG was too rough for the tolerance to hold against the file itself.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// See [`Engine::compare_polylines`].
    pub fn compare(&self, engine: &Engine) -> Result<Difference> {
        engine.compare_polylines(&self.curves, &self.options, &self.polylines)
    }

    /// A curve's vertices, with its origin added. The ends are the curve's own, in f64.
    pub(super) fn vertices(&self, curve: usize) -> impl Iterator<Item = [f64; 3]> {
        let origin = self.origins[curve];
        let points = self.drawing.curves[curve].control_points();
        let vertices =
            self.polylines.get(curve).unwrap_or_default().chunks(self.polylines.dimensions());
        let last = vertices.len() - 1;
        vertices.enumerate().map(move |(i, vertex)| match i {
            0 => points[0],
            _ if i == last => points[points.len() - 1],
            _ => std::array::from_fn(|axis| {
                vertex.get(axis).map_or(0.0, |offset| shortest_sum(origin[axis], *offset))
            }),
        })
    }
}

/// A short decimal that is within half a unit of `offset`'s last place from `origin + offset`.
fn shortest_sum(origin: f64, offset: f32) -> f64 {
    let sum = origin + f64::from(offset);
    let slack = f64::from(offset.abs().next_up() - offset.abs()) / 2.0;
    let finest = (-slack.log10()).ceil() as i32;
    // Powers of ten are exact up to here, and so each quotient prints as its few digits.
    let rounded = |digits: i32| (sum * 10_f64.powi(digits)).round() / 10_f64.powi(digits);
    (finest - 2..=finest)
        .filter(|digits| (0..=22).contains(digits))
        .map(rounded)
        .find(|short| (short - sum).abs() <= slack)
        .unwrap_or(sum)
}
