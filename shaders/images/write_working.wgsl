// Writing a pixel of any number of channels. As bytes, pixels would share words, so the destination is
// working values, and the kernel's pass packs them.

fn write_pixel(pixel: vec4<f32>, position: vec2<u32>) {
    let samples = select(pixel, pixel.xwww, CHANNELS == 2u);
    let first = position.y * params.image.destination.stride + position.x * CHANNELS;
    for (var c = 0u; c < CHANNELS; c++) {
        destination[first + c] = bitcast<u32>(samples[c]);
    }
}
