// What `emit.wgsl` writes beside each vertex for `stroke.wgsl`.

@group(0) @binding(6) var<storage, read_write> segment_ends: array<SegmentEnds>;

fn write_attributes(slot: u32, span: Span, t: f32, i: u32, steps: u32) {
    var ends = SegmentEnds(vec2(0.0), vec2(0.0), span.record.curve, span.record.info & CLOSED);
    if i == 0u {
        ends.leaving = tangent(span, 0.0).xy;
    }
    if i + 1u == steps {
        ends.arriving = tangent(span, 1.0).xy;
    }
    segment_ends[slot] = ends;
}
