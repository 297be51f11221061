//! The variants of the curve shaders.

use super::buffers::CurveBuffer;
use super::input::{LISTED, SPACED};
use crate::curve::Span;
use crate::gpu::occupancy::Occupancy;
use crate::gpu::shader::Binding::{self, Params, Read, Write};
use crate::gpu::shader::{Shader, wgsl};

/// `BLOCK` in `segment_length.wgsl`.
pub(super) const BLOCK: usize = 2048;

/// What the vertices are drawn as.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Topology {
    /// Nothing on the device: they are read back.
    #[default]
    Polylines,
    /// A line list, with indices.
    Lines,
    /// Strokes, with indices.
    Mesh,
    /// Strokes, with no indices.
    TriangleList,
}

impl Topology {
    pub fn is_stroked(self) -> bool {
        matches!(self, Self::Mesh | Self::TriangleList)
    }
}

/// How the shaders choose a span's steps.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum StepRule {
    #[default]
    Equal,
    Tolerance,
    Compact,
}

/// What the shaders are specialised for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Variant {
    pub topology: Topology,
    pub tangents: bool,
    pub parameters: bool,
    pub is_3d: bool,
    pub rule: StepRule,
    /// Every flag that any span has.
    pub flags: u32,
}

/// A shader, and the buffers that it binds after its parameters.
pub(super) struct Stage {
    pub shader: Shader,
    pub buffers: Vec<CurveBuffer>,
}

impl Variant {
    fn stage(
        &self,
        name: &'static str,
        files: &[&'static str],
        read: &[CurveBuffer],
        written: &[CurveBuffer],
    ) -> Stage {
        let flags = (self.flags & (Span::RATIONAL | Span::GENERAL | LISTED | SPACED))
            | Span::FIRST
            | Span::LAST;
        let point = if self.is_3d { wgsl!("curves/point_3d") } else { wgsl!("curves/point_2d") };
        let rule = match self.rule {
            StepRule::Equal => "EQUAL",
            StepRule::Tolerance => "TOLERANCE",
            StepRule::Compact => "COMPACT",
        };
        let bindings: Vec<Binding> =
            [vec![Params], vec![Read; read.len()], vec![Write; written.len()]].concat();
        let shader = Shader::new(
            name,
            &[&[wgsl!("invocation"), wgsl!("curves/span"), point], files].concat(),
            &bindings,
        )
        .number("FLAGS", flags as usize)
        .constant("RULE", rule);
        Stage { shader, buffers: [read, written].concat() }
    }

    /// `entry` is `count` or `finish`.
    pub fn count(&self, entry: &'static str) -> Stage {
        use CurveBuffer::{CurveOffsets, Extras, Points, SpanOffsets, Spans, Status, Vertices};
        let files = [
            wgsl!("curves/control"),
            wgsl!("curves/status"),
            wgsl!("stray"),
            wgsl!("curves/count"),
        ];
        let stage = self.stage(
            "count",
            &files,
            &[Points, Spans, Extras],
            &[SpanOffsets, Vertices, Status, CurveOffsets],
        );
        Stage { shader: stage.shader.entry(entry), ..stage }
    }

    pub fn emit(&self, occupancy: Occupancy) -> Stage {
        use CurveBuffer::{
            Extras, Indices, Parameters, Points, SegmentEnds, SpanOffsets, Spans, Tangents,
            Vertices,
        };
        let (attributes, written): (&[&str], &[CurveBuffer]) = if self.topology.is_stroked() {
            (
                &[wgsl!("curves/segment_ends"), wgsl!("curves/emit_for_strokes")],
                &[SpanOffsets, Vertices, SegmentEnds],
            )
        } else {
            (
                &[wgsl!("curves/emit_for_lines")],
                &[SpanOffsets, Vertices, Tangents, Parameters, Indices],
            )
        };
        let files =
            [&[wgsl!("curves/control"), wgsl!("curves/spacing"), wgsl!("curves/emit")], attributes]
                .concat();
        let stage = self.stage("emit", &files, &[Points, Spans, Extras], written);
        let shader = (stage.shader.number("RUN", self.vertices_an_invocation(occupancy)))
            .constant("TANGENTS", self.tangents)
            .constant("PARAMETERS", self.parameters)
            .constant("INDICES", self.topology == Topology::Lines);
        Stage { shader, ..stage }
    }

    /// It reads only polylines, so it has one variant.
    pub fn stroke() -> Stage {
        use CurveBuffer::{
            CurveOffsets, Indices, MeshOffsets, MeshVertices, Pens, SegmentEnds, Status, Vertices,
        };
        Self::default().stage(
            "stroke",
            &[
                wgsl!("curves/status"),
                wgsl!("curves/segment_ends"),
                wgsl!("curves/segment_length"),
                wgsl!("curves/strip"),
                wgsl!("curves/stroke"),
                wgsl!("curves/stroke_sweep"),
            ],
            &[Vertices, SegmentEnds, CurveOffsets, Pens],
            &[MeshOffsets, MeshVertices, Indices, Status],
        )
    }

    /// It runs before [`stroke`](Self::stroke), with an invocation for each [`BLOCK`] vertices.
    pub fn empty_blocks() -> Stage {
        use CurveBuffer::{SegmentEnds, Vertices};
        let files = [
            wgsl!("curves/segment_ends"),
            wgsl!("curves/segment_length"),
            wgsl!("curves/empty_blocks"),
        ];
        Self::default().stage("empty_blocks", &files, &[Vertices], &[SegmentEnds])
    }

    pub fn triangle_list() -> Stage {
        use CurveBuffer::{Indices, MeshVertices, Status, TriangleList};
        let files = [wgsl!("curves/status"), wgsl!("curves/triangle_list")];
        Self::default().stage(
            "triangle_list",
            &files,
            &[MeshVertices, Indices],
            &[TriangleList, Status],
        )
    }

    /// Vertices that one invocation emits, for one search. A vertex of high degree is a long loop
    /// itself, so a run of those is shorter.
    pub fn vertices_an_invocation(&self, occupancy: Occupancy) -> usize {
        occupancy.vertices.div_ceil(if self.flags & Span::GENERAL == 0 { 1 } else { 8 })
    }

    /// The buffers that hold something for each vertex, with the bytes of it.
    pub fn vertex_buffers(&self) -> Vec<(CurveBuffer, usize)> {
        let point = if self.is_3d { 12 } else { 8 };
        let mut buffers = vec![(CurveBuffer::Vertices, point)];
        buffers.extend(self.tangents.then_some((CurveBuffer::Tangents, point)));
        buffers.extend(self.parameters.then_some((CurveBuffer::Parameters, 4)));
        match self.topology {
            Topology::Polylines => {}
            Topology::Lines => buffers.push((CurveBuffer::Indices, 8)),
            Topology::Mesh | Topology::TriangleList => buffers.push((CurveBuffer::SegmentEnds, 24)),
        }
        buffers
    }
}

/// The plainest variant of each rule, and one with every option; or else all that can be made.
#[cfg(test)]
pub(in crate::gpu) fn shader_variants(all: bool) -> Vec<(String, Shader)> {
    use StepRule::{Compact, Equal, Tolerance};
    let plain = |topology, rule| Variant { topology, rule, ..Variant::default() };
    let with_options = |variant: Variant, options: u32| {
        let has = |option: u32| options >> option & 1 == 1;
        let flags = [0, Span::GENERAL, Span::GENERAL | Span::RATIONAL][(options >> 4) as usize];
        let flags = flags | if has(3) { LISTED | SPACED } else { 0 };
        Variant { tangents: has(0), parameters: has(1), is_3d: has(2), flags, ..variant }
    };
    let mut variants = vec![
        plain(Topology::Polylines, Equal),
        plain(Topology::Lines, Tolerance),
        plain(Topology::Mesh, Compact),
        with_options(plain(Topology::Polylines, Compact), 47),
    ];
    for rule in [Equal, Tolerance, Compact].into_iter().filter(|_| all) {
        for topology in [Topology::Polylines, Topology::Lines, Topology::Mesh] {
            let applies = |options: &u32| !topology.is_stroked() || options & 7 == 0;
            let options = (0..48).filter(applies);
            variants.extend(options.map(|options| with_options(plain(topology, rule), options)));
        }
    }
    let stages = variants.into_iter().flat_map(|variant| {
        let [software, card] =
            [Occupancy::SOFTWARE, Occupancy::CARD].map(|kind| variant.emit(kind));
        [variant.count("count"), variant.count("finish"), software, card]
    });
    let of_strokes = [Variant::empty_blocks(), Variant::stroke(), Variant::triangle_list()];
    stages.chain(of_strokes).map(|Stage { shader, .. }| (shader.name.to_string(), shader)).collect()
}
