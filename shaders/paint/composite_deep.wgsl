// The layer as one surface in the caller's 3-D scene, with each pixel at the depth of its top shape.

@group(0) @binding(1) var depths: texture_2d<f32>;

fn depth_at(pixel: vec2<i32>) -> f32 {
    return textureLoad(depths, clamp(pixel, vec2(0), vec2<i32>(textureDimensions(depths)) - 1), 0).x;
}

// The lesser of the steps to two neighbours, since one may be of another shape.
fn slope_at(pixel: vec2<i32>, way: vec2<i32>) -> f32 {
    return min(abs(depth_at(pixel + way) - depth_at(pixel)), abs(depth_at(pixel - way) - depth_at(pixel)));
}

@fragment
fn fragment(corner: Corner) -> Deep {
    let pixel = vec2<i32>(corner.pixel);
    let colour = textureLoad(layer, pixel, 0);
    if !is_drawn(colour.a) {
        discard;
    }
    return Deep(colour, biased(depth_at(pixel), max(slope_at(pixel, vec2(1, 0)), slope_at(pixel, vec2(0, 1)))));
}
