// One of a network's later layers. It reads INPUT_GROUPS and writes OUTPUT_GROUPS of four features.
//
// An invocation makes two pixels, one above the other, which share every weight and most inputs.
// The loops are written out as calls. Each weight then has a constant place in the uniform buffer,
// so that it comes as a scalar operand and takes no register; drivers do not unroll this far.

struct LayerParams {
    features: FeatureLayout,
    // The pixels to write. There is room for one more row, if their rows are odd.
    pixels: vec2<u32>,
    // Results below this are raised to it.
    lowest: f32,
}

@group(0) @binding(0) var<uniform> params: LayerParams;
// By group of inputs, column, row and group of outputs.
@group(0) @binding(1) var<uniform> weights: array<mat4x4<f32>, 144>;
@group(0) @binding(2) var<storage, read> inputs: array<vec4<f32>>;
@group(0) @binding(3) var<storage, read_write> outputs: array<vec4<f32>>;
@group(0) @binding(4) var<storage, read> last_varies: u32;

// A column for each group of outputs.
struct Sums {
    upper: mat4x4<f32>,
    lower: mat4x4<f32>,
}

fn add_product(sum: vec4<f32>, at: u32, value: vec4<f32>) -> vec4<f32> {
    let weight = weights[at];
    return sum + weight[0] * value.x + weight[1] * value.y + weight[2] * value.z + weight[3] * value.w;
}

fn add_tap(before: Sums, tap: u32, upper: vec4<f32>, lower: vec4<f32>) -> Sums {
    var sums = before;
    sums.upper[0] = add_product(sums.upper[0], 4u * tap, upper);
    sums.lower[0] = add_product(sums.lower[0], 4u * tap, lower);
    if OUTPUT_GROUPS > 1u {
        sums.upper[1] = add_product(sums.upper[1], 4u * tap + 1u, upper);
        sums.lower[1] = add_product(sums.lower[1], 4u * tap + 1u, lower);
    }
    if OUTPUT_GROUPS > 2u {
        sums.upper[2] = add_product(sums.upper[2], 4u * tap + 2u, upper);
        sums.lower[2] = add_product(sums.lower[2], 4u * tap + 2u, lower);
    }
    if OUTPUT_GROUPS > 3u {
        sums.upper[3] = add_product(sums.upper[3], 4u * tap + 3u, upper);
        sums.lower[3] = add_product(sums.lower[3], 4u * tap + 3u, lower);
    }
    return sums;
}

fn add_column(before: Sums, first_tap: u32, at: u32) -> Sums {
    let row = params.features.row;
    let a = inputs[at];
    let b = inputs[at + row];
    let c = inputs[at + 2u * row];
    let d = inputs[at + 3u * row];
    var sums = add_tap(before, first_tap, a, b);
    sums = add_tap(sums, first_tap + 1u, b, c);
    return add_tap(sums, first_tap + 2u, c, d);
}

fn add_group(before: Sums, group: u32, first: u32) -> Sums {
    let at = first + group * params.features.group;
    var sums = add_column(before, 9u * group, at);
    sums = add_column(sums, 9u * group + 3u, at + 1u);
    return add_column(sums, 9u * group + 6u, at + 2u);
}

@compute @workgroup_size(16, 4)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let y = 2u * id.y;
    if id.x >= params.pixels.x || y >= params.pixels.y || id.z > last_varies {
        return;
    }
    let first = feature_index(params.features, id.x, y, id.z);
    var sums = add_group(add_group(Sums(), 0u, first), 1u, first);
    if INPUT_GROUPS > 2u {
        sums = add_group(add_group(sums, 2u, first), 3u, first);
    }
    for (var group = 0u; group < OUTPUT_GROUPS; group++) {
        let at = first + group * params.features.group;
        outputs[at] = max(sums.upper[group], vec4(params.lowest));
        outputs[at + params.features.row] = max(sums.lower[group], vec4(params.lowest));
    }
}
