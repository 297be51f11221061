// The plain way to run a network: a dispatch for each layer, and an invocation for each pixel.
// The host gives SIZE, INPUTS and OUTPUTS (in groups of four features) and IS_LAST.

@group(0) @binding(0) var<uniform> weights: array<mat4x4<f32>, 9u * INPUTS * OUTPUTS>;
@group(0) @binding(1) var<storage, read> inputs: array<vec4<f32>>;
@group(0) @binding(2) var<storage, read_write> outputs: array<vec4<f32>>;

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if any(id.xy >= SIZE) {
        return;
    }
    var sums: array<vec4<f32>, OUTPUTS>;
    for (var tap = 0u; tap < 9u; tap++) {
        let at = clamp(id.xy + vec2(tap % 3u, tap / 3u), vec2(1u), SIZE) - 1u;
        for (var input = 0u; input < INPUTS; input++) {
            let value = inputs[(input * SIZE.y + at.y) * SIZE.x + at.x];
            for (var output = 0u; output < OUTPUTS; output++) {
                sums[output] += weights[(tap * INPUTS + input) * OUTPUTS + output] * value;
            }
        }
    }
    for (var output = 0u; output < OUTPUTS; output++) {
        outputs[(output * SIZE.y + id.y) * SIZE.x + id.x] = select(max(sums[output], vec4(0.0)), sums[output], IS_LAST);
    }
}
