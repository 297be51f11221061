// One of a network's later layers. It reads INPUT_GROUPS and writes OUTPUT_GROUPS of four features.
//
// An invocation makes a column of ROWS pixels, which share each weight and most of their inputs.
// All invocations want the same weight at the same time, so a GPU can keep it in a scalar register.

struct LayerParams {
    features: FeatureLayout,
    // The pixels to write. The buffers have room below them for the rest of a column.
    pixels: vec2<u32>,
    // Results below this are raised to it.
    lowest: f32,
}

@group(0) @binding(0) var<uniform> params: LayerParams;
// By group of inputs, then by the tap's column and row, then by group of outputs.
@group(0) @binding(1) var<uniform> weights: array<mat4x4<f32>, INPUT_GROUPS * 9u * OUTPUT_GROUPS>;
@group(0) @binding(2) var<storage, read> inputs: array<vec4<f32>>;
@group(0) @binding(3) var<storage, read_write> outputs: array<vec4<f32>>;
@group(0) @binding(4) var<storage, read> last_varies: u32;

alias Column = array<vec4<f32>, ROWS>;

fn add_products(sums: Column, weight: mat4x4<f32>, values: Column) -> Column {
    var result = sums;
    for (var y = 0u; y < ROWS; y++) {
        let value = values[y];
        result[y] = result[y] + weight[0] * value.x + weight[1] * value.y + weight[2] * value.z + weight[3] * value.w;
    }
    return result;
}

fn add_tap(sums: ptr<function, array<Column, OUTPUT_GROUPS>>, tap: u32, values: Column) {
    for (var group = 0u; group < OUTPUT_GROUPS; group++) {
        (*sums)[group] = add_products((*sums)[group], weights[tap * OUTPUT_GROUPS + group], values);
    }
}

// The column one row further down.
fn moved(values: Column, next: vec4<f32>) -> Column {
    var result: Column;
    for (var y = 1u; y < ROWS; y++) {
        result[y - 1u] = values[y];
    }
    result[ROWS - 1u] = next;
    return result;
}

@compute @workgroup_size(16, 4)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let top = ROWS * id.y;
    if id.x >= params.pixels.x || top >= params.pixels.y || id.z > last_varies {
        return;
    }
    let features = params.features;
    let first = feature_index(features, id.x, top, id.z);
    var sums: array<Column, OUTPUT_GROUPS>;
    for (var column = 0u; column < 3u * INPUT_GROUPS; column++) {
        let at = first + column / 3u * features.group + column % 3u;
        var values = Column();
        for (var y = 0u; y < ROWS; y++) {
            values[y] = inputs[at + y * features.row];
        }
        add_tap(&sums, 3u * column, values);
        values = moved(values, inputs[at + ROWS * features.row]);
        add_tap(&sums, 3u * column + 1u, values);
        values = moved(values, inputs[at + (ROWS + 1u) * features.row]);
        add_tap(&sums, 3u * column + 2u, values);
    }
    for (var group = 0u; group < OUTPUT_GROUPS; group++) {
        for (var y = 0u; y < ROWS; y++) {
            outputs[first + group * features.group + y * features.row] = max(sums[group][y], vec4(params.lowest));
        }
    }
}
