// Copies the rows of a tensor that the next band reads: to the stash, or back from it.

// In vectors.
struct StashParams {
    // Of each group.
    len: u32,
    groups: u32,
    source: u32,
    source_group: u32,
    destination: u32,
    destination_group: u32,
}

@group(0) @binding(0) var<uniform> params: StashParams;
@group(0) @binding(1) var<storage, read> source: array<Stored>;
@group(0) @binding(2) var<storage, read_write> destination: array<Stored>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) workgroups: vec3<u32>) {
    let number = invocation(id, workgroups);
    let group = number / params.len;
    let index = number % params.len;
    if group < params.groups {
        destination[params.destination + group * params.destination_group + index] = source[params.source + group * params.source_group + index];
    }
}
