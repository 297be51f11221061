// Which segments of the polylines are long enough to have a direction.

@group(0) @binding(1) var<storage, read> vertices: array<vec2<f32>>;

// A search for such a segment passes over whole blocks of this many that have none.
const BLOCK = 2048u;
const ENDS_EMPTY_BLOCK = 1u;

// In tolerances.
fn scaled_segment(index: u32) -> vec2<f32> {
    return (vertices[index + 1u] - vertices[index]) / params.tolerance;
}

fn has_length(index: u32) -> bool {
    return length(scaled_segment(index)) > 1.0 / 4096.0;
}
