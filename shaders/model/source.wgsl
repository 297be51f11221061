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

// They have the edge rule folded in.
@group(0) @binding(4) var<storage, read> positions: array<i32>;

fn source_column(x: u32) -> i32 {
    return positions[params.stage.columns + x];
}

fn source_row(y: u32) -> i32 {
    return positions[params.stage.rows + y];
}

// Red, green, blue, and the last of two or four channels. Grey is three equal colours.
fn source_pixel(column: i32, row: i32) -> vec4<f32> {
    let quad = load(vec4(column), row, vec4(0u, 1u, 2u, 3u) % CHANNELS, 0u);
    return select(quad, quad.xxxy, CHANNELS == 2u);
}

fn luma(colour: vec3<f32>) -> f32 {
    return select(dot(LUMA, colour), colour.x, CHANNELS < 3u);
}
