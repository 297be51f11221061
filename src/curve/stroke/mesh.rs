//! The result of stroking.

use crate::curve::{Polylines, Strips};
use crate::limits::{Recycled, zeroed};
use crate::{Limits, Result, parallel};
use bytemuck::{Pod, Zeroable};

/// A corner of a stroke's triangle: 12 bytes, `Float32x2` and then `Uint32`.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct StrokeVertex {
    pub(super) position: [f32; 2],
    pub(crate) curve: u32,
}

impl StrokeVertex {
    /// Where it is.
    pub fn position(&self) -> [f32; 2] {
        self.position
    }

    /// The index of its curve in the batch.
    pub fn curve(&self) -> u32 {
        self.curve
    }
}

/// Strokes as an indexed triangle list, in the order of their curves.
///
/// Triangles face either way, and overlap where a stroke meets itself. Passing the mesh to
/// [`Engine::stroke_mesh_into`](crate::Engine::stroke_mesh_into) again reuses its memory.
#[derive(Clone, Debug, Default)]
pub struct StrokeMesh {
    vertices: Recycled<StrokeVertex>,
    triangles: Recycled<[u32; 3]>,
    pub(crate) scratch: StrokeScratch,
}

/// What a mesh was made from, kept for its memory.
#[derive(Clone, Debug, Default)]
pub(crate) struct StrokeScratch {
    pub centre_lines: Polylines,
    pub strips: Vec<Strips>,
}

/// How large a mesh, or a part of one, is.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct MeshSize {
    pub vertices: usize,
    pub triangles: usize,
}

/// Consecutive vertices and triangles to write.
pub(crate) struct MeshPart<'a> {
    pub vertices: &'a mut [StrokeVertex],
    pub triangles: &'a mut [[u32; 3]],
    /// The index of the first of those vertices.
    pub base: u32,
}

impl MeshPart<'_> {
    /// Takes this much off the front.
    pub fn split_off(&mut self, size: MeshSize) -> Self {
        let base = self.base;
        self.base += size.vertices as u32;
        Self {
            vertices: self.vertices.split_off_mut(..size.vertices).unwrap_or_default(),
            triangles: self.triangles.split_off_mut(..size.triangles).unwrap_or_default(),
            base,
        }
    }
}

impl StrokeMesh {
    /// The triangles' corners. A curve may also have two that no triangle uses.
    pub fn vertices(&self) -> &[StrokeVertex] {
        self.vertices.items()
    }

    /// Three indices into the vertices for each triangle.
    pub fn indices(&self) -> &[u32] {
        self.triangles.items().as_flattened()
    }

    pub(crate) fn clear(&mut self) {
        self.vertices.clear();
        self.triangles.clear();
    }

    /// Prepares an empty mesh for about this many vertices and triangles.
    pub(crate) fn expect(&mut self, count: usize) {
        self.vertices.expect(count);
        self.triangles.expect(count);
    }

    /// Adds vertices and triangles, for the caller to write.
    pub(crate) fn grow(&mut self, size: MeshSize, limits: &Limits) -> Result<MeshPart<'_>> {
        let base = self.vertices().len();
        limits.check_vertices((base + size.vertices) as f64)?;
        Ok(MeshPart {
            vertices: self.vertices.extend(size.vertices)?,
            triangles: self.triangles.extend(size.triangles)?,
            base: base as u32,
        })
    }

    /// The vertex of each index.
    pub(crate) fn triangle_list(&self, limits: &Limits) -> Result<Vec<StrokeVertex>> {
        const PART: usize = 1 << 14;
        let vertices = self.vertices();
        let indices = self.indices();
        limits.check_vertices(indices.len() as f64)?;
        let mut list: Vec<StrokeVertex> = zeroed(indices.len())?;
        parallel::briefly(list.chunks_mut(PART).zip(indices.chunks(PART)), |(list, indices)| {
            for (corner, index) in list.iter_mut().zip(indices) {
                *corner = vertices[*index as usize];
            }
            Ok(())
        })?;
        Ok(list)
    }
}
