//! The triangles of fills, by lyon's sweep.

use crate::error::{ensure, invalid};
use crate::{FillRule, Limits, Polylines, Result, parallel};
use lyon_tessellation::{BuffersBuilder, FillOptions, FillTessellator, FillVertex, VertexBuffers};
use std::ops::Range;

/// The sweep multiplies coordinates in f32.
const LARGEST: f32 = 1e15;

/// Fills as an indexed triangle list, in the order of their shapes. A shape's triangles do not overlap.
#[derive(Clone, Debug, Default)]
pub struct FillMesh {
    vertices: Vec<[f32; 2]>,
    indices: Vec<u32>,
    /// For each shape, the indices up to its end.
    ends: Vec<usize>,
}

impl FillMesh {
    /// The triangles' corners. Shapes share none.
    pub fn vertices(&self) -> &[[f32; 2]] {
        &self.vertices
    }

    /// Three indices into the vertices for each triangle.
    pub fn indices(&self) -> &[u32] {
        &self.indices
    }

    /// Which of the indices are one shape's, if there is such a shape.
    pub fn indices_of(&self, shape: usize) -> Option<Range<usize>> {
        let end = *self.ends.get(shape)?;
        Some(shape.checked_sub(1).map_or(0, |before| self.ends[before])..end)
    }

    /// Each shape is some of the polylines. The sweep takes a vertex within `snap` of an edge to be on it.
    pub(crate) fn new(
        polylines: &Polylines,
        shapes: &[Range<usize>],
        rule: FillRule,
        snap: f64,
        limits: &Limits,
    ) -> Result<Self> {
        let is_small = polylines.coordinates().iter().all(|x| x.abs() <= LARGEST);
        ensure!(is_small, "the coordinates of a fill's triangles must be within ±{LARGEST:e}");
        let options = FillOptions::tolerance(snap as f32).with_fill_rule(match rule {
            FillRule::NonZero => lyon_tessellation::FillRule::NonZero,
            FillRule::EvenOdd => lyon_tessellation::FillRule::EvenOdd,
        });
        let parts = parallel::briefly(parallel::shares(shapes.len()), |share| {
            let (mut sweep, mut buffers) = (FillTessellator::new(), VertexBuffers::new());
            let mut ends = Vec::with_capacity(share.len());
            for shape in share {
                let outlines = shapes[shape].clone().filter_map(|curve| polylines.get(curve));
                fill(&mut sweep, outlines, &options, &mut buffers).map_err(|error| {
                    invalid!("shape {shape} could not be cut into triangles: {error}")
                })?;
                ends.push(buffers.indices.len());
            }
            Ok(Self { vertices: buffers.vertices, indices: buffers.indices, ends })
        })?;
        limits.check_vertices(parts.iter().map(|part| part.vertices.len() as f64).sum())?;
        let mut mesh = Self::default();
        for part in parts {
            mesh.ends.extend(part.ends.iter().map(|end| end + mesh.indices.len()));
            mesh.indices
                .extend(part.indices.iter().map(|index| index + mesh.vertices.len() as u32));
            mesh.vertices.extend(part.vertices);
        }
        Ok(mesh)
    }
}

fn fill<'a>(
    sweep: &mut FillTessellator,
    outlines: impl Iterator<Item = &'a [f32]>,
    options: &FillOptions,
    buffers: &mut VertexBuffers<[f32; 2], u32>,
) -> lyon_tessellation::TessellationResult {
    let mut out = BuffersBuilder::new(buffers, |vertex: FillVertex| vertex.position().to_array());
    let mut path = sweep.builder(options, &mut out);
    for outline in outlines {
        let vertices = outline.as_chunks::<2>().0;
        path.begin(vertices[0].into());
        for vertex in &vertices[1..] {
            path.line_to((*vertex).into());
        }
        path.end(true);
    }
    path.build()
}
