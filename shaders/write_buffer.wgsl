// A destination of packed samples in a buffer, with rows padded to whole quads.

@group(0) @binding(3) var<storage, read_write> destination: array<u32>;

// Rounds half up, as the host does. The packing built-ins may break ties either way.
fn codes(values: vec4<f32>, largest: f32) -> vec4<u32> {
    return vec4<u32>(vec4<i32>(saturate(values) * largest + 0.5));
}

fn write_quad(values: vec4<f32>, quad: u32, y: u32, layer: u32) {
    let line = params.image.destination.offset + layer * params.image.destination.layer + y * params.image.destination.stride;
    if DESTINATION_TYPE == U8 {
        let bytes = codes(values, 255.0) << vec4(0u, 8u, 16u, 24u);
        destination[line + quad] = bytes.x | bytes.y | bytes.z | bytes.w;
    } else if DESTINATION_TYPE == U16 {
        let halves = codes(values, 65535.0);
        destination[line + 2u * quad] = halves.x | (halves.y << 16u);
        destination[line + 2u * quad + 1u] = halves.z | (halves.w << 16u);
    } else if DESTINATION_TYPE == F16 {
        let finite = clamp(values, vec4(-65504.0), vec4(65504.0));
        destination[line + 2u * quad] = pack2x16float(finite.xy);
        destination[line + 2u * quad + 1u] = pack2x16float(finite.zw);
    } else {
        let words = bitcast<vec4<u32>>(values);
        destination[line + 4u * quad] = words.x;
        destination[line + 4u * quad + 1u] = words.y;
        destination[line + 4u * quad + 2u] = words.z;
        destination[line + 4u * quad + 3u] = words.w;
    }
}
