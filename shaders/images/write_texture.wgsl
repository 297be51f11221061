// A destination storage texture.

@group(0) @binding(3) var destination: DestinationTexture;

fn write_quad(values: vec4<f32>, quad: u32, y: u32, layer: u32) {
    var pixel = values;
    if DESTINATION_TYPE == U8 {
        // Devices may round a little off the nearest code, so leave them nothing to round.
        pixel = floor(saturate(values) * 255.0 + 0.5) * (1.0 / 255.0);
    } else if DESTINATION_TYPE == F16 {
        pixel = clamp(values, vec4(-65504.0), vec4(65504.0));
    }
    // The formats that can be stored to have one channel or four.
    for (var i = 0u; i < 4u / CHANNELS; i++) {
        let x = quad * (4u / CHANNELS) + i;
        if CHANNELS == 4u || x < params.image.size.x {
            textureStore(destination, params.image.corner + vec2(x, y), pixel);
        }
        pixel = pixel.yzwx;
    }
}
