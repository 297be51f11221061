// What every layer has: its parameters, and what it does to the values that it has gathered.

struct LayerStepParams {
    own: Tensor,
    // A convolution has several inputs, and takes only the rows' stride from this.
    input: Tensor,
    partner: Tensor,
    first_residual: Tensor,
    second_residual: Tensor,
    // Left, top, right and bottom: of the pixels to write, and of those that may be read.
    pixels: vec4<i32>,
    readable: vec4<i32>,
    residual_weights: vec2<f32>,
    clip: vec2<f32>,
    gain: f32,
    groups: u32,
    // In `weights`: a matrix for each group, with its factors, offsets and slopes; and then the gather's own.
    channels: u32,
    gather_weights: u32,
    // For a convolution, the groups that it reads, and where `origins` has theirs for each plane.
    input_groups: u32,
    input_origins: u32,
    // For a shuffle or its reverse: its factor, the large picture's channels, and their strides.
    factor: u32,
    large_channels: u32,
    strides: vec2<u32>,
    // For a resize: the pixels along a cell, in and out.
    densities: vec2<u32>,
}

@group(0) @binding(0) var<uniform> params: LayerStepParams;
@group(0) @binding(1) var<storage, read> origins: array<u32>;
@group(0) @binding(2) var<storage, read> weights: array<mat4x4<f32>>;
@group(0) @binding(3) var<storage, read_write> arena: array<Stored>;
// 0 if the last channel is flat, and so its plane is passed over.
@group(0) @binding(4) var<storage, read> last_varies: u32;

const NONE = 0u;
const RECTIFY = 1u;
const SIGMOID = 2u;
const SILU = 3u;
const CLIP = 4u;
const TIMES = 5u;
const GATE = 6u;

fn sigmoid(x: vec4<f32>) -> vec4<f32> {
    return 1.0 / (1.0 + exp(min(-x, vec4(60.0))));
}

fn value_in(tensor: Tensor, pixel: vec2<i32>, group: u32, plane: u32) -> vec4<f32> {
    return unpacked(arena[index_in(tensor, pixel, group, plane)]);
}

// `channels` is the group's matrix.
fn finish(gathered: vec4<f32>, channels: mat4x4<f32>, pixel: vec2<i32>, group: u32, plane: u32) {
    var x = gathered * channels[0] + channels[1];
    if ACTIVATION == RECTIFY {
        x = max(x, vec4(0.0)) + min(x, vec4(0.0)) * channels[2];
    } else if ACTIVATION == SIGMOID {
        x = sigmoid(x);
    } else if ACTIVATION == SILU {
        x *= sigmoid(x);
    } else if ACTIVATION == CLIP {
        x = clamp(x, params.clip.xxxx, params.clip.yyyy);
    } else if ACTIVATION == TIMES {
        x *= value_in(params.partner, pixel, group, plane);
    } else if ACTIVATION == GATE {
        x = (x + value_in(params.partner, pixel, group, plane)) * (sigmoid(x) - 0.5);
    }
    x *= params.gain;
    if RESIDUALS >= 1u {
        x += params.residual_weights.x * value_in(params.first_residual, pixel, group, plane);
    }
    if RESIDUALS >= 2u {
        x += params.residual_weights.y * value_in(params.second_residual, pixel, group, plane);
    }
    arena[index_in(params.own, pixel, group, plane)] = packed(x);
}
