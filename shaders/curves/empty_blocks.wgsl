// Marks the last segment of each block in which none has a length. The first nearly always has.

@group(0) @binding(2) var<storage, read_write> segment_ends: array<SegmentEnds>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>) {
    let block = invocation(id, groups);
    if block >= (params.capacity - 1u) / BLOCK {
        return;
    }
    for (var i = 0u; i < BLOCK; i++) {
        if has_length(block * BLOCK + i) {
            return;
        }
    }
    segment_ends[block * BLOCK + BLOCK - 1u].flags |= ENDS_EMPTY_BLOCK;
}
