//! Stroking polylines in two sweeps: count each part's vertices, then write them in place.

use super::strip::Strip;
use super::stroke::{Arm, Stroker, Vector, dot};
use super::{Curves, MeshPart, MeshSize, Pen, Pens, Polylines, Span, StrokeMesh};
use crate::{Limits, Result, parallel};
use std::ops::Range;

/// The fewest vertices of the polylines that are worth a thread's task.
const LEAST_PART: usize = 2048;

#[derive(Clone, Copy)]
struct Segment {
    start: Vector,
    end: Vector,
    arm: Arm,
    span: usize,
    starts_span: bool,
    ends_span: bool,
}

/// Curves, with their polylines and pens.
pub(crate) struct StrokeJob<'a> {
    pub curves: &'a Curves,
    pub polylines: &'a Polylines,
    pub pens: &'a Pens,
}

impl StrokeJob<'_> {
    pub fn run(&self, limits: &Limits, mesh: &mut StrokeMesh) -> Result<()> {
        let parts = self.parts();
        let most = limits.elements.min(u32::MAX.into()) as usize;
        let sizes = parallel::try_map(parts.iter().cloned(), |curves| {
            let size = self.sweep::<false>(curves, Strip::new(MeshPart::default(), most));
            limits.check_vertices(size.vertices as f64).map(|()| size)
        })?;
        let total = MeshSize {
            vertices: sizes.iter().map(|size| size.vertices).sum(),
            triangles: sizes.iter().map(|size| size.triangles).sum(),
        };
        let mut out = mesh.grow(total, limits)?;
        let outs = sizes.into_iter().map(|size| out.split_off(size));
        parallel::for_each(parts.into_iter().zip(outs), |(curves, out)| {
            self.sweep::<true>(curves, Strip::new(out, most));
        });
        Ok(())
    }

    /// Ranges of curves with about as many vertices each.
    fn parts(&self) -> Vec<Range<usize>> {
        let offsets = self.polylines.offsets();
        let vertices = self.polylines.vertex_count();
        let each = vertices.div_ceil(8 * rayon::current_num_threads()).max(LEAST_PART);
        let curve_at = |vertex: usize| offsets.partition_point(|first| (*first as usize) < vertex);
        parallel::ranges(vertices, each)
            .map(|part| curve_at(part.start)..curve_at(part.end))
            .collect()
    }

    fn sweep<const WRITES: bool>(
        &self,
        curves: Range<usize>,
        mut strip: Strip<WRITES>,
    ) -> MeshSize {
        for curve in curves {
            let pen = self.pens.of(curve);
            if pen.radius > 0.0 && !strip.is_full() {
                strip.start(curve);
                self.stroke(curve, pen, &mut strip);
            }
        }
        strip.size
    }

    #[inline(always)]
    fn stroke<const WRITES: bool>(&self, curve: usize, pen: &Pen, strip: &mut Strip<WRITES>) {
        let spans = self.curves.spans_of(curve..curve + 1);
        let is_closed = self.curves.spans[spans.start].has(Span::CLOSED);
        let mut before: Option<Segment> = None;
        if is_closed {
            before = spans.clone().rev().find_map(|span| self.segments(span).next_back());
        }
        for span in spans.clone() {
            for own in self.segments(span) {
                let mut stroker = Stroker { pen, strip, centre: own.start };
                match &before {
                    Some(before) if before.ends_span || own.starts_span => {
                        stroker.join(before.arm, self.arriving(before), self.leaving(&own), own.arm)
                    }
                    Some(before) => stroker.bend(before.arm, own.arm),
                    None => stroker.start(self.leaving(&own), own.arm),
                }
                before = Some(own);
            }
        }
        match before {
            Some(_) if is_closed => strip.close(),
            Some(last) => {
                Stroker { pen, strip, centre: last.end }.end(last.arm, self.arriving(&last))
            }
            None if pen.has(Pen::ROUND_CAP | Pen::SQUARE_CAP) => {
                let centre = self.vertices(spans.start)[0].map(f64::from);
                let mut stroker = Stroker { pen, strip, centre };
                let arm = Arm::of_no_length([1.0, 0.0]);
                stroker.start(arm.direction, arm);
                stroker.end(arm, arm.direction);
            }
            None => {}
        }
    }

    /// A span's vertices, with both its ends.
    #[inline(always)]
    fn vertices(&self, span: usize) -> &[[f32; 2]] {
        let offsets = &self.polylines.span_offsets;
        let end = offsets[span + 1] + u32::from(!self.curves.spans[span].has(Span::LAST));
        &self.polylines.coordinates().as_chunks::<2>().0[offsets[span] as usize..end as usize]
    }

    /// Those of a span's segments that have a length.
    #[inline(always)]
    fn segments(&self, span: usize) -> impl DoubleEndedIterator<Item = Segment> {
        let vertices = self.vertices(span);
        let shortest = self.pens.shortest;
        vertices.windows(2).enumerate().filter_map(move |(i, ends)| {
            let [start, end] = [ends[0], ends[1]].map(|vertex| vertex.map(f64::from));
            let chord = [end[0] - start[0], end[1] - start[1]];
            let length = dot(chord, chord).sqrt();
            (length > shortest).then(|| Segment {
                start,
                end,
                arm: Arm { direction: chord.map(|x| x / length), length, slant: 0.0 },
                span,
                starts_span: i == 0,
                ends_span: i + 2 == vertices.len(),
            })
        })
    }

    #[inline(always)]
    fn control_points(&self, span: usize) -> &[[f32; 2]] {
        &self.curves.coordinates.as_chunks::<2>().0[self.curves.spans[span].points()]
    }

    /// The curve's direction at a segment's start, as far as it is known.
    #[inline(always)]
    fn leaving(&self, segment: &Segment) -> Vector {
        let points = self.control_points(segment.span);
        let next = points[1..].iter().find(|point| **point != points[0]);
        match next {
            Some(next) if segment.starts_span => direction(points[0], *next),
            _ => segment.arm.direction,
        }
    }

    /// The same at its end.
    #[inline(always)]
    fn arriving(&self, segment: &Segment) -> Vector {
        let points = self.control_points(segment.span);
        let last = points.len() - 1;
        match points[..last].iter().rfind(|point| **point != points[last]) {
            Some(before) if segment.ends_span => direction(*before, points[last]),
            _ => segment.arm.direction,
        }
    }
}

#[inline(always)]
fn direction(from: [f32; 2], to: [f32; 2]) -> Vector {
    let chord = [0, 1].map(|axis| f64::from(to[axis]) - f64::from(from[axis]));
    let length = dot(chord, chord).sqrt();
    chord.map(|x| x / length)
}
