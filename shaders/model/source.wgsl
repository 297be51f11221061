// A tile's source, as the first layer of a network and `compose` read it.

struct ModelParams {
    // Where `positions` has the source column and row of each of the tile's own.
    columns: u32,
    rows: u32,
    // The pixels that this dispatch works on.
    pixels: vec2<u32>,
    features: FeatureLayout,
    // The rest is for `compose`. This many enlarged pixels come before the first that is written.
    skipped: vec2<u32>,
    // The most of a colour that can go with each unit of alpha.
    brightest: f32,
    // How far `positions` starts before the pixels.
    reach: u32,
    // For each tap, its weight in each phase.
    smooth_weights: array<vec4<f32>, 5>,
}

alias StageParams = ModelParams;

fn luma(colour: vec3<f32>) -> f32 {
    return select(dot(LUMA, colour), colour.x, CHANNELS < 3u);
}
