// The layers that only move values, or interpolate them. An invocation makes one group of one pixel.

const COPY = 0u;
const SHUFFLE = 1u;
const UNSHUFFLE = 2u;
const RESIZE = 3u;

fn input_channel(channel: u32, pixel: vec2<u32>, plane: u32) -> f32 {
    return value_in(params.input, vec2<i32>(pixel), channel / 4u, plane)[channel % 4u];
}

// Lanes beyond the last channel repeat an earlier one, so they stay finite.
fn shuffled(channel: u32, pixel: vec2<u32>, plane: u32) -> f32 {
    let factor = params.factor;
    if GATHER == SHUFFLE {
        let place = pixel.y % factor * factor + pixel.x % factor;
        return input_channel(dot(vec2(channel % params.large_channels, place), params.strides), pixel / factor, plane);
    }
    let place = channel / params.strides.y % (factor * factor);
    let large_pixel = pixel * factor + vec2(place % factor, place / factor);
    return input_channel(channel / params.strides.x % params.large_channels, large_pixel, plane);
}

// Each phase has a matrix, with its taps' weights and then its first tap.
fn resized(pixel: vec2<u32>, group: u32, plane: u32) -> vec4<f32> {
    let across = weights[params.gather_weights + pixel.x % params.densities.y];
    let down = weights[params.gather_weights + pixel.y % params.densities.y];
    let first = vec2<i32>(pixel / params.densities.y * params.densities.x) + vec2(i32(across[1].x), i32(down[1].x));
    var sum = vec4(0.0);
    for (var y = 0u; y < TAPS; y++) {
        for (var x = 0u; x < TAPS; x++) {
            let tap = clamp(first + vec2(i32(x), i32(y)), params.readable.xy, params.readable.zw - 1);
            sum += across[0][x] * down[0][y] * value_in(params.input, tap, group, plane);
        }
    }
    return sum;
}

@compute @workgroup_size(64)
fn main(
    @builtin(workgroup_id) workgroup: vec3<u32>,
    @builtin(num_workgroups) workgroups: vec3<u32>,
    @builtin(local_invocation_index) local: u32,
) {
    let number = workgroup_number(workgroup, workgroups);
    let group = number % params.groups;
    let index = number / params.groups * 64u + local;
    let width = u32(params.pixels.z - params.pixels.x);
    let pixel = vec2<u32>(params.pixels.xy) + vec2(index % width, index / width);
    let plane = workgroup.z;
    if i32(pixel.y) >= params.pixels.w || plane > last_varies {
        return;
    }
    var gathered: vec4<f32>;
    if GATHER == COPY {
        gathered = value_in(params.input, vec2<i32>(pixel), group, plane);
    } else if GATHER == RESIZE {
        gathered = resized(pixel, group, plane);
    } else {
        let c = 4u * group;
        gathered = vec4(shuffled(c, pixel, plane), shuffled(c + 1u, pixel, plane), shuffled(c + 2u, pixel, plane), shuffled(c + 3u, pixel, plane));
    }
    finish(gathered, weights[params.channels + group], vec2<i32>(pixel), group, plane);
}
