// A network's first layer, on luma and on the last channel.

// The destination, as whole vectors.
@group(0) @binding(3) var<storage, read_write> outputs: array<vec4<f32>>;
// By group of four features, then by the tap's row. A matrix has a column for each tap of the row.
@group(0) @binding(6) var<uniform> weights: array<mat3x4<f32>, 3u * GROUPS>;
// Whether the last channel varies anywhere in the tile. If not, the later layers pass over it. Where
// the host knows that it is flat, PLANES is 1, and this stays 0.
@group(0) @binding(7) var<storage, read_write> last_varies: atomic<u32>;

@compute @workgroup_size(1)
fn reset() {
    atomicStore(&last_varies, 0u);
}

fn planes(column: i32, row: i32) -> vec2<f32> {
    let pixel = source_pixel(column, row);
    return vec2(luma(pixel.rgb), pixel.a);
}

// Three pixels of a row: their luma, and then their last channel.
fn row_planes(columns: vec3<i32>, y: u32) -> mat2x3<f32> {
    let row = source_row(y);
    return transpose(mat3x2(planes(columns.x, row), planes(columns.y, row), planes(columns.z, row)));
}

fn from_centre(top: vec3<f32>, middle: vec3<f32>, bottom: vec3<f32>) -> mat3x3<f32> {
    return mat3x3(top - middle.y, middle - middle.y, bottom - middle.y);
}

// By their bits. A difference would not do: fused with the scaling of a sample, that of equal ones is not 0.
fn any_differs(values: vec3<f32>, centre: f32) -> bool {
    return any(bitcast<vec3<u32>>(values) != vec3(bitcast<u32>(centre)));
}

fn write_features(steps: mat3x3<f32>, group: u32, pixel: vec2<u32>, plane: u32) {
    let sum = weights[3u * group] * steps[0] + weights[3u * group + 1u] * steps[1] + weights[3u * group + 2u] * steps[2];
    let features = params.stage.features;
    outputs[feature_index(features, pixel.x, pixel.y, plane) + group * features.group] = max(sum, vec4(0.0));
}

@compute @workgroup_size(16, 4)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if any(id.xy >= params.stage.pixels) {
        return;
    }
    let columns = vec3(source_column(id.x), source_column(id.x + 1u), source_column(id.x + 2u));
    let top = row_planes(columns, id.y);
    let middle = row_planes(columns, id.y + 1u);
    let bottom = row_planes(columns, id.y + 2u);
    let luma_steps = from_centre(top[0], middle[0], bottom[0]);
    let last_steps = from_centre(top[1], middle[1], bottom[1]);
    for (var group = 0u; group < GROUPS; group++) {
        write_features(luma_steps, group, id.xy, 0u);
        if PLANES == 2u {
            write_features(last_steps, group, id.xy, 1u);
        }
    }
    let centre = middle[1].y;
    let varies = any_differs(top[1], centre) || any_differs(middle[1], centre) || any_differs(bottom[1], centre);
    if PLANES == 2u && varies && atomicLoad(&last_varies) == 0u {
        atomicStore(&last_varies, 1u);
    }
}
