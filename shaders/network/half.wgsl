// Tensors in f16. Packing needs no feature of the device.

alias Stored = vec2<u32>;

fn unpacked(stored: Stored) -> vec4<f32> {
    return vec4(unpack2x16float(stored.x), unpack2x16float(stored.y));
}

// It rounds first, since some devices would cut the last bits off.
fn packed(values: vec4<f32>) -> Stored {
    let bits = bitcast<vec4<u32>>(clamp(values, vec4(-65504.0), vec4(65504.0)));
    let rounded = bitcast<vec4<f32>>((bits + 0x1000u) & vec4(0xffffe000u));
    return vec2(pack2x16float(rounded.xy), pack2x16float(rounded.zw));
}
