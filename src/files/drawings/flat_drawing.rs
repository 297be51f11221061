//! A drawing's polylines, in f64.

use super::Drawing;
use super::clipping::clipped;
use super::pieces::{Origin, Piece, extent};
use crate::curve::two_digits_up;
use crate::{Curve, Curves, Difference, Engine, Error, Polylines, Result, Tessellate};
use std::borrow::Cow;
use std::collections::HashMap;

/// A [`Drawing`]'s polylines, kept in pieces that are relative to origins of their own.
#[derive(Debug)]
pub struct FlatDrawing<'a> {
    drawing: &'a Drawing,
    /// What its clips leave of the polylines, if it has any.
    clipped: Option<Drawing>,
    /// The drawing's curves, with any spans that are too long for f32 cut up.
    sources: Cow<'a, [Curve]>,
    options: Tessellate,
    pieces: Vec<Piece>,
    /// A curve and a polyline for each piece.
    curves: Curves,
    polylines: Polylines,
    /// The pieces' ends, by their bits in f32. Another curve that passes there takes the same digits.
    exact_ends: HashMap<[u32; 3], [f64; 3]>,
    pub(super) has_labels: bool,
}

fn key(vertex: [f32; 3]) -> [u32; 3] {
    // Adding 0 makes the two zeros one.
    vertex.map(|x| (x + 0.0).to_bits())
}

impl Drawing {
    /// Tessellates each span relative to an origin near it, so that map coordinates keep a fine
    /// tolerance although vertices are f32.
    pub fn tessellate(&self, engine: &Engine, options: &Tessellate) -> Result<FlatDrawing<'_>> {
        /// f32 keeps a tolerance on any span of an SVG that is at most this many times as long.
        const LONGEST: f64 = 1e5;
        const MOST_HALVINGS: usize = 20;
        const MOST_NEW_SPANS: f64 = (1 << 20) as f64;
        let attempt =
            |sources, origin: Origin| FlatDrawing::new(self, sources, engine, *options, origin);
        let is_too_fine =
            |result: &Result<FlatDrawing>| matches!(result, Err(Error::Tolerance { .. }));
        let mut result = attempt(Cow::Borrowed(&self.curves), Origin::Round);
        if is_too_fine(&result) {
            result = attempt(Cow::Borrowed(&self.curves), Origin::Middle);
        }
        // Whoever writes JSON chooses its spans, but a circle on a map has no shorter form in SVG.
        if let Some(tolerance) = options.guaranteed_tolerance()
            && is_too_fine(&result)
            && self.page.is_some()
            && self
                .curves
                .iter()
                .flat_map(|curve| curve.control_points().windows(2))
                .map(extent)
                .sum::<f64>()
                <= MOST_NEW_SPANS * LONGEST * tolerance
        {
            let is_short = |points: &[[f64; 3]]| extent(points) <= LONGEST * tolerance;
            let halved = self.curves.iter().map(|curve| curve.halved(MOST_HALVINGS, &is_short));
            result = attempt(halved.collect(), Origin::Middle);
        }
        let flat = result?;
        Ok(FlatDrawing { clipped: clipped(&flat, engine, options)?, ..flat })
    }
}

impl<'a> FlatDrawing<'a> {
    fn new(
        drawing: &'a Drawing,
        sources: Cow<'a, [Curve]>,
        engine: &Engine,
        options: Tessellate,
        origin: Origin,
    ) -> Result<Self> {
        let mut pieces = Vec::new();
        for (index, curve) in sources.iter().enumerate() {
            if options.takes_spans_apart() {
                Piece::cut(index, curve, origin, &mut pieces);
            } else {
                pieces.push(Piece::whole(index, curve, origin));
            }
        }
        let mut curves = Curves::new();
        // What f64 may add to the error, and the piece where it is most.
        let mut rounding = 0.0;
        let mut coarsest = 0;
        for (index, piece) in pieces.iter().enumerate() {
            let relative =
                sources[piece.curve].part(piece.spans.clone()).relative_to(piece.origin)?;
            if piece.rounding(&relative) > rounding {
                rounding = piece.rounding(&relative);
                coarsest = index;
            }
            curves.push(&relative);
        }

        let tolerance = options.guaranteed_tolerance();
        let too_fine = |piece: usize| {
            let of_f32 = curves.smallest_tolerance();
            let smallest =
                if rounding > 0.0 { two_digits_up(2.0 * of_f32.max(rounding)) } else { of_f32 };
            Error::Tolerance {
                curve: pieces[piece].curve,
                tolerance: tolerance.unwrap_or_default(),
                smallest,
            }
        };
        options.check()?;
        let options = match tolerance {
            Some(tolerance) if 2.0 * rounding > tolerance => return Err(too_fine(coarsest)),
            Some(tolerance) => options.with_tolerance(tolerance - rounding),
            None => options,
        };
        let polylines = engine.tessellate(&curves, &options).map_err(|error| match error {
            Error::Tolerance { curve, .. } => too_fine(curve),
            other => other,
        })?;
        let ends = pieces.iter().flat_map(|piece| piece.ends(&sources));
        let has_joints_in_f32 =
            pieces.iter().any(|piece| piece.origin == [0.0; 3] && piece.spans.len() > 1);
        let exact_ends = ends
            .filter(|_| has_joints_in_f32)
            .map(|end| (key(end.map(|x| x as f32)), end))
            .collect();
        Ok(Self {
            drawing,
            clipped: None,
            sources,
            options,
            pieces,
            curves,
            polylines,
            exact_ends,
            has_labels: false,
        })
    }

    /// The drawing that has a curve for each polyline.
    pub(super) fn drawing(&self) -> &Drawing {
        self.clipped.as_ref().unwrap_or(self.drawing)
    }

    /// The number of vertices in all the polylines.
    pub fn vertex_count(&self) -> usize {
        if let Some(clipped) = &self.clipped {
            return clipped.curves.iter().map(|curve| curve.control_points().len()).sum();
        }
        self.polylines.vertex_count() - (self.pieces.len() - self.drawing.curves.len())
    }

    /// Has JSON say, for each polyline, its id, its layer, its paints and whether it is closed.
    #[must_use]
    pub fn labels(self, labels: bool) -> Self {
        Self { has_labels: labels, ..self }
    }

    /// Always empty, since the tolerance holds against the file itself. See [`Drawing::warnings`].
    pub fn warnings(&self) -> &[String] {
        &[]
    }

    /// See [`Engine::compare_polylines`]. The polylines are compared as they are before any clip cuts them.
    pub fn compare(&self, engine: &Engine) -> Result<Difference> {
        engine.compare_polylines(&self.curves, &self.options, &self.polylines)
    }

    /// Those of a curve of [`Self::drawing`].
    pub(super) fn vertices(&self, curve: usize) -> Box<dyn Iterator<Item = [f64; 3]> + '_> {
        match &self.clipped {
            Some(clipped) => Box::new(clipped.curves[curve].control_points().iter().copied()),
            None => Box::new(self.whole_vertices(curve)),
        }
    }

    /// A curve's vertices, with their origins added. The ends of its pieces are its own, in f64.
    fn whole_vertices(&self, curve: usize) -> impl Iterator<Item = [f64; 3]> {
        let first = self.pieces.partition_point(|piece| piece.curve < curve);
        let pieces =
            (first..).zip(&self.pieces[first..]).take_while(move |(_, piece)| piece.curve == curve);
        let after_start = pieces.flat_map(|(index, piece)| {
            let dimensions = self.polylines.dimensions();
            let polyline = self.polylines.get(index).unwrap_or_default();
            let inner = polyline[dimensions..polyline.len() - dimensions].chunks(dimensions);
            let [_, end] = piece.ends(&self.sources);
            inner.map(|vertex| self.place(piece, vertex)).chain([end])
        });
        std::iter::once(self.drawing.curves[curve].control_points()[0]).chain(after_start)
    }

    fn place(&self, piece: &Piece, vertex: &[f32]) -> [f64; 3] {
        let offset = [0, 1, 2].map(|axis| vertex.get(axis).copied().unwrap_or(0.0));
        let exact = self.exact_ends.get(&key(offset)).filter(|_| piece.origin == [0.0; 3]);
        exact
            .copied()
            .unwrap_or_else(|| [0, 1, 2].map(|axis| shortest_sum(piece.origin[axis], offset[axis])))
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
