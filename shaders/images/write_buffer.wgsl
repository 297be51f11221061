// A destination of packed samples in a buffer.

@group(0) @binding(3) var<storage, read_write> destination: array<u32>;

// Rounds half up, as the host does. The packing built-ins may break ties either way.
fn codes(values: vec4<f32>, largest: f32) -> vec4<u32> {
    return vec4<u32>(vec4<i32>(saturate(values) * largest + 0.5));
}

// Writes one word of the row that starts at `line`.
fn write_word(line: u32, word: u32, value: u32) {
    let sample_bytes = vec4(1u, 2u, 2u, 4u)[DESTINATION_TYPE];
    let bytes_left = i32(params.image.size.x * CHANNELS * sample_bytes) - i32(4u * word);
    if !KEEPS_PADDING || bytes_left >= 4 {
        destination[line + word] = value;
    } else if bytes_left > 0 {
        destination[line + word] = insertBits(destination[line + word], value, 0u, 8u * u32(bytes_left));
    }
}

fn write_quad(values: vec4<f32>, quad: u32, y: u32, layer: u32) {
    let line = params.image.destination.offset + layer * params.image.destination.layer + y * params.image.destination.stride;
    if DESTINATION_TYPE == U8 {
        let bytes = codes(select(values, values.zyxw, DESTINATION_BGRA), 255.0) << vec4(0u, 8u, 16u, 24u);
        write_word(line, quad, bytes.x | bytes.y | bytes.z | bytes.w);
    } else if DESTINATION_TYPE == U16 {
        let halves = codes(values, 65535.0);
        write_word(line, 2u * quad, halves.x | (halves.y << 16u));
        write_word(line, 2u * quad + 1u, halves.z | (halves.w << 16u));
    } else if DESTINATION_TYPE == F16 {
        let finite = clamp(values, vec4(-65504.0), vec4(65504.0));
        write_word(line, 2u * quad, pack2x16float(finite.xy));
        write_word(line, 2u * quad + 1u, pack2x16float(finite.zw));
    } else {
        let words = bitcast<vec4<u32>>(values);
        write_word(line, 4u * quad, words.x);
        write_word(line, 4u * quad + 1u, words.y);
        write_word(line, 4u * quad + 2u, words.z);
        write_word(line, 4u * quad + 3u, words.w);
    }
}
