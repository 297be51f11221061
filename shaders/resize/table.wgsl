// The host's weight tables.

struct FilterParams {
    // Where each axis's table lies in `entries`, and its weights in `weights`.
    x_entries: u32,
    x_weights: u32,
    y_entries: u32,
    y_weights: u32,
    x_anti_ringing: f32,
    y_anti_ringing: f32,
    // Rows that one invocation writes.
    rows: u32,
}

alias StageParams = FilterParams;

// One output's taps.
struct TableEntry {
    first: i32,
    count: u32,
    // Where its weights start.
    offset: u32,
    // The first and the last of its nearest taps, 16 bits each.
    nearest: u32,
}

@group(0) @binding(4) var<storage, read> entries: array<vec4<u32>>;
@group(0) @binding(5) var<storage, read> weights: array<f32>;

// Loaded as one vector: a struct in the buffer would be loaded field by field.
fn entry(index: u32) -> TableEntry {
    let words = entries[index];
    return TableEntry(bitcast<i32>(words.x), words.y, words.z, words.w);
}

// The entries of a quad's four samples.
struct Taps {
    first: vec4<i32>,
    count: vec4<u32>,
    offset: vec4<u32>,
    nearest: vec4<u32>,
}

fn taps_across(quad: u32) -> Taps {
    let at = params.stage.x_entries + pixels_of(quad);
    let a = entry(at.x);
    let b = entry(at.y);
    let c = entry(at.z);
    let d = entry(at.w);
    return Taps(
        vec4(a.first, b.first, c.first, d.first),
        vec4(a.count, b.count, c.count, d.count),
        vec4(a.offset, b.offset, c.offset, d.offset) + params.stage.x_weights,
        vec4(a.nearest, b.nearest, c.nearest, d.nearest),
    );
}

fn weights_at(at: vec4<u32>) -> vec4<f32> {
    if CHANNELS == 4u {
        return vec4(weights[at.x]);
    }
    return vec4(weights[at.x], weights[at.y], weights[at.z], weights[at.w]);
}
