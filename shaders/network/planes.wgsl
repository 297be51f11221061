// What the passes that read the source share. An invocation has one of `pixels`.

struct PlanesParams {
    // The network's input or output, with `origin` at the first of the pixels.
    tensor: Tensor,
    columns: u32,
    rows: u32,
    pixels: vec2<u32>,
    // For `compose`: this many enlarged pixels of the first source pixel come before them.
    skipped: vec2<u32>,
    scale: u32,
    // The most of a colour that can go with each unit of alpha.
    brightest: f32,
    planes: u32,
}

alias StageParams = PlanesParams;

// Its row is past the last if it has none.
fn own_pixel(id: vec3<u32>, workgroups: vec3<u32>) -> vec2<u32> {
    let number = invocation(id, workgroups);
    return vec2(number % params.stage.pixels.x, number / params.stage.pixels.x);
}

// Counted from the first of `positions`. What is not finite counts as 0.
fn stored(position: vec2<u32>) -> vec4<f32> {
    let pixel = source_pixel(source_column(position.x), source_row(position.y));
    if SOURCE_TYPE < F16 {
        return pixel;
    }
    return select(pixel, vec4(0.0), (bitcast<vec4<u32>>(pixel) & vec4(0x7f800000u)) == vec4(0x7f800000u));
}

// The light that a premultiplied pixel has beyond what its alpha accounts for.
fn glow(pixel: vec4<f32>) -> vec3<f32> {
    if !HAS_ALPHA {
        return vec3(0.0);
    }
    let alpha = saturate(pixel.a);
    return (1.0 - alpha) * max(pixel.rgb - alpha * params.stage.brightest, vec3(0.0));
}
