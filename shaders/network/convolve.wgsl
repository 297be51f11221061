// A convolution of SIZE × SIZE taps.
//
// An invocation makes GROUPS groups of a column of ROWS pixels, which share each weight and most of their inputs.
// A whole workgroup wants the same weight at the same time, so a GPU can keep it in a scalar register.
// The weights go by block of GROUPS, then by turn of the main loop, then by group, and then by tap.

alias Column = array<vec4<f32>, ROWS>;

alias Sums = array<Column, 4>;

// The taps down a column that one turn of the loop takes.
const TAPS = select(1u, 3u, SIZE == 3u);

fn add_products(sums: Column, weight: mat4x4<f32>, values: Column) -> Column {
    var result = sums;
    for (var y = 0u; y < ROWS; y++) {
        let value = values[y];
        result[y] = result[y] + weight[0] * value.x + weight[1] * value.y + weight[2] * value.z + weight[3] * value.w;
    }
    return result;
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

// Groups and taps are written out. Mesa does not unroll loops this large, and then keeps the sums in memory.
fn add_taps(sums: Column, first: u32, values: array<Column, 3>) -> Column {
    var result = add_products(sums, weights[first], values[0]);
    if TAPS == 3u {
        result = add_products(result, weights[first + 1u], values[1]);
        result = add_products(result, weights[first + 2u], values[2]);
    }
    return result;
}

fn add_groups(sums: Sums, first: u32, values: array<Column, 3>) -> Sums {
    var result = sums;
    result[0] = add_taps(sums[0], first, values);
    if GROUPS > 1u {
        result[1] = add_taps(sums[1], first + TAPS, values);
    }
    if GROUPS > 2u {
        result[2] = add_taps(sums[2], first + 2u * TAPS, values);
    }
    if GROUPS > 3u {
        result[3] = add_taps(sums[3], first + 3u * TAPS, values);
    }
    return result;
}

// A column of one group of inputs. Beyond its readable rows it has zeros.
struct Source {
    // Where its row 0 would be.
    origin: u32,
    row: u32,
    first_row: i32,
    rows: u32,
}

fn input_at(source: Source, y: i32) -> vec4<f32> {
    return unpacked(arena[select(0u, source.origin + u32(y) * source.row, u32(y - source.first_row) < source.rows)]);
}

// One pixel at a time, from the front, so that no index varies and the code is there only once.
fn finish_column(sums: Column, top: vec2<i32>, group: u32, plane: u32) {
    if group >= params.groups {
        return;
    }
    let channels = weights[params.channels + group];
    var rest = sums;
    for (var y = top.y; y < min(top.y + i32(ROWS), params.pixels.w); y++) {
        finish(rest[0], channels, vec2(top.x, y), group, plane);
        rest = moved(rest, vec4(0.0));
    }
}

@compute @workgroup_size(64)
fn main(
    @builtin(workgroup_id) workgroup: vec3<u32>,
    @builtin(num_workgroups) workgroups: vec3<u32>,
    @builtin(local_invocation_index) local: u32,
) {
    // Neighbouring workgroups read the same pixels, while those are in cache.
    let blocks = (params.groups + GROUPS - 1u) / GROUPS;
    let number = workgroup_number(workgroup, workgroups);
    let block = number % blocks;
    let column = number / blocks * 64u + local;
    let width = u32(params.pixels.z - params.pixels.x);
    let top = params.pixels.xy + vec2(i32(column % width), i32(column / width * ROWS));
    let plane = workgroup.z;
    if top.y >= params.pixels.w || plane > last_varies {
        return;
    }

    const TURNS = SIZE * SIZE / TAPS;
    let turns = TURNS * params.input_groups;
    let first_origin = params.input_origins + plane * params.input_groups;
    let first_weight = params.gather_weights + block * turns * GROUPS * TAPS;
    let readable = params.readable;
    let row = params.input.row;
    var sums: Sums;
    for (var turn = 0u; turn < turns; turn++) {
        let tap = turn % TURNS * TAPS;
        let first = top + vec2<i32>(vec2(tap / SIZE, tap % SIZE)) - i32(SIZE / 2u);
        let rows = select(0, readable.w - readable.y, first.x >= readable.x && first.x < readable.z);
        let source = Source(origins[first_origin + turn / TURNS] + u32(first.x), row, readable.y, u32(rows));
        var values = array<Column, 3>();
        for (var y = 0u; y < ROWS; y++) {
            values[0][y] = input_at(source, first.y + i32(y));
        }
        if TAPS == 3u {
            values[1] = moved(values[0], input_at(source, first.y + i32(ROWS)));
            values[2] = moved(values[1], input_at(source, first.y + i32(ROWS) + 1));
        }
        sums = add_groups(sums, first_weight + turn * GROUPS * TAPS, values);
    }
    for (var group = 0u; group < GROUPS; group++) {
        finish_column(sums[0], top, block * GROUPS + group, plane);
        sums = Sums(sums[1], sums[2], sums[3], sums[3]);
    }
}
