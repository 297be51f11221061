// A source among the layers of a texture, for GL, which has no views. Each recording copies the
// layer's number to the start of the tables.

@group(0) @binding(2) var source: texture_2d_array<f32>;

fn texel(x: u32, y: u32) -> vec4<f32> {
    return textureLoad(source, vec2(x, y), u32(pairs[0].x), 0);
}
