// Finds out whether the last channel varies, where the host cannot see the pixels.

// The destination.
@group(0) @binding(3) var<storage, read_write> last_varies: atomic<u32>;

@compute @workgroup_size(1)
fn reset() {
    atomicStore(&last_varies, 0u);
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) workgroups: vec3<u32>) {
    let pixel = own_pixel(id, workgroups);
    if pixel.y >= params.stage.pixels.y {
        return;
    }
    // By their bits. A difference would not do: fused with the scaling of a sample, that of equal ones is not 0.
    if bitcast<u32>(stored(pixel).a) != bitcast<u32>(stored(vec2(0u)).a) && atomicLoad(&last_varies) == 0u {
        atomicStore(&last_varies, 1u);
    }
}
