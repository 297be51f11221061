//! The room that a recorded job needs at any zoom, as far as the host can tell.

use super::status::Capacity;
use super::variant::Topology;
use crate::curve::{Curves, Pen, Sampling};

#[derive(Clone, Copy)]
pub(super) struct Room {
    topology: Topology,
    curves: f64,
    /// The vertices that it needs at any zoom.
    fixed: f64,
    /// The others, with no transform. They grow with the square root of the zoom.
    bends: f64,
    /// The triangles if every span turns a whole circle and ends in a corner.
    turns: f64,
}

/// At least the most that a map's linear part stretches a length by; for a similarity, just that.
pub(super) fn zoom_of(rows: &[[f32; 4]; 3]) -> f64 {
    let product = |i: usize, k: usize| -> f64 {
        rows.iter().map(|row| f64::from(row[i]) * f64::from(row[k])).sum()
    };
    (0..3).map(|i| (0..3).map(|k| product(i, k).abs()).sum()).fold(0.0, f64::max).sqrt()
}

impl Room {
    /// [`Sampling::most_vertices`] has a margin of 1.5 where rounding needs √2, which allows this zoom.
    pub const SPARE_ZOOM: f64 = 1.12;

    pub fn new(curves: &Curves, sampling: &Sampling, topology: Topology, pens: &[Pen]) -> Self {
        let vertices = sampling.most_vertices(curves);
        let ends = (curves.spans.len() + curves.len()) as f64;
        let fixed = if sampling.tolerance().is_some() { ends } else { vertices };
        let turns = |(curve, pen): (usize, &Pen)| {
            let own = if pens.len() == 1 { 0..curves.len() } else { curve..curve + 1 };
            (curves.spans_of(own.clone()).len() + own.len()) as u64 * u64::from(4 + 2 * pen.steps)
        };
        let turns = pens.iter().enumerate().map(turns).sum::<u64>() as f64;
        Self { topology, curves: curves.len() as f64, fixed, bends: vertices - fixed, turns }
    }

    /// It is cut to what one binding holds. An estimate is no reason to fail: the status tells if
    /// the room is really too small.
    pub fn at(&self, zoom: f64, binding_bytes: usize) -> Capacity {
        let most = |bytes: usize| (binding_bytes / bytes) as f64;
        let vertices = (self.fixed + self.bends * zoom.sqrt())
            .min(most(if self.topology.is_stroked() { 24 } else { 12 }));
        // Every vertex may be a tight bend.
        let triangles = (4.0 * vertices + self.turns).min(match self.topology {
            Topology::Polylines | Topology::Lines => 0.0,
            Topology::Mesh => most(12) - 2.0 * self.curves,
            Topology::TriangleList => most(36),
        });
        Capacity { vertices: vertices as u32, triangles: triangles as u32 }
    }
}
