//! The host's guess at a frame's vertices, from a few of its spans. It sizes the buffers before the
//! device has counted.

use super::packed_scene::PackedScene;
use super::records::PaintSpan;
use crate::paint::{Bounds, Projection};
use crate::{Scene, Style};

const SAMPLES: usize = 128;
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

/// About the most vertices that a span needs.
fn vertices(
    span: &PaintSpan,
    floats: &[f32],
    style: &Style,
    view: &Projection,
    tolerance: f64,
) -> f64 {
    let points = [0, 1, 2, 3].map(|i| span.control(floats, i.min(span.degree())));
    let margin = view.margin(style);
    if view.hides(&Bounds::around(points), margin) {
        // A fill keeps the chords above and below the view.
        return if style.is_fill() { 2.0 } else { 0.0 };
    }
    let projected = points.map(|point| view.project(point));
    let nearest = projected.iter().map(|point| point[3]).fold(f64::INFINITY, f64::min);
    if nearest <= 0.0 {
        return PAST_THE_EYE;
    }
    let pixels = projected.map(|[x, y, _, w]| [x / w, y / w, 0.0]);
    let size = Bounds::around(pixels).diagonal();
    let bend = |three: &[[f64; 3]]| {
        let [x, y] = [0, 1].map(|axis| three[0][axis] - 2.0 * three[1][axis] + three[2][axis]);
        (x * x + y * y).sqrt()
    };
    let flatness = 0.75 * pixels[..=span.degree()].windows(3).map(bend).fold(0.0, f64::max);
    let radius = view.radius(style, f64::from(style.radius())).at(nearest);
    let tolerance = tolerance.max(1e-7 * radius);
    let mut steps = (flatness / tolerance).sqrt();
    if style.dash_pattern().is_some() && flatness > 0.0 {
        steps += (2.0 * radius.min(WIDEST_AIMED) / tolerance).min(8.0 * size);
    }
    let seen =
        2.0 * (view.half_size[0] + view.half_size[1] + LARGEST_PART + 2.0 * margin.at(nearest));
    3.0 + (seen / size).min(1.0) * (steps + 2.0 * size / LARGEST_PART.max(margin.at(nearest)))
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
        for (shape, record) in packed.records.items().iter().enumerate() {
            let end = before + record.spans as usize;
            while let Some(place) = places.next_if(|place| *place < end) {
                self.samples
                    .push(Sample { shape, span: record.first_span as usize + place - before });
            }
            before = end;
        }
    }

    pub fn vertices(&self, packed: &PackedScene, scene: &Scene, tolerance: f64) -> f64 {
        let of_sample = |sample: &Sample| {
            let style = &scene.shapes[sample.shape].style;
            let view = &packed.groups.groups[style.group as usize].projection;
            let span = &packed.spans.mirror.items()[sample.span];
            vertices(span, packed.floats.mirror.items(), style, view, tolerance)
        };
        let sum: f64 = self.samples.iter().map(of_sample).sum();
        sum * packed.contents.spans as f64 / self.samples.len().max(1) as f64
    }
}
