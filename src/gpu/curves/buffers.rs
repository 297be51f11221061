//! The buffers of a job on curves.

use wgpu::{Buffer, BufferUsages as Usage};

#[derive(Clone, Copy)]
pub(in crate::gpu) enum CurveBuffer {
    Params,
    Points,
    Spans,
    /// Weights, and the host's lists of parameters.
    Extras,
    Pens,
    SpanOffsets,
    CurveOffsets,
    Status,
    Vertices,
    Tangents,
    Parameters,
    /// Those of a line list, or of a stroke's triangles.
    Indices,
    SegmentEnds,
    MeshOffsets,
    MeshVertices,
    TriangleList,
    Staging,
}

impl CurveBuffer {
    /// In the order of their declaration.
    const ALL: [Self; 17] = [
        Self::Params,
        Self::Points,
        Self::Spans,
        Self::Extras,
        Self::Pens,
        Self::SpanOffsets,
        Self::CurveOffsets,
        Self::Status,
        Self::Vertices,
        Self::Tangents,
        Self::Parameters,
        Self::Indices,
        Self::SegmentEnds,
        Self::MeshOffsets,
        Self::MeshVertices,
        Self::TriangleList,
        Self::Staging,
    ];

    pub fn label_and_usage(self) -> (&'static str, Usage) {
        let input = Usage::STORAGE | Usage::COPY_DST;
        let output = Usage::STORAGE | Usage::COPY_SRC;
        match self {
            Self::Params => ("curve job", Usage::UNIFORM | Usage::COPY_DST),
            Self::Points => ("control point buffer", input),
            Self::Spans => ("span buffer", input),
            Self::Extras => ("weight and list buffer", input),
            Self::Pens => ("pen buffer", input),
            Self::SpanOffsets => ("span offset buffer", output),
            Self::CurveOffsets => ("curve offset buffer", output),
            Self::Status => ("status buffer", output | Usage::COPY_DST | Usage::INDIRECT),
            Self::Vertices => ("vertex buffer", output | Usage::VERTEX),
            Self::Tangents => ("tangent buffer", output | Usage::VERTEX),
            Self::Parameters => ("parameter buffer", output | Usage::VERTEX),
            Self::Indices => ("index buffer", output | Usage::INDEX),
            Self::SegmentEnds => ("segment end buffer", output),
            Self::MeshOffsets => ("mesh offset buffer", output),
            Self::MeshVertices => ("mesh vertex buffer", output | Usage::VERTEX),
            Self::TriangleList => ("triangle buffer", output | Usage::VERTEX),
            Self::Staging => ("curve read-back", Usage::MAP_READ | Usage::COPY_DST),
        }
    }
}

/// One of each [`CurveBuffer`].
#[derive(Clone, PartialEq)]
pub(in crate::gpu) struct CurveBuffers(Vec<Buffer>);

impl CurveBuffers {
    pub fn new(create: impl Fn(CurveBuffer) -> crate::Result<Buffer>) -> crate::Result<Self> {
        CurveBuffer::ALL.into_iter().map(create).collect::<Result<_, _>>().map(Self)
    }

    pub fn get(&self, which: CurveBuffer) -> &Buffer {
        &self.0[which as usize]
    }

    pub fn replace(&mut self, which: CurveBuffer, buffer: Buffer) {
        self.0[which as usize] = buffer;
    }

    pub fn bytes(&self) -> u64 {
        self.0.iter().map(Buffer::size).sum()
    }
}
