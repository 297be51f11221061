//! The host's guess at a frame's vertices and entries, from a few of its spans. It sizes the buffers
//! before the device has counted.

use super::packed_scene::{PackedScene, PackedShape};
use super::records::{PaintSpan, PaintState, TILE};
use crate::curve::{length, subtract};
use crate::paint::{Bounds, Projection};
use crate::{Scene, Style};

const SAMPLES: usize = 128;
/// Room for the vertices, and for the entries, that the samples may have missed.
const SPARE: usize = 1 << 16;
/// More than any device has room for.
const PLENTY: f64 = (1 << 28) as f64;
/// `LARGEST_PART` in `paint/parts.wgsl`.
const LARGEST_PART: f64 = 1024.0;
/// As in `paint/flatten.wgsl`.
const WIDEST_AIMED: f64 = 512.0;
/// For a span that passes the eye, and so is halved many times.
const PAST_THE_EYE: f64 = 100.0;

struct Sample {
    shape: usize,
    span: usize,
}

#[derive(Default)]
pub(super) struct Estimate {
    samples: Vec<Sample>,
}

/// What a frame should have room for.
#[derive(Clone, Copy)]
pub(super) struct Needs {
    pub vertices: usize,
    pub entries: usize,
}

/// A span in view, by its control points in pixels.
struct Seen<'a> {
    pixels: &'a [[f64; 3]],
    style: &'a Style,
    view: &'a Projection,
    /// The least w.
    nearest: f64,
}

impl Seen<'_> {
    fn radius(&self) -> f64 {
        self.view.radius(self.style, f64::from(self.style.radius())).at(self.nearest)
    }

    /// The most pixels of it that the flattening keeps.
    fn kept(&self) -> f64 {
        let [across, down] = self.view.half_size;
        2.0 * (across + down + LARGEST_PART + 2.0 * self.view.margin(self.style).at(self.nearest))
    }

    fn size(&self) -> f64 {
        Bounds::around(self.pixels.iter().copied()).diagonal()
    }

    fn vertices(&self, tolerance: f64) -> f64 {
        let bend = |three: &[[f64; 3]]| {
            let [x, y] = [0, 1].map(|axis| three[0][axis] - 2.0 * three[1][axis] + three[2][axis]);
            (x * x + y * y).sqrt()
        };
        let flatness = 0.75 * self.pixels.windows(3).map(bend).fold(0.0, f64::max);
        let (size, radius) = (self.size(), self.radius());
        let tolerance = tolerance.max(1e-7 * radius);
        let mut steps = (flatness / tolerance).sqrt();
        if flatness > 0.0 {
            // For the stroke's outer edge, and for the flat ends of dashes.
            let is_dashed = self.style.dash_pattern().is_some();
            let aimed = if is_dashed { 2.0 * radius.min(WIDEST_AIMED) / tolerance } else { 0.0 };
            steps += ((radius / tolerance).sqrt() + aimed).min(8.0 * size);
        }
        let parts = size / LARGEST_PART.max(self.view.margin(self.style).at(self.nearest));
        3.0 + (self.kept() / size).min(1.0) * (steps + 2.0 * parts)
    }

    /// `dashes` are those of the whole span.
    fn entries(&self, vertices: f64, dashes: f64) -> f64 {
        let half_height = self.view.half_size[1];
        let in_view = |point: [f64; 3]| point[1].clamp(-half_height, half_height);
        let rise = |two: &[[f64; 3]]| (in_view(two[1]) - in_view(two[0])).abs();
        let rows_passed = self.pixels.windows(2).map(rise).sum::<f64>() / TILE as f64;
        let rows_of_piece = 1.0 + 1.5 * self.radius().min(half_height) / TILE as f64;
        // Dashes under a pixel apart are not drawn, and each of the others has two caps.
        let dashes = dashes.min(2.0 * self.size()) * (self.kept() / self.size()).min(1.0);
        let pieces = vertices + 3.0 * dashes + self.style.width_stops().len() as f64;
        rows_passed + pieces * rows_of_piece
    }
}

/// About the most vertices and entries that a span needs.
fn needs_of(
    span: &PaintSpan,
    floats: &[f32],
    style: &Style,
    view: &Projection,
    tolerance: f64,
) -> [f64; 2] {
    if span.degree() == 0 {
        return [0.0; 2];
    }
    let points = [0, 1, 2, 3].map(|i| span.control(floats, i.min(span.degree())));
    let is_hidden = view.hides(&Bounds::around(points), view.margin(style));
    if is_hidden && !style.is_fill() {
        return [0.0; 2];
    }
    let projected = points.map(|point| view.project(point));
    let nearest = projected.iter().map(|point| point[3]).fold(f64::INFINITY, f64::min);
    if nearest <= 0.0 {
        return [PAST_THE_EYE, PAST_THE_EYE + view.half_size[1]];
    }
    let pixels = projected.map(|[x, y, _, w]| [x / w, y / w, 0.0]);
    let seen = Seen { pixels: &pixels[..=span.degree()], style, view, nearest };
    // A fill keeps its chords beside the view.
    let vertices = if is_hidden { 2.0 } else { seen.vertices(tolerance) };
    let along = |points: [[f64; 3]; 4]| -> f64 {
        points.windows(2).map(|two| length(subtract(two[1], two[0]))).sum()
    };
    let dashes = style.dash_pattern().map_or(0.0, |dashes| {
        let size =
            if style.has_pixel_dashes() { along(pixels) / view.pixel_ratio } else { along(points) };
        size / dashes.period * (dashes.lengths.len() / 2) as f64
    });
    [vertices, seen.entries(vertices, dashes)]
}

impl Estimate {
    /// Picks spans that are spread through the scene.
    pub fn resample(&mut self, packed: &PackedScene) {
        let total = packed.contents.spans;
        let count = total.min(SAMPLES);
        // Each is somewhere in its share of the spans, so that a regular scene does not fool it.
        let place = |i: usize| {
            let within = (i as f64 * 0.618_033_988_75).fract() * f64::from(total > count);
            ((i as f64 + within) * total as f64 / count as f64) as usize
        };
        let mut places = (0..count).map(place).peekable();
        let mut before = 0;
        self.samples.clear();
        for (shape, PackedShape { layout, .. }) in packed.shapes.iter().enumerate() {
            let end = before + layout.spans as usize;
            while let Some(place) = places.next_if(|place| *place < end) {
                self.samples.push(Sample { shape, span: layout.span((place - before) as u32) });
            }
            before = end;
        }
    }

    /// `counted` is from an earlier frame.
    pub fn needs(
        &self,
        packed: &PackedScene,
        scene: &Scene,
        tolerance: f64,
        counted: Option<PaintState>,
    ) -> Needs {
        let of_sample = |sample: &Sample| {
            let shape = &scene.shapes[sample.shape];
            let view =
                shape.projection(&packed.groups.groups[shape.style.group as usize].projection);
            let span = &packed.spans().items()[sample.span];
            needs_of(span, packed.floats().items(), &shape.style, &view, tolerance)
        };
        let sums =
            self.samples.iter().map(of_sample).fold([0.0; 2], |[a, b], [c, d]| [a + c, b + d]);
        let spans = packed.contents.spans;
        let each = 1.25 * spans as f64 / self.samples.len().max(1) as f64;
        let room = |sum: f64, counted: u32| {
            (each * sum).max(1.125 * f64::from(counted)).min(PLENTY) as usize + SPARE + spans / 4
        };
        Needs {
            vertices: room(sums[0], counted.map_or(0, |state| state.needed)),
            entries: room(sums[1], counted.map_or(0, |state| state.entries)),
        }
    }
}
