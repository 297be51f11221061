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

fn neighbourhood(pixels: array<vec4<f32>, 9>) -> Neighbourhood {
    var highest = vec4(-3e38);
    var lowest = vec4(3e38);
    for (var i = 0u; i < 9u; i++) {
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

// One row of the 5×5 pixels around a source pixel.
alias WindowRow = array<vec4<f32>, 5>;
// The smooth kernel's answer, less the source pixel: a matrix for each phase down, with a column
// for each phase across.
alias Smoothed = array<mat4x4<f32>, SCALE>;

fn window_row(columns: array<i32, 5>, y: u32) -> WindowRow {
    let row = source_row(y);
    var pixels: WindowRow;
    for (var i = 0u; i < 5u; i++) {
        pixels[i] = source_pixel(columns[i], row);
    }
    return pixels;
}

fn add_row(sums: ptr<function, Smoothed>, tap: u32, pixels: WindowRow, centre: vec4<f32>) {
    var across = mat4x4<f32>();
    for (var i = 0u; i < 5u; i++) {
        let step = pixels[i] - centre;
        let weights = params.stage.smooth_weights[i];
        across += mat4x4(step * weights.x, step * weights.y, step * weights.z, step * weights.w);
    }
    for (var down = 0u; down < SCALE; down++) {
        (*sums)[down] += across * params.stage.smooth_weights[tap][down];
    }
}

const GROUPS = (SCALE * SCALE + 3u) / 4u;

@compute @workgroup_size(16, 4)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if any(id.xy >= params.stage.pixels) {
        return;
    }
    let corner = id.xy + params.stage.reach - 2u;
    var columns: array<i32, 5>;
    for (var i = 0u; i < 5u; i++) {
        columns[i] = source_column(corner.x + i);
    }
    let above = window_row(columns, corner.y + 1u);
    let level = window_row(columns, corner.y + 2u);
    let below = window_row(columns, corner.y + 3u);
    let centre = level[2];
    let near = neighbourhood(array(above[1], above[2], above[3], level[1], centre, level[3], below[1], below[2], below[3]));
    var smoothed: Smoothed;
    if CHANNELS >= 3u {
        add_row(&smoothed, 1u, above, centre);
        add_row(&smoothed, 2u, level, centre);
        add_row(&smoothed, 3u, below, centre);
        add_row(&smoothed, 0u, window_row(columns, corner.y), centre);
        add_row(&smoothed, 4u, window_row(columns, corner.y + 4u), centre);
    }

    let features = params.stage.features;
    var luma_changes: array<vec4<f32>, GROUPS>;
    var last_changes: array<vec4<f32>, GROUPS>;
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
