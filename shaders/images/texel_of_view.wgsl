// A source that is a view of one layer.

@group(0) @binding(2) var source: texture_2d<f32>;

fn texel(x: u32, y: u32) -> vec4<f32> {
    return textureLoad(source, vec2(x, y), 0);
}
