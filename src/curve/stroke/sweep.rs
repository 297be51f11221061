//! Stroking polylines. Each thread makes the strips of some curves, and then copies them into the
//! mesh, which is faster than counting them first.

use super::shapes::{Arm, Stroker, Vector};
use crate::curve::{Curves, MeshSize, Pens, Polylines, Span, Strips, StrokeMesh};
use crate::{Limits, Result, parallel};
use std::ops::{Range, RangeInclusive};

/// The vertices of the polylines in one thread's task: worth handing out, and staying in cache.
const PART: RangeInclusive<usize> = 1024..=8192;
/// About how many segments are measured at once.
const BLOCK: usize = 256;

/// The direction and length of the segment from each of some vertices to the next. Measuring these
/// apart lets the compiler use vectors, and keeps their slow roots out of the joins' way.
#[derive(Default)]
struct Segments {
    /// The index of the first of those vertices.
    first: usize,
    xs: Vec<f64>,
    ys: Vec<f64>,
    lengths: Vec<f64>,
}

impl Segments {
    fn measure(&mut self, vertices: &[[f32; 2]], first: usize) {
        self.first = first;
        for list in [&mut self.xs, &mut self.ys, &mut self.lengths] {
            list.resize(vertices.len() - 1, 0.0);
        }
        let outs = self.xs.iter_mut().zip(&mut self.ys).zip(&mut self.lengths);
        for (((x, y), length), (start, end)) in outs.zip(vertices.iter().zip(&vertices[1..])) {
            let [along_x, along_y] = chord(*start, *end);
            *length = (along_x * along_x + along_y * along_y).sqrt();
            let inverse = 1.0 / *length;
            *x = along_x * inverse;
            *y = along_y * inverse;
        }
    }

    fn end(&self) -> usize {
        self.first + self.lengths.len()
    }

    #[inline(always)]
    fn arm(&self, vertex: usize) -> Arm {
        let i = vertex - self.first;
        Arm { direction: [self.xs[i], self.ys[i]], length: self.lengths[i], slant: 0.0 }
    }
}

/// A span's last segment with a length.
#[derive(Clone, Copy)]
struct SpanEnd {
    span: usize,
    vertex: usize,
}

/// Curves, with their polylines and pens.
pub(crate) struct StrokeJob<'a> {
    pub curves: &'a Curves,
    pub polylines: &'a Polylines,
    pub pens: &'a Pens,
}

impl StrokeJob<'_> {
    pub fn run(
        &self,
        limits: &Limits,
        mesh: &mut StrokeMesh,
        scratch: &mut Vec<Strips>,
    ) -> Result<()> {
        let tasks = 8 * rayon::current_num_threads();
        let most = limits.elements.min(u32::MAX.into()) as usize;
        scratch.resize_with(tasks, Strips::default);
        for (i, wave) in self.parts(tasks).chunks(tasks).enumerate() {
            let sizes = parallel::briefly(wave.iter().zip(&mut *scratch), |(curves, kept)| {
                // Neighbours in `scratch` share cache lines.
                let mut strips = std::mem::take(kept);
                strips.clear(most);
                self.sweep(curves.clone(), &mut strips);
                *kept = strips;
                limits.check_vertices(kept.size().vertices as f64).map(|()| kept.size())
            })?;
            let total = MeshSize {
                vertices: sizes.iter().map(|size| size.vertices).sum(),
                triangles: sizes.iter().map(|size| size.triangles).sum(),
            };
            if i == 0 && wave[wave.len() - 1].end < self.curves.len() {
                mesh.expect((self.polylines.vertex_count() / 4 * 9).min(most));
            }
            let mut out = mesh.grow(total, limits)?;
            let outs = sizes.into_iter().map(|size| out.split_off(size));
            parallel::briefly(outs.zip(&*scratch), |(out, strips)| {
                strips.copy_to(out);
                Ok(())
            })?;
        }
        Ok(())
    }

    /// Ranges of curves with about as many vertices each.
    fn parts(&self, tasks: usize) -> Vec<Range<usize>> {
        let offsets = self.polylines.offsets();
        let vertices = self.polylines.vertex_count();
        let each = vertices.div_ceil(tasks).clamp(*PART.start(), *PART.end());
        let curve_at = |vertex: usize| offsets.partition_point(|first| (*first as usize) < vertex);
        parallel::ranges(vertices, each)
            .map(|part| curve_at(part.start)..curve_at(part.end))
            .collect()
    }

    fn sweep(&self, curves: Range<usize>, strip: &mut Strips) {
        let offsets = self.polylines.offsets();
        let mut segments = Segments::default();
        for curve in curves.clone() {
            let pen = self.pens.of(curve);
            if pen.radius == 0.0 || strip.is_full() {
                continue;
            }
            let own = offsets[curve] as usize..offsets[curve + 1] as usize;
            if own.end - 1 > segments.end() {
                let end = (own.start + BLOCK).clamp(own.end, offsets[curves.end] as usize);
                segments.measure(&self.vertices()[own.start..end], own.start);
            }
            strip.start(curve);
            self.stroke(curve, &segments, Stroker { pen, strip, centre: [0.0; 2] });
        }
    }

    #[inline(always)]
    fn stroke(&self, curve: usize, segments: &Segments, mut stroker: Stroker) {
        let vertices = self.vertices();
        let with_length = |span: usize| {
            self.segments_of(span)
                .filter(|vertex| segments.arm(*vertex).length > self.pens.shortest)
        };
        let spans = self.curves.spans_of(curve..curve + 1);
        let is_closed = self.curves.spans[spans.start].has(Span::CLOSED);
        let mut before: Option<SpanEnd> = None;
        if is_closed {
            let end = |span: usize| Some(SpanEnd { span, vertex: with_length(span).next_back()? });
            before = spans.clone().rev().find_map(end);
        }
        for span in spans.clone() {
            let mut rest = with_length(span);
            let Some(mut vertex) = rest.next() else { continue };
            let leaving = self.leaving(span);
            stroker.centre = widen(vertices[vertex]);
            match before {
                Some(end) => stroker.join(
                    segments.arm(end.vertex),
                    self.arriving(end.span),
                    leaving,
                    segments.arm(vertex),
                ),
                None => stroker.start(leaving, segments.arm(vertex)),
            }
            for next in rest {
                stroker.centre = widen(vertices[next]);
                stroker.bend(segments.arm(vertex), segments.arm(next));
                vertex = next;
            }
            before = Some(SpanEnd { span, vertex });
        }
        match before {
            Some(_) if is_closed => stroker.strip.close(),
            Some(end) => {
                stroker.centre = widen(vertices[end.vertex + 1]);
                stroker.end(segments.arm(end.vertex), self.arriving(end.span));
            }
            None => {
                stroker.centre = widen(vertices[self.segments_of(spans.start).start]);
                stroker.point();
            }
        }
    }

    #[inline(always)]
    fn vertices(&self) -> &[[f32; 2]] {
        self.polylines.coordinates().as_chunks().0
    }

    /// The vertices at which a span's segments start.
    #[inline(always)]
    fn segments_of(&self, span: usize) -> Range<usize> {
        let offsets = &self.polylines.span_offsets;
        let end = offsets[span + 1] - u32::from(self.curves.spans[span].has(Span::LAST));
        offsets[span] as usize..end as usize
    }

    #[inline(always)]
    fn control_points(&self, span: usize) -> &[[f32; 2]] {
        &self.curves.coordinates.as_chunks().0[self.curves.spans[span].points()]
    }

    /// The tangent at the start of a span that is more than a point.
    #[inline(always)]
    fn leaving(&self, span: usize) -> Vector {
        let points = self.control_points(span);
        let mut chords = points[1..].iter().map(|point| chord(points[0], *point));
        chords.find(|chord| *chord != [0.0; 2]).unwrap_or([1.0, 0.0])
    }

    /// The same at its end.
    #[inline(always)]
    fn arriving(&self, span: usize) -> Vector {
        let points = self.control_points(span);
        let last = points.len() - 1;
        let mut chords = points[..last].iter().map(|point| chord(*point, points[last]));
        chords.rfind(|chord| *chord != [0.0; 2]).unwrap_or([1.0, 0.0])
    }
}

#[inline(always)]
fn widen([x, y]: [f32; 2]) -> Vector {
    [x.into(), y.into()]
}

#[inline(always)]
fn chord(from: [f32; 2], to: [f32; 2]) -> Vector {
    let [from, to] = [widen(from), widen(to)];
    [to[0] - from[0], to[1] - from[1]]
}
