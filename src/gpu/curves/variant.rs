//! The variants of the curve shaders.

use super::buffers::CurveBuffer;
use super::input::LISTED;
use crate::curve::Span;
use crate::gpu::shader::Binding::{self, Params, Read, Write};
use crate::gpu::shader::{Shader, wgsl};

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
        let flags =
            (self.flags & (Span::RATIONAL | Span::GENERAL | LISTED)) | Span::FIRST | Span::LAST;
        let point = if self.is_3d { wgsl!("point_3d") } else { wgsl!("point_2d") };
        let rule = match self.rule {
            StepRule::Equal => "EQUAL",
            StepRule::Tolerance => "TOLERANCE",
            StepRule::Compact => "COMPACT",
        };
        let bindings: Vec<Binding> =
            [vec![Params], vec![Read; read.len()], vec![Write; written.len()]].concat();
        let shader = Shader::new(
            name,
            &[&[wgsl!("invocation"), wgsl!("span"), point], files].concat(),
            &bindings,
        )
        .number("FLAGS", flags as usize)
        .constant("RULE", rule);
        Stage { shader, buffers: [read, written].concat() }
    }

    /// `entry` is `count` or `finish`.
    pub fn count(&self, entry: &'static str) -> Stage {
        use CurveBuffer::{CurveOffsets, Extras, Points, SpanOffsets, Spans, Status, Vertices};
        let files = [wgsl!("control"), wgsl!("status"), wgsl!("stray"), wgsl!("count")];
        let stage = self.stage(
            "count",
            &files,
            &[Points, Spans, Extras],
            &[SpanOffsets, Vertices, Status, CurveOffsets],
        );
        Stage { shader: stage.shader.entry(entry), ..stage }
    }

    pub fn emit(&self) -> Stage {
        use CurveBuffer::{
            Extras, Indices, Parameters, Points, SegmentEnds, SpanOffsets, Spans, Tangents,
            Vertices,
        };
        let (attributes, written): (&[&str], &[CurveBuffer]) = if self.topology.is_stroked() {
            (
                &[wgsl!("segment_ends"), wgsl!("emit_for_strokes")],
                &[SpanOffsets, Vertices, SegmentEnds],
            )
        } else {
            (&[wgsl!("emit_for_lines")], &[SpanOffsets, Vertices, Tangents, Parameters, Indices])
        };
        let files = [&[wgsl!("control"), wgsl!("emit")], attributes].concat();
        let stage = self.stage("emit", &files, &[Points, Spans, Extras], written);
        let shader = (stage.shader.number("RUN", self.vertices_an_invocation()))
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
                wgsl!("status"),
                wgsl!("segment_ends"),
                wgsl!("strip"),
                wgsl!("stroke"),
                wgsl!("stroke_sweep"),
            ],
            &[Vertices, SegmentEnds, CurveOffsets, Pens],
            &[MeshOffsets, MeshVertices, Indices, Status],
        )
    }

    pub fn triangle_list() -> Stage {
        use CurveBuffer::{Indices, MeshVertices, Status, TriangleList};
        let files = [wgsl!("status"), wgsl!("triangle_list")];
        Self::default().stage(
            "triangle_list",
            &files,
            &[MeshVertices, Indices],
            &[TriangleList, Status],
        )
    }

    /// Vertices that one invocation emits, for one search. A vertex of high degree is a long loop
    /// itself, so a run of those is shorter.
    pub fn vertices_an_invocation(&self) -> usize {
        if self.flags & Span::GENERAL == 0 { 32 } else { 4 }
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

#[cfg(test)]
pub(in crate::gpu) fn shader_variants() -> Vec<(String, Shader)> {
    let plain = |topology, rule| Variant { topology, rule, ..Variant::default() };
    let every_option = Variant {
        tangents: true,
        parameters: true,
        is_3d: true,
        flags: !0,
        ..plain(Topology::Polylines, StepRule::Compact)
    };
    let variants = [
        ("equal", plain(Topology::Polylines, StepRule::Equal)),
        ("tolerance", plain(Topology::Lines, StepRule::Tolerance)),
        ("compact", plain(Topology::Mesh, StepRule::Compact)),
        ("every-option", every_option),
    ];
    let shaders = |(name, variant): (&'static str, Variant)| {
        [variant.count("count"), variant.count("finish"), variant.emit()]
            .map(|Stage { shader, .. }| (format!("{}-{name}", shader.name), shader))
    };
    let of_strokes = [Variant::stroke(), Variant::triangle_list()]
        .map(|Stage { shader, .. }| (shader.name.to_string(), shader));
    variants.into_iter().flat_map(shaders).chain(of_strokes).collect()
}
