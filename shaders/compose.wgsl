// The SCALE² pixels that a source pixel becomes, from its neighbours and the network's planes.

// The last layer's features: how far each of those pixels is from the source pixel.
@group(0) @binding(6) var<storage, read> changes: array<vec4<f32>>;
@group(0) @binding(7) var<storage, read> last_varies: u32;

// Divisors are kept above this.
const TINY = 1e-30;

// What the 3×3 pixels around a source pixel say about it.
struct Neighbourhood {
    // The colour that goes with each unit of alpha.
    mean_colour: vec3<f32>,
    // The largest sample, and 1 over it. Steps are scaled by that, so that their squares fit f32.
    largest: f32,
    unit: f32,
    last_limit: f32,
    // The regression of chroma on luma is covariance / variance.
    covariance: vec3<f32>,
    variance: f32,
}

// A step in colour, less what its step in alpha accounts for.
fn own_step(near: Neighbourhood, step: vec4<f32>) -> vec3<f32> {
    if HAS_ALPHA {
        return step.rgb - near.mean_colour * step.a;
    }
    return step.rgb;
}

fn neighbourhood(centre: vec2<u32>) -> Neighbourhood {
    var pixels: array<vec4<f32>, 9>;
    var highest = vec4(-3e38);
    var lowest = vec4(3e38);
    for (var i = 0u; i < 9u; i++) {
        pixels[i] = source_pixel(centre.x + i % 3u - 1u, centre.y + i / 3u - 1u);
        highest = max(highest, pixels[i]);
        lowest = min(lowest, pixels[i]);
    }
    let most = max(highest, -lowest);
    var near = Neighbourhood();
    near.largest = max(max(most.r, most.g), most.b);
    if HAS_ALPHA {
        near.largest = max(near.largest, most.a);
        near.last_limit = ALPHA_LIMIT * (highest.a - lowest.a);
        let per_alpha = 1.0 / max(most.a, TINY);
        var sum = vec4(0.0);
        for (var i = 0u; i < 9u; i++) {
            sum += pixels[i] * (pixels[i].a * per_alpha);
        }
        let brightest = vec3(params.stage.brightest);
        near.mean_colour = clamp(sum.rgb / max(sum.a, TINY), -brightest, brightest);
    }
    near.unit = 1.0 / max(near.largest, TINY);
    near.variance = TINY;
    for (var i = 0u; i < 9u; i++) {
        let step = own_step(near, pixels[i] - pixels[4]) * near.unit;
        let chroma = step - luma(step);
        near.covariance += chroma * luma(step);
        near.variance += luma(step) * luma(step) + CHROMA_DAMPING * dot(chroma, chroma);
    }
    return near;
}

// How far one of the enlarged pixels is from the source pixel. `planes` is the network's answer for
// luma and the last channel, and `smoothed` is the smooth kernel's for every channel.
fn change(near: Neighbourhood, planes: vec2<f32>, smoothed: vec4<f32>) -> vec4<f32> {
    var own_luma = planes.x;
    if HAS_ALPHA {
        own_luma -= luma(near.mean_colour) * planes.y;
    }
    var own = vec3(own_luma);
    if CHANNELS >= 3u {
        let colour = own_step(near, smoothed);
        let detail = own_luma - luma(colour);
        let scaled = clamp(detail * near.unit, -1e18, 1e18);
        own = colour + detail * (1.0 + near.covariance / (near.variance + DETAIL_DAMPING * scaled * scaled));
    }
    if !HAS_ALPHA {
        return vec4(own, planes.y);
    }
    let alpha = clamp(planes.y, -near.last_limit, near.last_limit);
    let limit = vec3(COLOUR_LIMIT * near.largest);
    return vec4(near.mean_colour * alpha + clamp(own, -limit, limit), alpha);
}

const GROUPS = (SCALE * SCALE + 3u) / 4u;

@compute @workgroup_size(16, 4)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if any(id.xy >= params.stage.pixels) {
        return;
    }
    let at = id.xy + params.stage.reach;
    let centre = source_pixel(at.x, at.y);
    let near = neighbourhood(at);

    var smoothed: array<mat4x4<f32>, SCALE>;
    if CHANNELS >= 3u {
        add_row(&smoothed, at, 0u, centre);
        add_row(&smoothed, at, 1u, centre);
        add_row(&smoothed, at, 2u, centre);
        add_row(&smoothed, at, 3u, centre);
        add_row(&smoothed, at, 4u, centre);
    }

    let features = params.stage.features;
    var luma_changes = mat4x4<f32>();
    var last_changes = mat4x4<f32>();
    for (var group = 0u; group < GROUPS; group++) {
        luma_changes[group] = changes[feature_index(features, id.x, id.y, 0u) + group * features.group];
        if CHANNELS % 2u == 0u && last_varies != 0u {
            last_changes[group] = changes[feature_index(features, id.x, id.y, 1u) + group * features.group];
        }
    }

    for (var phase = 0u; phase < SCALE * SCALE; phase++) {
        let within = vec2(phase % SCALE, phase / SCALE);
        let planes = vec2(luma_changes[phase / 4u][phase % 4u], last_changes[phase / 4u][phase % 4u]);
        // One that is skipped wraps round, and so is outside too.
        let position = SCALE * id.xy + within - params.stage.skipped;
        if all(position < params.image.size) {
            write_pixel(centre + change(near, planes, smoothed[within.y][within.x]), position);
        }
    }
}

// Adds one of the five rows to the smooth kernel's sums: a matrix for each phase down, with a
// column for each phase across.
fn add_row(sums: ptr<function, array<mat4x4<f32>, SCALE>>, at: vec2<u32>, tap: u32, centre: vec4<f32>) {
    var across = mat4x4<f32>();
    for (var i = 0u; i < 5u; i++) {
        let step = source_pixel(at.x + i - 2u, at.y + tap - 2u) - centre;
        let weights = params.stage.smooth_weights[i];
        across += mat4x4(step * weights.x, step * weights.y, step * weights.z, step * weights.w);
    }
    for (var down = 0u; down < SCALE; down++) {
        (*sums)[down] += across * params.stage.smooth_weights[tap][down];
    }
}
