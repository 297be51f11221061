// A part of the enlarged plane, from the network's output. `positions` starts one pixel before those under it.

@group(0) @binding(6) var<storage, read> arena: array<Stored>;
@group(0) @binding(7) var<storage, read> last_varies: u32;

fn output(pixel: vec2<u32>, plane: u32) -> vec3<f32> {
    return unpacked(arena[index_in(params.stage.tensor, vec2<i32>(pixel), 0u, plane)]).rgb;
}

// How far the last channel may move, from its range in the 3×3 pixels that have this corner.
fn last_limit(corner: vec2<u32>) -> f32 {
    var range = stored(corner).aa;
    for (var tap = 1u; tap < 9u; tap++) {
        let last = stored(corner + vec2(tap % 3u, tap / 3u)).a;
        range = vec2(min(range.x, last), max(range.y, last));
    }
    return ALPHA_LIMIT * (range.y - range.x);
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) workgroups: vec3<u32>) {
    let pixel = own_pixel(id, workgroups);
    if pixel.y >= params.stage.pixels.y {
        return;
    }
    var result = vec4(output(pixel, 0u), 0.0);
    if CHANNELS < 3u {
        result = vec4(vec3(dot(LUMA, result.rgb)), 0.0);
    }
    var under = vec4(0.0);
    if CHANNELS % 2u == 0u {
        let corner = (pixel + params.stage.skipped) / params.stage.scale;
        under = stored(corner + 1u);
        result.a = under.a;
        if params.stage.planes == 2u && last_varies != 0u {
            let limit = last_limit(corner);
            result.a += clamp(dot(LUMA, output(pixel, 1u)) - under.a, -limit, limit);
        }
    }
    if SOURCE_TYPE < F16 {
        result = saturate(result);
    }
    if HAS_ALPHA {
        result = vec4(result.rgb * result.a + glow(under), result.a);
    }
    write_pixel(result, pixel);
}
