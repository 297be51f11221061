// Reading at any positions: one weighted sum over the plane for each output. The host gives each
// position as a pixel and a fraction, so it is as exact far from the origin as near it.

@group(0) @binding(4) var<storage, read> entries: array<vec4<u32>>;

struct GatherParams {
    // The rows of the map from an offset in the source to the kernel's arguments.
    to_kernel: vec4<f32>,
    // The taps that count: from the first, up to the end.
    counted_first: vec2<i32>,
    counted_end: vec2<i32>,
    taps: vec2<i32>,
    // Where the outputs' sample points lie in `entries`: each a first tap and a fraction.
    points: u32,
    // Where the kernel's cubic pieces lie in `entries`.
    pieces: u32,
    pieces_per_unit: f32,
    // The piece that starts at 0.
    middle_piece: i32,
    last_piece: u32,
    anti_ringing: f32,
}

alias StageParams = GatherParams;

fn kernel(t: f32) -> f32 {
    let scaled = t * params.stage.pieces_per_unit;
    let whole = floor(scaled);
    let piece = min(u32(max(i32(whole) + params.stage.middle_piece, 0)), params.stage.last_piece);
    let c = bitcast<vec4<f32>>(entries[params.stage.pieces + piece]);
    let x = scaled - whole;
    return ((c.w * x + c.z) * x + c.y) * x + c.x;
}

fn gather(point: vec4<u32>, channel: vec4<u32>) -> vec4<f32> {
    let first = bitcast<vec2<i32>>(point.xy);
    let before = first + params.stage.taps / 2 - 1;
    let low = max(first, params.stage.counted_first);
    let high = min(first + params.stage.taps, params.stage.counted_end);
    var sum = vec4(0.0);
    var total = 0.0;
    for (var y = low.y; y < high.y; y++) {
        var part = vec4(0.0);
        var part_total = 0.0;
        for (var x = low.x; x < high.x; x++) {
            let offset = bitcast<vec2<f32>>(point.zw) + vec2<f32>(before - vec2(x, y));
            let at = vec2(dot(params.stage.to_kernel.xy, offset), dot(params.stage.to_kernel.zw, offset));
            var weight = 0.0;
            if RADIAL {
                weight = kernel(dot(at, at));
            } else {
                weight = kernel(at.x) * kernel(at.y);
            }
            part += weigh(vec4(weight), load(vec4(x), y, channel, 0u));
            part_total += weight;
        }
        sum += part;
        total += part_total;
    }
    let value = sum / total;
    if !ANTI_RINGING {
        return value;
    }
    let a = load(vec4(before.x), before.y, channel, 0u);
    let b = load(vec4(before.x + 1), before.y, channel, 0u);
    let c = load(vec4(before.x), before.y + 1, channel, 0u);
    let d = load(vec4(before.x + 1), before.y + 1, channel, 0u);
    return pull(value, min(min(a, b), min(c, d)), max(max(a, b), max(c, d)), params.stage.anti_ringing);
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>) {
    let quad = id.y * groups.x * 64u + id.x;
    if is_outside(quad, 0u) {
        return;
    }
    let pixels = pixels_of(quad);
    var result = vec4(0.0);
    for (var pixel = pixels.x; pixel <= pixels.w; pixel++) {
        result = select(result, gather(entries[params.stage.points + pixel], samples_of(quad) % CHANNELS), pixels == vec4(pixel));
    }
    store(result, quad, 0u, 0u);
}
