//! A strip of triangles that can grow on either side.

use super::{MeshPart, MeshSize, StrokeVertex};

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

/// Unless it `WRITES`, it only counts.
pub(super) struct Strip<'a, const WRITES: bool> {
    out: MeshPart<'a>,
    pub size: MeshSize,
    /// Counting may stop after this many vertices.
    most: usize,
    curve: u32,
    /// How many vertices came before this curve's. Its first two are its left and its right.
    first: usize,
    /// The index of the latest vertex on each side.
    latest: [u32; 2],
}

impl<'a, const WRITES: bool> Strip<'a, WRITES> {
    pub fn new(out: MeshPart<'a>, most: usize) -> Self {
        Self { out, size: MeshSize::default(), most, curve: 0, first: 0, latest: [0; 2] }
    }

    pub fn is_full(&self) -> bool {
        self.size.vertices > self.most
    }

    /// Starts another curve's strip.
    #[inline(always)]
    pub fn start(&mut self, curve: usize) {
        self.curve = curve as u32;
        self.first = self.size.vertices;
    }

    #[inline(always)]
    fn is_starting(&self) -> bool {
        self.size.vertices < self.first + 2
    }

    #[inline(always)]
    fn vertex(&self, point: [f64; 2]) -> StrokeVertex {
        StrokeVertex { position: point.map(|x| x as f32), curve: self.curve }
    }

    #[inline(always)]
    pub fn put(&mut self, side: Side, point: [f64; 2]) {
        let is_starting = self.is_starting();
        if WRITES {
            let slot = if is_starting { self.first + side as usize } else { self.size.vertices };
            let index = self.out.base + slot as u32;
            self.out.vertices[slot] = self.vertex(point);
            if !is_starting {
                self.out.triangles[self.size.triangles] = [self.latest[0], self.latest[1], index];
            }
            self.latest[side as usize] = index;
        }
        self.size.vertices += 1;
        self.size.triangles += usize::from(!is_starting);
    }

    #[inline(always)]
    pub fn put_both(&mut self, left: [f64; 2], right: [f64; 2]) {
        let slot = self.size.vertices;
        if WRITES {
            let pair = [self.vertex(left), self.vertex(right)];
            self.out.vertices[slot..slot + 2].copy_from_slice(&pair);
        }
        if !self.is_starting() {
            self.bridge_to(slot);
        }
        self.latest = [0, 1].map(|side| self.out.base + slot as u32 + side);
        self.size.vertices += 2;
    }

    /// Goes on to the strip's own start.
    pub fn close(&mut self) {
        self.bridge_to(self.first);
    }

    /// The two triangles that lead to a left vertex and the right one after it.
    #[inline(always)]
    fn bridge_to(&mut self, slot: usize) {
        if WRITES {
            let [left, right] = self.latest;
            let next = self.out.base + slot as u32;
            let at = self.size.triangles;
            self.out.triangles[at..at + 2]
                .copy_from_slice(&[[left, right, next], [next, right, next + 1]]);
        }
        self.size.triangles += 2;
    }
}
