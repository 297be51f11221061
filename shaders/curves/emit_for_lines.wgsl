// What `emit.wgsl` writes beside each vertex of a polyline, where it is asked for.

@group(0) @binding(6) var<storage, read_write> tangents: array<Part>;
@group(0) @binding(7) var<storage, read_write> parameters: array<f32>;
@group(0) @binding(8) var<storage, read_write> indices: array<vec2<u32>>;

fn write_attributes(slot: u32, span: Span, t: f32, i: u32, steps: u32) {
    if TANGENTS {
        let direction = tangent(span, t);
        for (var part = 0u; part < PARTS; part++) {
            tangents[slot * PARTS + part] = part_of(direction, part);
        }
    }
    if PARAMETERS {
        parameters[slot] = select(span.record.start + t * span.record.width, 1.0, i == steps);
    }
    if INDICES && i < steps {
        // Each earlier curve has one segment fewer than vertices.
        indices[slot - span.record.curve] = vec2(slot, slot + 1u);
    }
}
