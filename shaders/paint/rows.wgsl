// Sorts the polylines' pieces and edges into rows of tiles, by counting.
//
// An invocation takes a batch of vertices in order, and has a cursor of its own in each row. The first run
// moves the cursors from 0. After their prefix sum, each round's run moves them again and writes its entries.
// Only the numbers differ between the runs, so they cannot round differently.

@group(0) @binding(3) var<storage, read> shapes: array<ShapeRecord>;
@group(0) @binding(4) var<storage, read> groups: array<GroupRecord>;
@group(0) @binding(5) var<storage, read> tables: array<u32>;
@group(0) @binding(6) var<storage, read> vertices: array<u32>;
// By row, and then by batch.
@group(0) @binding(7) var<storage, read_write> cursors: array<u32>;
@group(0) @binding(8) var<storage, read_write> entries: array<Entry>;

// A row's lines of samples: no two samples of a pixel have the same y.
const ROW_LINES = 64 * i32(TILE);
// Products of two coordinates stay finite.
const FURTHEST = 1e15;

var<private> this_round: Round;
var<private> batch: u32;
var<private> this_vertex: u32;

fn add_entry(row: u32, entry: Entry) {
    let cursor = row * frame.batches + batch;
    let slot = cursors[cursor];
    cursors[cursor] = slot + 1u;
    if slot < this_round.end_entry {
        entries[slot - this_round.first_entry] = entry;
    }
}

// The tiles that lie before two coordinates, along an axis of the view. It is −1 before the view.
// Doubling is exact, and the rest is in integers, so a vertex gets the same tile for both of its edges.
fn tiles_before(coordinates: vec2<f32>, half_size: f32) -> vec2<i32> {
    let halves = vec2<i32>(floor(2.0 * clamp(coordinates, vec2(-half_size - 1.0), vec2(half_size + f32(TILE)))));
    return (halves + i32(2.0 * half_size)) >> vec2(4u);
}

// From the first and the last, which may be outside the view.
fn packed_columns(columns: vec2<i32>) -> u32 {
    let inside = vec2<u32>(clamp(columns + vec2(0, 1), vec2(0), vec2(i32(frame.tiles.x))));
    return inside.x | (inside.y << 16u);
}

// Those of the round, from the first to the one after the last.
fn rows_between(rows: vec2<i32>) -> vec2<u32> {
    return vec2<u32>(clamp(rows + vec2(0, 1), vec2(i32(this_round.first_row)), vec2(i32(this_round.end_row))));
}

fn top_of(row: u32) -> f32 {
    return f32(row * TILE) - frame.half_size.y;
}

// From a box's middle to the left and right of a pair of its sides, in a row whose middle is so far below.
fn between_sides(normal: vec2<f32>, reach: f32, below: f32) -> vec2<f32> {
    let inverse = 1.0 / max(abs(normal.x), 1e-9);
    let middle = select(-1.0, 1.0, normal.x < 0.0) * normal.y * below;
    return (middle + vec2(-1.0, 1.0) * (reach + 0.5 * f32(TILE) * abs(normal.y))) * inverse;
}

fn add_piece(piece: Piece, shape: u32, opacity: f32) {
    let cuts = array(cut_of(piece.sides[0]), cut_of(piece.sides[1]), cut_of(piece.back), cut_of(piece.front));
    var entry: Entry;
    entry.offsets = vec4(cuts[0].offset, cuts[1].offset, cuts[2].offset, cuts[3].offset);
    entry.slopes = vec4(cuts[0].slope, cuts[1].slope, cuts[2].slope, cuts[3].slope);
    var flips = vec4(cuts[0].is_flipped, cuts[1].is_flipped, cuts[2].is_flipped, cuts[3].is_flipped);
    if has(piece.flags, DISC) {
        let centre = on_grid(piece.sides[0].xy);
        entry.offsets = vec4(centre.xx, entry.offsets.zw);
        entry.slopes = vec4(centre.y, piece.sides[0].z * STEPS_IN_A_PIXEL, entry.slopes.zw);
        flips = vec4(false, true, flips.zw);
    }
    entry.tag = (shape << 8u) | piece.flags | dot(vec4<u32>(flips), vec4(1u, 2u, 4u, 8u));
    entry.vertex = this_vertex;

    let reach = piece.reach + 0.002 + 1e-6 * (piece.reach.x + piece.reach.y);
    let extent = abs(piece.axis) * reach.x + abs(piece.axis.yx) * reach.y;
    let rows = rows_between(tiles_before(piece.middle.y + vec2(-extent.y, extent.y), frame.half_size.y));
    for (var row = rows.x; row < rows.y; row++) {
        let below = top_of(row) + 0.5 * f32(TILE) - piece.middle.y;
        let ends = between_sides(piece.axis, reach.x, below);
        let sides = between_sides(square_to(piece.axis), reach.y, below);
        let xs = vec2(max(max(ends.x, sides.x), -extent.x), min(min(ends.y, sides.y), extent.x));
        entry.columns = packed_columns(tiles_before(piece.middle.x + xs, frame.half_size.x));
        entry.row = row | (u32(opacity * OPAQUE + 0.5) << 16u);
        if (entry.columns & 0xffffu) < entry.columns >> 16u {
            add_entry(row, entry);
        }
    }
}

// Everything is worked out from its upper end, so two shapes that share it agree on every sample.
fn add_edge(vertex: u32, shape: u32) {
    let points = clamp(vec4(point_of(vertex), point_of(followed(vertex + 1u))), vec4(-FURTHEST), vec4(FURTHEST));
    let goes_up = points.w < points.y;
    let ends = select(points, points.zwxy, goes_up);
    let chord = ends.zw - ends.xy;
    let limit = frame.half_size.y + f32(2u * TILE);
    let lines = vec2<i32>(ceil(64.0 * clamp(ends.yw, vec2(-limit), vec2(limit)) - 0.5)) + i32(64.0 * frame.half_size.y);
    let columns = tiles_before(ends.xz, frame.half_size.x);
    if lines.x == lines.y && columns.x == columns.y {
        return;
    }
    let cut = cut_of(behind(ends.xy, square_to(chord)));
    let end_rows = lines >> vec2(9u);
    let rows = rows_between(end_rows);
    for (var row = rows.x; row < rows.y; row++) {
        let shares = saturate((top_of(row) + vec2(0.0, f32(TILE)) - ends.y) / max(chord.y, 1e-20));
        let is_in_row = end_rows == vec2(i32(row));
        // Where it comes into the row and leaves it, give or take the rounding.
        let xs = ends.x + chord.x * shares;
        let lefts = select(tiles_before(xs - 0.002, frame.half_size.x), columns, is_in_row);
        let rights = select(tiles_before(xs + 0.002, frame.half_size.x), columns, is_in_row);
        let touched = clamp(vec2(min(lefts.x, lefts.y), max(rights.x, rights.y)), vec2(min(columns.x, columns.y)), vec2(max(columns.x, columns.y)));
        let offsets = vec4(cut.offset, vec2<f32>(lines - i32(row) * ROW_LINES), 0.0);
        let slopes = vec4(cut.slope, select(vec2(NO_COLUMN), vec2<f32>(columns), is_in_row), 0.0);
        let tag = (shape << 8u) | EDGE | u32(cut.is_flipped) | select(0u, GOES_UP, goes_up) | select(FROM_ABOVE, 0u, is_in_row.x);
        // Beside the view, only those on its left matter, and of them only those from above.
        if touched.x < i32(frame.tiles.x) && (touched.y >= 0 || !is_in_row.x) {
            add_entry(row, Entry(offsets, slopes, tag, packed_columns(touched), row, vertex));
        }
    }
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) grid: vec3<u32>) {
    batch = invocation(id, grid);
    this_round = plan.rounds[run.number];
    // No segment starts at the last vertex.
    let count = select(0u, max(plan.vertices, 1u) - 1u, this_round.first_row < this_round.end_row);
    let each = (count + frame.batches - 1u) / frame.batches;
    for (this_vertex = batch * each; this_vertex < min((batch + 1u) * each, count); this_vertex++) {
        let tag = tag_of(this_vertex);
        if HAS_FILLS && (tag & (FILLED | LAST)) == FILLED {
            add_edge(this_vertex, tag >> 8u);
        }
        if HAS_STROKES && !has(tag, FILLED | LAST) {
            add_stroke(this_vertex);
        }
    }
}
