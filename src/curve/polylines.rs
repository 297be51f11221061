//! The result of a tessellation.

use super::{Curves, Tessellate};
use crate::limits::Recycled;
use crate::{Limits, Result};

/// One polyline for each curve, in order, in one vertex buffer. A closed curve's repeats its first
/// vertex. Passing it to [`Engine::tessellate_into`](crate::Engine::tessellate_into) again reuses its memory.
#[derive(Clone, Debug, Default)]
pub struct Polylines {
    is_3d: bool,
    vertices: usize,
    coordinates: Attribute,
    tangents: Attribute,
    parameters: Attribute,
    offsets: Vec<u32>,
    /// The first vertex of each span, and then their number.
    pub(crate) span_offsets: Vec<u32>,
}

/// Some floats for each vertex.
#[derive(Clone, Debug, Default)]
struct Attribute {
    floats: Recycled<f32>,
    /// The floats that a vertex has: 0 if they were not asked for.
    width: usize,
}

impl Attribute {
    fn start(&mut self, width: usize) {
        self.floats.clear();
        self.width = width;
    }

    fn extend(&mut self, vertices: usize) -> Result<&mut [f32]> {
        self.floats.extend(vertices * self.width)
    }
}

/// Consecutive vertices to write. What was not asked for is empty.
pub(crate) struct Vertices<'a> {
    pub coordinates: &'a mut [f32],
    pub tangents: &'a mut [f32],
    pub parameters: &'a mut [f32],
    pub dimensions: usize,
}

impl Vertices<'_> {
    /// Takes the first `count` off.
    pub fn split_off(&mut self, count: usize) -> Self {
        let dimensions = self.dimensions;
        Self {
            coordinates: self.coordinates.split_off_mut(..count * dimensions).unwrap_or_default(),
            tangents: self.tangents.split_off_mut(..count * dimensions).unwrap_or_default(),
            parameters: self.parameters.split_off_mut(..count).unwrap_or_default(),
            dimensions,
        }
    }
}

impl Polylines {
    /// The number of polylines.
    pub fn len(&self) -> usize {
        self.offsets().len() - 1
    }

    /// Whether there is no polyline.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Coordinates in a vertex: 2 or 3.
    pub fn dimensions(&self) -> usize {
        2 + usize::from(self.is_3d)
    }

    /// The number of vertices in all the polylines.
    pub fn vertex_count(&self) -> usize {
        self.vertices
    }

    /// The coordinates of every vertex in turn.
    pub fn coordinates(&self) -> &[f32] {
        self.coordinates.floats.items()
    }

    /// The first vertex of each polyline, and then the number of vertices.
    pub fn offsets(&self) -> &[u32] {
        if self.offsets.is_empty() { &[0] } else { &self.offsets }
    }

    /// The coordinates of one polyline, if there is one at this index.
    pub fn get(&self, index: usize) -> Option<&[f32]> {
        let [start, end] = self
            .offsets()
            .get(index..)?
            .first_chunk()?
            .map(|vertex| vertex as usize * self.dimensions());
        Some(&self.coordinates()[start..end])
    }

    /// The coordinates of each polyline.
    pub fn iter(&self) -> impl Iterator<Item = &[f32]> {
        (0..self.len()).filter_map(|index| self.get(index))
    }

    /// A unit tangent for each vertex, laid out as the coordinates are; empty unless asked for.
    pub fn tangents(&self) -> &[f32] {
        self.tangents.floats.items()
    }

    /// Each vertex's parameter on its curve; empty unless asked for.
    pub fn parameters(&self) -> &[f32] {
        self.parameters.floats.items()
    }

    /// Each of these repeats its first vertex.
    #[cfg(feature = "polygons")]
    pub(crate) fn of_loops(loops: &[Vec<[f64; 2]>], limits: &Limits) -> Result<Self> {
        let mut polylines = Self::default();
        polylines.coordinates.start(2);
        polylines.offsets.push(0);
        for vertices in loops {
            let coordinates = vertices.iter().chain(vertices.first()).flatten();
            let (out, _) = polylines.grow(vertices.len() + 1, limits)?;
            out.coordinates.iter_mut().zip(coordinates).for_each(|(out, x)| *out = *x as f32);
            polylines.offsets.push(polylines.vertices as u32);
        }
        Ok(polylines)
    }

    /// Empties it, for these curves.
    pub(crate) fn start(&mut self, curves: &Curves, options: &Tessellate) {
        let dimensions = curves.dimensions();
        self.is_3d = dimensions == 3;
        self.vertices = 0;
        self.coordinates.start(dimensions);
        self.tangents.start(if options.tangents { dimensions } else { 0 });
        self.parameters.start(usize::from(options.parameters));
        self.offsets.clear();
        self.span_offsets.resize(curves.spans.len() + 1, 0);
    }

    /// Adds `count` vertices, for the caller to write, and lends `span_offsets` with them.
    pub(crate) fn grow(
        &mut self,
        count: usize,
        limits: &Limits,
    ) -> Result<(Vertices<'_>, &mut [u32])> {
        limits.check_vertices((self.vertices + count) as f64)?;
        let vertices = Vertices {
            dimensions: self.dimensions(),
            coordinates: self.coordinates.extend(count)?,
            tangents: self.tangents.extend(count)?,
            parameters: self.parameters.extend(count)?,
        };
        self.vertices += count;
        Ok((vertices, &mut self.span_offsets))
    }

    /// Ends a job whose spans all have their offsets.
    pub(crate) fn finish(&mut self, curves: &Curves) {
        self.span_offsets[curves.spans.len()] = self.vertices as u32;
        if curves.len() == curves.spans.len() {
            return self.offsets.extend_from_slice(&self.span_offsets);
        }
        self.offsets.extend(curves.firsts.iter().map(|first| self.span_offsets[*first as usize]));
        self.offsets.push(self.vertices as u32);
    }
}
