//! One shape of a scene, and where its curves are.

use super::{Placed, Projection, Style, Trail};
use crate::curve::{Bezier, Curves, Span};
use crate::error::ensure;
use crate::{Curve, Result};
use std::borrow::Cow;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

/// Names one edit of one scene. Where two stamps are equal, so is what they are on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Stamp(u64);

impl Stamp {
    pub fn new() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Geometry {
    /// These curves of the scene's store.
    Stored(Range<usize>),
    Trail(Box<Trail>),
    Copy(Box<Placed>),
}

#[derive(Clone, Debug)]
pub(crate) struct Shape {
    pub geometry: Geometry,
    pub curves_stamp: Stamp,
    pub style: Style,
    pub is_hidden: bool,
    /// Of the last two.
    pub style_stamp: Stamp,
}

impl Geometry {
    /// The spans that it takes in the store.
    #[inline]
    pub fn stored_spans(&self, store: &Curves) -> usize {
        if let Self::Stored(curves) = self { store.spans_of(curves.clone()).len() } else { 0 }
    }
}

impl Style {
    /// What would differ between an outline's copies, it cannot have.
    pub(super) fn check_for_copy(&self) -> Result<()> {
        ensure!(
            !self.is_measured() && self.baseline.is_none(),
            "a copy of an outline has no dashes, baseline, or widths or colours along it"
        );
        Ok(())
    }
}

impl Shape {
    /// The map from its curves, given its group's.
    pub fn projection(&self, group: &Projection) -> Projection {
        if let Geometry::Copy(placed) = &self.geometry { group.placing(placed) } else { *group }
    }

    /// Visits each span in order, with its [flags](Span::FIRST).
    pub fn for_each_span(&self, store: &Curves, visit: &mut dyn FnMut(&Bezier, u32)) {
        let (batch, spans) = match &self.geometry {
            Geometry::Trail(trail) => return trail.for_each_span(visit),
            Geometry::Stored(curves) => (store, store.spans_of(curves.clone())),
            Geometry::Copy(placed) => {
                (&*placed.outline.curves, 0..placed.outline.curves.spans.len())
            }
        };
        spans.for_each(|span| visit(&batch.bezier(span), batch.spans[span].info));
    }

    /// A batch, and which of its curves are the shape's.
    pub fn curves<'a>(&'a self, store: &'a Curves) -> Result<(Cow<'a, Curves>, Range<usize>)> {
        let batch = match &self.geometry {
            Geometry::Stored(curves) => return Ok((Cow::Borrowed(store), curves.clone())),
            Geometry::Copy(placed) => Cow::Borrowed(&*placed.outline.curves),
            Geometry::Trail(trail) => {
                let mut spans = Vec::new();
                trail.for_each_span(&mut |span, flags| {
                    let points: Vec<_> = (0..=span.degree()).map(|i| span.control(i)).collect();
                    spans.push((points, flags));
                });
                let mut curves: Vec<Curve> = Vec::new();
                for (points, flags) in spans {
                    let span = Curve::bezier(&points)?;
                    let open = curves.pop_if(|_| flags & Span::FIRST == 0);
                    curves.push(open.map_or_else(|| span.clone(), |curve| curve.then(&span)));
                }
                Cow::Owned(Curves::from_iter(curves))
            }
        };
        let all = 0..batch.len();
        Ok((batch, all))
    }
}
