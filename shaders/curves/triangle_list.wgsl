// The vertex of each of a stroke's indices, with an invocation for each triangle.

@group(0) @binding(1) var<storage, read> mesh: array<u32>;
@group(0) @binding(2) var<storage, read> indices: array<u32>;
@group(0) @binding(3) var<storage, read_write> list: array<u32>;
@group(0) @binding(4) var<storage, read_write> status: Status;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>) {
    let triangle = invocation(id, groups);
    if triangle >= status.index_count / 3u {
        return;
    }
    for (var corner = 0u; corner < 3u; corner++) {
        let vertex = indices[3u * triangle + corner];
        for (var word = 0u; word < 3u; word++) {
            list[9u * triangle + 3u * corner + word] = mesh[3u * vertex + word];
        }
    }
}
