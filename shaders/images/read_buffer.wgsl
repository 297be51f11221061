// A source of packed samples in a buffer.

@group(0) @binding(2) var<storage, read> source: array<u32>;

fn read_sample(line: u32, sample: u32) -> f32 {
    if SOURCE_TYPE == U8 {
        return f32((source[line + sample / 4u] >> (sample % 4u * 8u)) & 0xffu) * (1.0 / 255.0);
    }
    if SOURCE_TYPE == U16 {
        return f32((source[line + sample / 2u] >> (sample % 2u * 16u)) & 0xffffu) * (1.0 / 65535.0);
    }
    if SOURCE_TYPE == F16 {
        return unpack2x16float(source[line + sample / 2u] >> (sample % 2u * 16u)).x;
    }
    return bitcast<f32>(source[line + sample]);
}

fn read_pixel(line: u32, x: u32) -> vec4<f32> {
    if SOURCE_TYPE == U8 {
        let pixel = unpack4x8unorm(source[line + x]);
        return select(pixel, pixel.zyxw, SOURCE_BGRA);
    }
    if SOURCE_TYPE == F32 {
        let at = line + 4u * x;
        return bitcast<vec4<f32>>(vec4(source[at], source[at + 1u], source[at + 2u], source[at + 3u]));
    }
    let words = vec2(source[line + 2u * x], source[line + 2u * x + 1u]);
    if SOURCE_TYPE == F16 {
        return vec4(unpack2x16float(words.x), unpack2x16float(words.y));
    }
    return vec4(unpack2x16unorm(words.x), unpack2x16unorm(words.y));
}

// Four stored samples of a row, scaled to 1.
fn read_quad(x: vec4<u32>, y: u32, channel: vec4<u32>, layer: u32) -> vec4<f32> {
    let line = params.image.source.offset + layer * params.image.source.layer + y * params.image.source.stride;
    if CHANNELS == 4u {
        return read_pixel(line, x.x);
    }
    let at = x * CHANNELS + channel;
    return vec4(read_sample(line, at.x), read_sample(line, at.y), read_sample(line, at.z), read_sample(line, at.w));
}
