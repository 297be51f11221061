// Stored pixels to working values and back. Part of every image shader.
//
// An invocation works on a quad: four consecutive samples of a row. That is a pixel of RGBA, and
// whole words in any format, so no two invocations write the same word.

// Where an image lies in its buffer, in words.
struct BufferLayout {
    offset: u32,
    stride: u32,
    // From one image of a batch to the next.
    layer: u32,
    // Where its tone curve lies in `pairs`.
    tone: u32,
}

struct ImageParams {
    source: BufferLayout,
    destination: BufferLayout,
    // The pixels to write.
    size: vec2<u32>,
    // The position of the first of them in a destination texture.
    corner: vec2<u32>,
    // The pixels of the source, and the position of its first one.
    extent: vec2<i32>,
    origin: vec2<i32>,
    // The constant edge value, scaled to 1.
    fill: f32,
}

struct Params {
    image: ImageParams,
    // Each stage's file says what its own are.
    @align(16) stage: StageParams,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> pairs: array<vec2<f32>>;

const U8 = 0u;
const U16 = 1u;
const F16 = 2u;
const F32 = 3u;

const NO_ALPHA = 0u;
// It weighs no colour, and takes no tone curve.
const DATA = 1u;
const STRAIGHT = 2u;
const PREMULTIPLIED = 3u;

const INSIDE = 0u;
const WRAP = 1u;
const CONSTANT = 2u;

const IS_ALPHA = vec4(false, CHANNELS == 2u, false, true);
const TONE_OFFSET = 1.0 / 512.0;

// The samples of a quad, counted along the row.
fn samples_of(quad: u32) -> vec4<u32> {
    return 4u * quad + vec4(0u, 1u, 2u, 3u);
}

// The pixel that each sample belongs to. The last quad of a row repeats the last pixel.
fn pixels_of(quad: u32) -> vec4<u32> {
    if CHANNELS == 4u {
        return vec4(min(quad, params.image.size.x - 1u));
    }
    return min(samples_of(quad) / CHANNELS, vec4(params.image.size.x - 1u));
}

fn is_outside(quad: u32, row: u32) -> bool {
    return 4u * quad >= params.image.size.x * CHANNELS || row >= params.image.size.y;
}

fn alpha_of(quad: vec4<f32>) -> vec4<f32> {
    return select(quad.wwww, quad.yyww, CHANNELS == 2u);
}

fn unweighted(quad: vec4<f32>) -> vec4<f32> {
    let alpha = alpha_of(quad);
    return quad * select(1.0 / alpha, vec4(0.0), abs(alpha) < vec4(1e-30));
}

// Reads the host's table of a tone curve: its slopes beyond 0 and 1, then straight pieces that are
// found by the leading bits of x + TONE_OFFSET.
fn tone(x: f32, table: u32, shift: u32, sample_type: u32) -> f32 {
    let inside = saturate(x);
    let first = bitcast<u32>(f32(TONE_OFFSET));
    let last = (bitcast<u32>(f32(1.0 + TONE_OFFSET)) - first) >> shift;
    let index = min((bitcast<u32>(inside + TONE_OFFSET) - first) >> shift, last);
    let piece = pairs[table + 1u + index];
    let y = piece.x + piece.y * (inside - (bitcast<f32>(first + (index << shift)) - TONE_OFFSET));
    if sample_type < F16 {
        return y;
    }
    return y + (x - inside) * select(pairs[table].y, pairs[table].x, x < 0.0);
}

fn toned(quad: vec4<f32>, table: u32, shift: u32, sample_type: u32, alpha: u32) -> vec4<f32> {
    var result = quad;
    result.x = tone(quad.x, table, shift, sample_type);
    result.z = tone(quad.z, table, shift, sample_type);
    if alpha == NO_ALPHA || CHANNELS == 4u {
        result.y = tone(quad.y, table, shift, sample_type);
    }
    if alpha == NO_ALPHA {
        result.w = tone(quad.w, table, shift, sample_type);
    }
    return result;
}

fn wrapped(position: vec4<i32>, size: i32) -> vec4<i32> {
    // The remainder of a negative number is undefined on some back ends.
    let rest = abs(position) % size;
    return select(rest, size - rest, (position < vec4(0)) & (rest != vec4(0)));
}

// The working values of four samples of row `y`, each in its own pixel `x`.
fn load(x: vec4<i32>, y: i32, channel: vec4<u32>, layer: u32) -> vec4<f32> {
    var column = x - params.image.origin.x;
    var row = y - params.image.origin.y;
    var outside = vec4(false);
    if EDGE == WRAP {
        column = wrapped(column, params.image.extent.x);
        row = wrapped(vec4(row), params.image.extent.y).x;
    } else if EDGE == CONSTANT {
        outside = (vec4<u32>(column) >= vec4(u32(params.image.extent.x))) | vec4(u32(row) >= u32(params.image.extent.y));
        column = clamp(column, vec4(0), vec4(params.image.extent.x - 1));
        row = clamp(row, 0, params.image.extent.y - 1);
    }
    let stored = select(read_quad(vec4<u32>(column), u32(row), channel, layer), vec4(params.image.fill), outside);

    var quad = stored;
    if SOURCE_ALPHA == PREMULTIPLIED {
        quad = unweighted(quad);
    }
    if SOURCE_TONE != 0u {
        quad = toned(quad, params.image.source.tone, SOURCE_TONE, SOURCE_TYPE, SOURCE_ALPHA);
    }
    if SOURCE_ALPHA >= STRAIGHT {
        quad = select(quad * alpha_of(stored), stored, IS_ALPHA);
    }
    return quad;
}

fn store(working: vec4<f32>, quad: u32, row: u32, layer: u32) {
    var result = working;
    if DESTINATION_ALPHA >= STRAIGHT {
        result = unweighted(result);
    }
    if DESTINATION_TONE != 0u {
        result = toned(result, params.image.destination.tone, DESTINATION_TONE, DESTINATION_TYPE, DESTINATION_ALPHA);
    }
    if DESTINATION_ALPHA == PREMULTIPLIED {
        result *= select(alpha_of(working), saturate(alpha_of(working)), DESTINATION_TYPE < F16);
    }
    if DESTINATION_ALPHA >= STRAIGHT {
        result = select(result, working, IS_ALPHA);
    }
    write_quad(result, quad, row, layer);
}

// Weight times value, where a padding weight of 0 also cancels NaN and infinity.
fn weigh(weight: vec4<f32>, value: vec4<f32>) -> vec4<f32> {
    if SOURCE_TYPE >= F16 {
        return select(weight * value, vec4(0.0), weight == vec4(0.0));
    }
    return weight * value;
}

// Anti-ringing: moves a value toward the range of two others.
fn pull(value: vec4<f32>, a: vec4<f32>, b: vec4<f32>, strength: f32) -> vec4<f32> {
    return value + strength * (min(max(value, min(a, b)), max(a, b)) - value);
}
