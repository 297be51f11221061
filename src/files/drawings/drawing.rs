//! A file's curves.

use super::FlatDrawing;
use super::pieces::Origin;
use crate::{Affine, Curve, Engine, Error, Result, Tessellate};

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

    /// Tessellates each span relative to an origin near it, so that map coordinates keep a fine
    /// tolerance although vertices are f32.
    pub fn tessellate(&self, engine: &Engine, options: &Tessellate) -> Result<FlatDrawing<'_>> {
        let (options, warnings) = self.allow_for_misreading(options);
        let attempt = |origin: Origin| FlatDrawing::new(self, engine, options, origin, &warnings);
        match attempt(Origin::Round) {
            Err(Error::Tolerance { .. }) => attempt(Origin::Middle),
            result => result,
        }
    }
}
