// Where `compose` writes pixels of four channels: each is a quad, so any destination will do.

fn write_pixel(pixel: vec4<f32>, position: vec2<u32>) {
    store(pixel, position.x, position.y, 0u);
}
