// The painter's small passes: before the flattening, and after it.

@group(0) @binding(7) var<storage, read_write> plan: PaintPlan;

// Starts the frame, with each shape's number of spans for the prefix sum.
@compute @workgroup_size(64)
fn begin(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) grid: vec3<u32>) {
    let index = invocation(id, grid);
    if index < frame.shapes {
        span_offsets[index] = shapes[index].spans;
    }
    if index == 0u {
        atomicStore(&state.needed, 0u);
        atomicStore(&state.least, 0u);
    }
}

@compute @workgroup_size(1)
fn finish() {
    let drawn = min(vertex_offsets[frame.spans], frame.capacity);
    state.drawn = drawn;
    state.index_count = 6u * min(drawn, BATCH_QUADS);
    state.instance_count = (drawn + BATCH_QUADS - 1u) / BATCH_QUADS;
    state.entries = 0u;
    state.left_out = vertex_offsets[frame.spans] - drawn;
    plan.vertices = drawn;
    plan.rounds[0] = Round(0u, frame.tiles.y, 0u, 0u);
}
