// Each measured shape's longest curve, by which its colours and widths are placed.

// A `ShapeRecord`. Floats that are not negative sort as their bits do.
struct Longest {
    others: array<u32, 14>,
    longest: atomic<u32>,
    padding: u32,
}

@group(0) @binding(2) var<storage, read_write> shapes: array<Longest>;

// Of a whole distance, for its low and its high word.
const WORD_SHARES = vec2(1.0, 4294967296.0) / 1152921504606846976.0;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) grid: vec3<u32>) {
    let index = invocation(id, grid);
    if index >= frame.spans {
        return;
    }
    let distance = vec2<f32>(distance_after(index));
    // Only where the distance stops growing can a curve end.
    let next = vec2<f32>(distance_after(min(index + 1u, frame.spans - 1u)));
    let shares = vec2(dot(distance, WORD_SHARES), dot(next, WORD_SHARES));
    let shape = shape_of(index);
    if shares.x > 0.0 && (shares.y <= shares.x || index + 1u == span_offsets[shape + 1u]) {
        atomicMax(&shapes[shape].longest, bitcast<u32>(shares.x));
    }
}
