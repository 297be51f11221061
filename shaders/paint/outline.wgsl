// The painter's small passes, before and after the flattening.

@group(0) @binding(7) var<storage, read_write> boxes: array<vec4<u32>>;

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

fn vertices_before(span: u32) -> u32 {
    return min(vertex_offsets[span], frame.capacity);
}

// The box around the edges that start at these vertices, from the boxes up to a level.
fn box_around(first: u32, end: u32, highest: u32) -> vec4<f32> {
    var around = NO_BOX;
    for (var vertex = first; vertex < end;) {
        let level = min(top_level(vertex, end), highest);
        let block = box_at(level, vertex);
        around = vec4(min(around.xy, block.xy), max(around.zw, block.zw));
        vertex += 1u << (3u * level);
    }
    return around;
}

// Makes one level of boxes from the level below.
@compute @workgroup_size(64)
fn bound(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) grid: vec3<u32>) {
    let index = invocation(id, grid);
    let size = 8u << (3u * run.number);
    if index < vertices_before(frame.spans) / size {
        boxes[frame.levels[run.number] + index] = bitcast<vec4<u32>>(box_around(index * size, (index + 1u) * size, run.number));
    }
}

// Each shape's entries in `boxes`, and the draw.
@compute @workgroup_size(64)
fn finish(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) grid: vec3<u32>) {
    let index = invocation(id, grid);
    if index < frame.shapes {
        let first = vertices_before(span_offsets[index]);
        let end = vertices_before(span_offsets[index + 1u]);
        boxes[2u * index] = vec4(first, end, 0u, 0u);
        if has(shapes[index].flags, FILL) {
            boxes[2u * index + 1u] = bitcast<vec4<u32>>(box_around(first, end, LEVELS));
        }
    }
    if index == 0u {
        state.drawn = vertices_before(frame.spans);
        let quads = state.drawn * select(2u, 1u, IS_DIRECT);
        state.index_count = 6u * min(quads, BATCH_QUADS);
        state.instance_count = (quads + BATCH_QUADS - 1u) / BATCH_QUADS;
    }
}
