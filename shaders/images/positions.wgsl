// A source that is read through a list of its columns and one of its rows. The stage says where those lie.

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
