// Bare copying and bare multiply-adds, which show what a device can do at best.

struct RateParams {
    // It comes from the host, so that no compiler can work the sums out.
    term: vec4<f32>,
}

@group(0) @binding(0) var<uniform> params: RateParams;
@group(0) @binding(1) var<storage, read> source: array<vec4<f32>>;
@group(0) @binding(2) var<storage, read_write> destination: array<vec4<f32>>;

@compute @workgroup_size(64)
fn copy(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>) {
    let index = invocation(id, groups);
    destination[index] = source[index];
}

// Each round takes CHAINS vectors a step further. They are independent, so none waits for another.
@compute @workgroup_size(64)
fn multiply_add(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>) {
    let index = invocation(id, groups);
    var chains: array<vec4<f32>, CHAINS>;
    for (var i = 0u; i < CHAINS; i++) {
        chains[i] = source[index] + f32(i) / f32(2u * CHAINS);
    }
    for (var turn = 0u; turn < ROUNDS / 4u; turn++) {
        for (var i = 0u; i < CHAINS; i++) {
            chains[i] = step_on(step_on(step_on(step_on(chains[i]))));
        }
    }
    var sum = vec4(0.0);
    for (var i = 0u; i < CHAINS; i++) {
        sum += chains[i];
    }
    destination[index] = sum;
}

// The square keeps a compiler from merging steps.
fn step_on(x: vec4<f32>) -> vec4<f32> {
    return params.term - x * x;
}
