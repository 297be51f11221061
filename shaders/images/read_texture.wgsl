// A source texture.

// Four stored samples of a row, scaled to 1.
fn read_quad(x: vec4<u32>, y: u32, channel: vec4<u32>, layer: u32) -> vec4<f32> {
    if CHANNELS == 1u {
        return vec4(texel(x.x, y).x, texel(x.y, y).x, texel(x.z, y).x, texel(x.w, y).x);
    }
    if CHANNELS == 2u {
        return vec4(texel(x.x, y).xy, texel(x.z, y).xy);
    }
    let pixel = texel(x.x, y);
    if !SOURCE_NEEDS_CODES {
        return pixel;
    }
    // The device decodes sRGB, and only roughly. Encoding again and rounding gives the exact code.
    // Where the filter wants only its light, the tone curve does that in its stead, at no cost.
    let light = pixel.rgb;
    let encoded = select(1.055 * pow(max(light, vec3(0.003)), vec3(1.0 / 2.4)) - 0.055, 12.92 * light, light < vec3(0.0031308));
    return vec4(round(encoded * 255.0) * (1.0 / 255.0), pixel.a);
}
