// The layer, as it is.

@fragment
fn fragment(corner: Corner) -> @location(0) vec4<f32> {
    return textureLoad(layer, vec2<u32>(corner.pixel), 0);
}
