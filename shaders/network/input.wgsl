// The network's input: colour, and the last channel as a grey picture.

// The destination, as whole vectors.
@group(0) @binding(3) var<storage, read_write> arena: array<Stored>;

// A pixel without its glow, and with no alpha below 0.
fn covered(position: vec2<u32>) -> vec4<f32> {
    let pixel = stored(position);
    return select(vec4(0.0), pixel - vec4(glow(pixel), 0.0), pixel.a > 0.0);
}

fn fill_weight(tap: u32) -> f32 {
    return exp2(log2(FILL_DECAY) * abs(f32(tap) - f32(FILL_RADIUS)));
}

// Colour without alpha's weight. `corner` is that of the pixels around.
fn filled(corner: vec2<u32>) -> vec3<f32> {
    var sum = covered(corner + FILL_RADIUS);
    let share = FILL_SHARE * (1.0 - sum.a);
    let side = 2u * FILL_RADIUS + 1u;
    for (var tap = 0u; tap < select(0u, side * side, share > 0.0); tap++) {
        let step = vec2(tap % side, tap / side);
        sum += share * fill_weight(step.x) * fill_weight(step.y) * covered(corner + step);
    }
    return sum.rgb / max(sum.a, 1e-30);
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) workgroups: vec3<u32>) {
    let pixel = own_pixel(id, workgroups);
    if pixel.y >= params.stage.pixels.y {
        return;
    }
    let own = stored(pixel + select(0u, FILL_RADIUS, HAS_ALPHA));
    var colour = own.rgb;
    if HAS_ALPHA {
        colour = filled(pixel);
    }
    arena[index_in(params.stage.tensor, vec2<i32>(pixel), 0u, 0u)] = packed(vec4(colour, 0.0));
    if params.stage.planes == 2u {
        arena[index_in(params.stage.tensor, vec2<i32>(pixel), 0u, 1u)] = packed(vec4(own.aaa, 0.0));
    }
}
