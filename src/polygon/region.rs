//! Parts of the plane, which i_overlay joins and cuts.

use super::Vertex;
use crate::{FillRule, StrokeMesh};
use i_overlay::core::{fill_rule, overlay_rule::OverlayRule};
use i_overlay::float::overlay::FloatOverlay;

/// Loops that do not cross, and do not repeat their first vertex. Where y points up, each outer one runs
/// anticlockwise, and is followed by its holes, which run the other way.
#[derive(Clone, Debug, Default)]
pub(crate) struct Region {
    pub loops: Vec<Vec<Vertex>>,
}

/// It is positive for an outer loop.
fn area(vertices: &[Vertex]) -> f64 {
    let from_first = |[x, y]: Vertex| [x - vertices[0][0], y - vertices[0][1]];
    let triangle = |two: &[Vertex]| {
        let [[a, b], [c, d]] = [two[0], two[1]].map(from_first);
        (a * d - b * c) / 2.0
    };
    vertices.windows(2).map(triangle).sum()
}

/// Vertices are rounded to 2⁻⁶⁰ of the box around all, so one that is far away costs the others nothing.
fn overlay(one: &[Vec<Vertex>], other: &[Vec<Vertex>], how: OverlayRule, rule: FillRule) -> Region {
    let rule = match rule {
        FillRule::NonZero => fill_rule::FillRule::NonZero,
        FillRule::EvenOdd => fill_rule::FillRule::EvenOdd,
    };
    let shapes = FloatOverlay::<Vertex, i64>::from_subj_and_clip(one, other).overlay(how, rule);
    Region { loops: shapes.into_iter().flatten().collect() }
}

impl Region {
    /// What any loops enclose.
    pub fn inside(loops: &[Vec<Vertex>], rule: FillRule) -> Self {
        overlay(loops, &[], OverlayRule::Subject, rule)
    }

    /// What a mesh's triangles cover. Cracks between them that are under `crack` wide are closed.
    pub fn under(mesh: &StrokeMesh, crack: f64) -> Self {
        let triangle = |corners: &[u32; 3]| {
            let mut corners =
                corners.map(|i| mesh.vertices()[i as usize].position().map(f64::from));
            if area(&corners) < 0.0 {
                corners.reverse();
            }
            corners.to_vec()
        };
        let triangles: Vec<_> = mesh.indices().as_chunks().0.iter().map(triangle).collect();
        let mut region = Self::inside(&triangles, FillRule::NonZero);
        region.loops.retain(|vertices| area(vertices) > 0.0 || mean_width(vertices) > crack);
        region
    }

    pub fn union(&self, other: &Self) -> Self {
        overlay(&self.loops, &other.loops, OverlayRule::Union, FillRule::NonZero)
    }

    pub fn without(&self, other: &Self) -> Self {
        overlay(&self.loops, &other.loops, OverlayRule::Difference, FillRule::NonZero)
    }

    #[cfg(feature = "files")]
    pub fn intersection(&self, other: &Self) -> Self {
        overlay(&self.loops, &other.loops, OverlayRule::Intersect, FillRule::NonZero)
    }

    #[cfg(feature = "files")]
    pub fn has_holes(&self) -> bool {
        self.loops.iter().any(|vertices| area(vertices) < 0.0)
    }
}

fn mean_width(vertices: &[Vertex]) -> f64 {
    let sides = vertices.iter().zip(vertices.iter().cycle().skip(1));
    let perimeter: f64 = sides.map(|([x0, y0], [x1, y1])| (x1 - x0).hypot(y1 - y0)).sum();
    2.0 * area(vertices).abs() / perimeter
}
