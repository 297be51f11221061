// A network's first layer, on luma and on the last channel. Its destination is the features.

// For each tap, the weights of four groups of features.
@group(0) @binding(6) var<uniform> weights: array<vec4<f32>, 36>;
// Whether the last channel varies anywhere in the tile. If not, the later layers pass over it.
@group(0) @binding(7) var<storage, read_write> last_varies: atomic<u32>;

@compute @workgroup_size(1)
fn reset() {
    atomicStore(&last_varies, 0u);
}

fn planes(x: u32, y: u32) -> vec2<f32> {
    let pixel = source_pixel(x, y);
    return vec2(luma(pixel.rgb), pixel.a);
}

// One row of a plane's differences from the centre, for each of the two planes.
fn steps(x: u32, y: u32, centre: vec2<f32>) -> mat2x3<f32> {
    return transpose(mat3x2(planes(x, y) - centre, planes(x + 1u, y) - centre, planes(x + 2u, y) - centre));
}

fn weigh_row(first_tap: u32, group: u32, steps: vec3<f32>) -> vec4<f32> {
    let at = 4u * first_tap + group;
    return mat3x4(weights[at], weights[at + 4u], weights[at + 8u]) * steps;
}

fn write_group(rows: mat3x3<f32>, group: u32, first: u32) {
    let sum = weigh_row(0u, group, rows[0]) + weigh_row(3u, group, rows[1]) + weigh_row(6u, group, rows[2]);
    write_quad(max(sum, vec4(0.0)), first + group * params.stage.features.group, 0u, 0u);
}

fn write_plane(rows: mat3x3<f32>, first: u32) {
    write_group(rows, 0u, first);
    write_group(rows, 1u, first);
    if GROUPS > 2u {
        write_group(rows, 2u, first);
        write_group(rows, 3u, first);
    }
}

@compute @workgroup_size(16, 4)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if any(id.xy >= params.stage.pixels) {
        return;
    }
    let centre = planes(id.x + 1u, id.y + 1u);
    let top = steps(id.x, id.y, centre);
    let middle = steps(id.x, id.y + 1u, centre);
    let bottom = steps(id.x, id.y + 2u, centre);
    write_plane(mat3x3(top[0], middle[0], bottom[0]), feature_index(params.stage.features, id.x, id.y, 0u));
    if PLANES == 2u {
        write_plane(mat3x3(top[1], middle[1], bottom[1]), feature_index(params.stage.features, id.x, id.y, 1u));
        let varies = (top[1] != vec3(0.0)) | (middle[1] != vec3(0.0)) | (bottom[1] != vec3(0.0));
        if any(varies) && atomicLoad(&last_varies) == 0u {
            atomicStore(&last_varies, 1u);
        }
    }
}
