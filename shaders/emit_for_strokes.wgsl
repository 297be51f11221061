// What `emit.wgsl` writes beside each vertex for `stroke.wgsl`.

// Two for the segment that the vertex starts: the curve's direction at each end that is a span's
// end, and 0 at any other.
@group(0) @binding(6) var<storage, read_write> end_tangents: array<vec2<f32>>;
// The vertex's curve.
@group(0) @binding(7) var<storage, read_write> owners: array<u32>;

fn write_attributes(slot: u32, span: Span, t: f32, i: u32, steps: u32) {
    owners[slot] = span.record.curve;
    for (var end = 0u; end < 2u; end++) {
        var direction = vec3(0.0);
        if i == end * (steps - 1u) {
            direction = tangent(span, f32(end));
        }
        end_tangents[2u * slot + end] = direction.xy;
    }
}
