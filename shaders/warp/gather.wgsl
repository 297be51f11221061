// Reading at any positions: one weighted sum over the plane for each output. A position is a pixel
// and a fraction, so it is as exact far from the origin as near it.
//
// An invocation writes the fewest pixels that fill whole quads.

@group(0) @binding(4) var<storage, read> entries: array<vec4<u32>>;

// `Weights` on the host.
const BY_TAP = 0u;
const OF_SQUARE = 1u;
const PIECES = 2u;

// The edge rules that `load` leaves to a weight table.
const NO_FOLD = 0u;
const CLAMP = 1u;
const REFLECT = 2u;
const MIRROR = 3u;

const PIXELS = select(4u / CHANNELS, 4u, CHANNELS == 3u);
const SIDE = 8u;

struct GatherParams {
    // The rows of the map from an offset in the source to the kernel's arguments.
    to_argument: vec4<f32>,
    // A warp's positions are held between these. Each is a first tap, and 32 bits of fraction.
    lowest: vec4<u32>,
    highest: vec4<u32>,
    // The taps that count: from the first, up to the end.
    counted_first: vec2<i32>,
    counted_end: vec2<i32>,
    taps: vec2<i32>,
    // Where things lie in `entries`. A warp's position is its column's term plus its row's. A list
    // has a `SamplePoint` for each column.
    columns: u32,
    rows: u32,
    // The taps of each row that the kernel can reach.
    spans: u32,
    coefficients: u32,
    pieces_per_unit: f32,
    // The piece that starts at 0.
    middle_piece: i32,
    last_piece: u32,
    anti_ringing: f32,
    // Half the pixels, each way, whose range anti-ringing keeps to.
    near: vec2<i32>,
}

alias StageParams = GatherParams;

struct Position {
    first_tap: vec2<i32>,
    fraction: vec2<f32>,
}

struct WeightedSum {
    sum: vec4<f32>,
    total: f32,
}

fn is_before(a: vec4<u32>, b: vec4<u32>) -> vec4<bool> {
    return ((bitcast<vec2<i32>>(a.xy) < bitcast<vec2<i32>>(b.xy)) | ((a.xy == b.xy) & (a.zw < b.zw))).xyxy;
}

fn position_of(x: u32, y: u32) -> Position {
    let column = entries[params.stage.columns + x];
    if !IS_WARP {
        return Position(bitcast<vec2<i32>>(column.xy), bitcast<vec2<f32>>(column.zw));
    }
    var sum = column + entries[params.stage.rows + y];
    sum += vec4(vec2<u32>(sum.zw < column.zw), 0u, 0u);
    sum = select(sum, params.stage.lowest, is_before(sum, params.stage.lowest));
    sum = select(sum, params.stage.highest, is_before(params.stage.highest, sum));
    return Position(bitcast<vec2<i32>>(sum.xy), vec2<f32>(sum.zw >> vec2(8u)) * (1.0 / 16777216.0));
}

fn folded(position: i32, size: i32) -> i32 {
    if FOLD == CLAMP {
        return clamp(position, 0, size - 1);
    }
    if FOLD == REFLECT {
        let rest = max(position, -1 - position) % (2 * size);
        return min(rest, 2 * size - 1 - rest);
    }
    if FOLD == MIRROR {
        let period = max(2 * size - 2, 1);
        let rest = abs(position) % period;
        return min(rest, period - rest);
    }
    return position;
}

fn pixel(x: i32, y: i32) -> vec4<f32> {
    let origin = params.image.origin;
    let column = folded(x - origin.x, params.image.extent.x) + origin.x;
    let row = folded(y - origin.y, params.image.extent.y) + origin.y;
    return load(vec4(column), row, vec4(0u, 1u, 2u, 3u) % CHANNELS, 0u);
}

fn coefficients(index: u32) -> vec4<f32> {
    return bitcast<vec4<f32>>(entries[params.stage.coefficients + index]);
}

// The weights of the `group`th four taps along an axis.
fn factors(position: Position, axis: u32, group: u32) -> vec4<f32> {
    var sum = coefficients(group * TERMS);
    for (var term = 1u; term < TERMS; term++) {
        sum = sum * position.fraction[axis] + coefficients(group * TERMS + term);
    }
    let taps = position.first_tap[axis] + i32(4u * group) + vec4(0, 1, 2, 3);
    let counts = (taps >= vec4(params.stage.counted_first[axis])) & (taps < vec4(params.stage.counted_end[axis]));
    return select(vec4(0.0), sum, counts);
}

fn sum_by_tap(position: Position) -> WeightedSum {
    var result = WeightedSum();
    for (var rows = 0u; 4u * rows < TAPS; rows++) {
        let down = factors(position, 1u, rows);
        var part = WeightedSum();
        for (var columns = 0u; 4u * columns < TAPS; columns++) {
            let across = factors(position, 0u, columns);
            let corner = position.first_tap + 4 * vec2<i32>(vec2(columns, rows));
            for (var y = 0u; y < 4u; y++) {
                if 4u * rows + y < TAPS {
                    let row = corner.y + i32(y);
                    var line = weigh(across.xxxx, pixel(corner.x, row)) + weigh(across.yyyy, pixel(corner.x + 1, row));
                    if 4u * columns + 2u < TAPS {
                        line += weigh(across.zzzz, pixel(corner.x + 2, row)) + weigh(across.wwww, pixel(corner.x + 3, row));
                    }
                    part.sum += weigh(vec4(down[y]), line);
                }
            }
            part.total += dot(across, vec4(1.0));
        }
        result.sum += part.sum;
        result.total += part.total * dot(down, vec4(1.0));
    }
    return result;
}

// `polynomial` is for OF_SQUARE, where `t` is a square. Its terms come in fours.
fn kernel(t: f32, polynomial: mat4x4<f32>) -> f32 {
    if WEIGHTS == OF_SQUARE {
        let x = t - 1.0;
        var sum = 0.0;
        for (var i = 0u; i < min(TERMS / 4u, 4u); i++) {
            let c = polynomial[i];
            sum = (((sum * x + c.x) * x + c.y) * x + c.z) * x + c.w;
        }
        return select(0.0, sum, x < 1.0);
    }
    let scaled = t * params.stage.pieces_per_unit;
    let whole = floor(scaled);
    let c = coefficients(min(u32(max(i32(whole) + params.stage.middle_piece, 0)), params.stage.last_piece));
    let x = scaled - whole;
    return ((c.w * x + c.z) * x + c.y) * x + c.x;
}

fn sum_of_each(position: Position) -> WeightedSum {
    let polynomial = mat4x4(coefficients(0u), coefficients(1u), coefficients(2u), coefficients(3u));
    let first = position.first_tap;
    let before = first + params.stage.taps / 2 - 1;
    let low = max(first, params.stage.counted_first);
    let high = min(first + params.stage.taps, params.stage.counted_end);
    var result = WeightedSum();
    for (var y = low.y; y < high.y; y++) {
        let span = first.x + bitcast<vec2<i32>>(entries[params.stage.spans + u32(y - first.y)].xy);
        var part = WeightedSum();
        for (var x = max(low.x, span.x); x < min(high.x, span.y); x++) {
            let offset = position.fraction + vec2<f32>(before - vec2(x, y));
            var at = vec2(dot(params.stage.to_argument.xy, offset), dot(params.stage.to_argument.zw, offset));
            var weight = 0.0;
            if RADIAL {
                weight = kernel(dot(at, at), polynomial);
            } else {
                at = select(at, at * at, WEIGHTS == OF_SQUARE);
                weight = kernel(at.x, polynomial) * kernel(at.y, polynomial);
            }
            part.sum += weigh(vec4(weight), pixel(x, y));
            part.total += weight;
        }
        result.sum += part.sum;
        result.total += part.total;
    }
    return result;
}

fn gather(position: Position) -> vec4<f32> {
    var weighted: WeightedSum;
    if WEIGHTS == BY_TAP {
        weighted = sum_by_tap(position);
    } else {
        weighted = sum_of_each(position);
    }
    let value = weighted.sum / weighted.total;
    if !ANTI_RINGING {
        return value;
    }
    let before = position.first_tap + params.stage.taps / 2 - 1;
    var low = pixel(before.x, before.y);
    var high = low;
    for (var y = 1 - params.stage.near.y; y <= params.stage.near.y; y++) {
        for (var x = 1 - params.stage.near.x; x <= params.stage.near.x; x++) {
            let near = pixel(before.x + x, before.y + y);
            low = min(low, near);
            high = max(high, near);
        }
    }
    return pull(value, low, high, params.stage.anti_ringing);
}

@compute @workgroup_size(64)
fn main(
    @builtin(workgroup_id) group: vec3<u32>,
    @builtin(num_workgroups) groups: vec3<u32>,
    @builtin(local_invocation_index) index: u32,
) {
    // A square of outputs reads a compact part of the source, however it is turned.
    let in_square = SIDE * group.xy + vec2(index % SIDE, index / SIDE);
    let place = select(vec2((group.y * groups.x + group.x) * 64u + index, 0u), in_square, IS_WARP);
    let quad = place.x * (PIXELS * CHANNELS / 4u);
    if is_outside(quad, place.y) {
        return;
    }
    // The last four pixels, of which `d` is the newest.
    var a = vec4(0.0);
    var b = vec4(0.0);
    var c = vec4(0.0);
    var d = vec4(0.0);
    for (var i = 0u; i < PIXELS; i++) {
        a = b;
        b = c;
        c = d;
        d = gather(position_of(min(place.x * PIXELS + i, params.image.size.x - 1u), place.y));
    }
    if CHANNELS == 1u {
        store(vec4(a.x, b.x, c.x, d.x), quad, place.y, 0u);
    } else if CHANNELS == 2u {
        store(vec4(c.xy, d.xy), quad, place.y, 0u);
    } else if CHANNELS == 4u {
        store(d, quad, place.y, 0u);
    } else {
        store(vec4(a.xyz, b.x), quad, place.y, 0u);
        if !is_outside(quad + 1u, place.y) {
            store(vec4(b.yz, c.xy), quad + 1u, place.y, 0u);
        }
        if !is_outside(quad + 2u, place.y) {
            store(vec4(c.z, d.xyz), quad + 2u, place.y, 0u);
        }
    }
}
