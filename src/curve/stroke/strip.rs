//! Strips of triangles that can grow on either side.

use crate::curve::{MeshPart, MeshSize, StrokeVertex};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Left,
    Right,
}

impl Side {
    #[inline(always)]
    pub fn sign(self) -> f64 {
        if self == Self::Left { 1.0 } else { -1.0 }
    }

    pub fn other(self) -> Self {
        if self == Self::Left { Self::Right } else { Self::Left }
    }
}

/// The strips of some curves, with indices from 0.
#[derive(Clone, Debug, Default)]
pub(crate) struct Strips {
    vertices: Vec<StrokeVertex>,
    triangles: Vec<[u32; 3]>,
    /// Past this many vertices, the strips are of no use.
    most: usize,
    curve: u32,
    /// The index of this curve's first vertex, which is on the left. The next is on the right.
    first: usize,
    /// The index of the latest vertex on each side.
    latest: [u32; 2],
}

impl Strips {
    pub fn clear(&mut self, most: usize) {
        self.vertices.clear();
        self.triangles.clear();
        self.most = most;
    }

    pub fn size(&self) -> MeshSize {
        MeshSize { vertices: self.vertices.len(), triangles: self.triangles.len() }
    }

    pub fn is_full(&self) -> bool {
        self.vertices.len() > self.most
    }

    pub fn copy_to(&self, out: MeshPart) {
        out.vertices.copy_from_slice(&self.vertices);
        let indices = self.triangles.as_flattened();
        for (index, own) in out.triangles.as_flattened_mut().iter_mut().zip(indices) {
            *index = out.base + own;
        }
    }

    /// Starts another curve's strip.
    #[inline(always)]
    pub fn start(&mut self, curve: usize) {
        self.curve = curve as u32;
        self.first = self.vertices.len();
    }

    #[inline(always)]
    fn vertex(&self, [x, y]: [f64; 2]) -> StrokeVertex {
        StrokeVertex { position: [x as f32, y as f32], curve: self.curve }
    }

    #[inline(always)]
    pub(super) fn put(&mut self, side: Side, point: [f64; 2]) {
        let index = self.vertices.len();
        self.vertices.push(self.vertex(point));
        if index >= self.first + 2 {
            self.triangles.push([self.latest[0], self.latest[1], index as u32]);
            self.latest[side as usize] = index as u32;
        } else if index > self.first {
            self.vertices.swap(index, self.first + side as usize);
            self.latest = [self.first as u32, index as u32];
        }
    }

    #[inline(always)]
    pub fn put_both(&mut self, left: [f64; 2], right: [f64; 2]) {
        let index = self.vertices.len();
        self.vertices.extend([self.vertex(left), self.vertex(right)]);
        if index > self.first {
            self.bridge_to(index as u32);
        }
        self.latest = [index as u32, index as u32 + 1];
    }

    /// Goes on to the strip's own start.
    pub fn close(&mut self) {
        self.bridge_to(self.first as u32);
    }

    /// The two triangles that lead to a left vertex and the right one after it.
    #[inline(always)]
    fn bridge_to(&mut self, next: u32) {
        let [left, right] = self.latest;
        self.triangles.extend([[left, right, next], [next, right, next + 1]]);
    }
}
