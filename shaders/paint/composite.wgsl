// Lays the painter's layer over the caller's viewport.

@group(0) @binding(0) var layer: texture_2d<f32>;

struct Corner {
    @builtin(position) position: vec4<f32>,
    @location(0) pixel: vec2<f32>,
}

// One triangle holds the viewport.
@vertex
fn vertex(@builtin(vertex_index) index: u32) -> Corner {
    let share = vec2(f32(index & 1u) * 2.0, f32(index & 2u));
    return Corner(vec4(2.0 * share.x - 1.0, 1.0 - 2.0 * share.y, 0.5, 1.0), share * vec2<f32>(textureDimensions(layer)));
}
