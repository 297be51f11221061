//! When a shape's rational spans, and those of high degree, must be fitted by cubics again.

use super::cubics::Fit;
use crate::curve::{Curves, Span};
use crate::paint::{Bounds, Projection, Shape};
use std::ops::Range;

/// The share of the tolerance by which cubics may miss the spans that they stand for.
const FIT_SHARE: f64 = 0.1;
/// Above this ratio of its size to its fit's tolerance, a shape is fitted only where it is in view.
const LARGEST_FITTED_WHOLE: f64 = 1e6;

/// The cubics that stand for a shape's other spans.
#[derive(Clone, Copy, PartialEq)]
enum Fitting {
    /// The same everywhere, within this distance.
    Whole(f64),
    /// For one view only.
    InView,
}

/// A shape that has spans which are not cubics.
pub(super) struct Fitted {
    bounds: Bounds,
    fitting: Fitting,
}

impl Fitted {
    /// Nothing, if all of the shape's spans are cubics.
    #[inline]
    pub fn of(store: &Curves, curves: Range<usize>) -> Option<Box<Self>> {
        if store.general.is_empty() {
            return None;
        }
        let spans = store.spans_of(curves);
        let general = spans.filter(|span| store.spans[*span].has(Span::GENERAL));
        let beziers = general.map(|span| store.bezier(span));
        let mut points =
            beziers.flat_map(|span| (0..=span.degree()).map(move |i| span.control(i))).peekable();
        points.peek()?;
        Some(Box::new(Self { bounds: Bounds::around(points), fitting: Fitting::InView }))
    }

    /// How closely a whole shape's cubics must follow it, in its own units. It is infinite if that is out of view.
    pub fn whole_tolerance(&self, shape: &Shape, projection: &Projection, tolerance: f64) -> f64 {
        if projection.hides(&self.bounds, projection.margin(&shape.style)) {
            return f64::INFINITY;
        }
        let needed = FIT_SHARE * tolerance / projection.magnification(&self.bounds);
        needed.max(self.bounds.diagonal() / LARGEST_FITTED_WHOLE / 10.0)
    }

    /// The fit that [`Self::adapt`] chose.
    pub fn fit<'a>(&self, shape: &Shape, projection: &'a Projection, tolerance: f64) -> Fit<'a> {
        match self.fitting {
            Fitting::Whole(tolerance) => Fit { tolerance, view: None },
            Fitting::InView => Fit {
                tolerance: FIT_SHARE * tolerance,
                view: Some((projection, projection.margin(&shape.style))),
            },
        }
    }

    /// Chooses the fitting for a view, and returns whether the cubics must be made again.
    pub fn adapt(&mut self, shape: &Shape, projection: &Projection, tolerance: f64) -> bool {
        let needed = FIT_SHARE * tolerance / projection.magnification(&self.bounds);
        let wanted = match self.fitting {
            Fitting::Whole(error) if (needed / 256.0..=needed).contains(&error) => return false,
            // Chords stay inside the box.
            _ if projection.hides(&self.bounds, projection.margin(&shape.style)) => {
                Fitting::Whole(f64::INFINITY)
            }
            _ if self.bounds.diagonal() > LARGEST_FITTED_WHOLE * needed => Fitting::InView,
            _ => Fitting::Whole((needed / 4.0).min(f64::MAX)),
        };
        std::mem::replace(&mut self.fitting, wanted) != wanted || wanted == Fitting::InView
    }
}
