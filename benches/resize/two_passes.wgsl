// The plain way: one invocation an output, and an f32 image between the two axes.
// The host puts the sizes and TAPS in front as constants. Like respline, it weights by alpha.

@group(0) @binding(0) var<storage, read> source: array<u32>;
@group(0) @binding(1) var<storage, read_write> middle: array<vec4<f32>>;
@group(0) @binding(2) var<storage, read_write> destination: array<u32>;
@group(0) @binding(3) var<storage, read> firsts: array<i32>;
@group(0) @binding(4) var<storage, read> weights: array<f32>;

@compute @workgroup_size(64)
fn across(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= TO.x {
        return;
    }
    var sum = vec4(0.0);
    let first = firsts[id.x];
    for (var k = 0u; k < TAPS; k++) {
        let x = u32(clamp(first + i32(k), 0, i32(FROM.x) - 1));
        let pixel = unpack4x8unorm(source[id.y * FROM.x + x]);
        sum += weights[id.x * TAPS + k] * vec4(pixel.rgb * pixel.a, pixel.a);
    }
    middle[id.y * TO.x + id.x] = sum;
}

@compute @workgroup_size(64)
fn down(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= TO.x {
        return;
    }
    var sum = vec4(0.0);
    let first = firsts[id.y];
    for (var k = 0u; k < TAPS; k++) {
        let y = u32(clamp(first + i32(k), 0, i32(FROM.y) - 1));
        sum += weights[id.y * TAPS + k] * middle[y * TO.x + id.x];
    }
    destination[id.y * TO.x + id.x] = pack4x8unorm(vec4(sum.rgb / max(sum.a, 1e-9), sum.a));
}
