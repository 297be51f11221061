// A stroke's segment as pieces, whose union is the stroke.
//
// The stroke is what the pen's diameter sweeps, square to the curve. So a strip is cut by the curve's true
// normals, and where those cross, inside a bend that is tighter than the pen, it goes on beyond them.

// Four half-planes, and a box around what they leave.
struct Piece {
    // For a disc, the first is its centre and radius.
    sides: array<vec3<f32>, 2>,
    // It has what is behind the front, and not behind the back.
    back: vec3<f32>,
    front: vec3<f32>,
    flags: u32,
    middle: vec2<f32>,
    axis: vec2<f32>,
    // Along the axis, and across it.
    reach: vec2<f32>,
}

// A segment, and the directions at its ends. At each, a strip is cut square to the second.
struct Stroked {
    segment: Segment,
    end: vec2<f32>,
    leaving: vec2<f32>,
    first_cut: vec2<f32>,
    arriving: vec2<f32>,
    last_cut: vec2<f32>,
    // Beyond a corner, or else 0 for a corner with no direction beyond it.
    onward: vec2<f32>,
}

// The parts of a dash. The turns are those that are too sharp for a strip's cut.
const STRIP = 1u;
const FIRST_TURN = 2u;
const FIRST_CAP = 4u;
const LAST_TURN = 8u;
const LAST_CAP = 16u;
const JOIN = 32u;

// A chord under this many pixels is too short for f32 to aim.
const SHORTEST_CHORD = 1.0 / 16.0;
// A corner that moves the pen's edge by less than this many pixels needs no piece of its own.
const SLIGHT_CORNER = 0.25;
const MOST_DASHES = 4096.0;

fn bearing_of(vertex: u32, end: u32) -> vec2<f32> {
    let bearing = bitcast<f32>(vertices[vertex * VERTEX_WORDS + BEARING_WORD + end]);
    let x = 1.0 - abs(bearing);
    return select(normalize(vec2(x, select(1.0, -1.0, bearing < 0.0) * (1.0 - abs(x)))), vec2(0.0), bearing == NO_BEARING);
}

fn or_else(direction: vec2<f32>, other: vec2<f32>) -> vec2<f32> {
    return select(direction, other, all(direction == vec2(0.0)));
}

fn square_to(direction: vec2<f32>) -> vec2<f32> {
    return vec2(-direction.y, direction.x);
}

// The half-plane behind a point.
fn behind(point: vec2<f32>, direction: vec2<f32>) -> vec3<f32> {
    return vec3(direction, dot(direction, point));
}

// Whether a strip's corners stand out by no more than `error`, if it is cut square to this direction.
fn is_gentle(s: Segment, direction: vec2<f32>, error: f32) -> bool {
    let local = along_and_across(direction, s.direction);
    return local.x > 0.7 && max(s.radii.x, s.radii.y) * local.y * local.y <= 2.0 * error;
}

fn stroked_at(vertex: u32) -> Stroked {
    var s = segment_at(vertex);
    let next = followed(vertex + 1u);
    let radius = max(s.radii.x, s.radii.y);
    let leaving = or_else(bearing_of(vertex, 0u), s.direction);
    s.direction = select(s.direction, leaving, s.length < SHORTEST_CHORD);
    let own = bearing_of(vertex, 1u);
    let onward = select(bearing_of(next, 0u), own, has(tag_of(next), LAST));
    // Where it can, it ends just as the next one starts, so that no sample falls between them.
    let is_slight = radius * distance(own, onward) <= SLIGHT_CORNER && is_gentle(s, onward, 0.5 * frame.tolerance);
    if is_slight || all(own == vec2(0.0)) {
        s.flags &= ~CORNER_LAST;
    }
    let arriving = or_else(select(onward, own, has(s.flags, CORNER_LAST | CAP_LAST)), s.direction);
    let error = 2.0 * frame.tolerance + 1e-6 * radius;
    let first_cut = select(s.direction, leaving, is_gentle(s, leaving, error));
    let last_cut = select(s.direction, arriving, is_gentle(s, arriving, error));
    return Stroked(s, point_of(next), leaving, first_cut, arriving, last_cut, onward);
}

// The pen, at a place on a segment.
struct Nib {
    point: vec2<f32>,
    direction: vec2<f32>,
    radius: f32,
}

// At a share of the segment, which is after so many stops of its widths.
fn pen_at(stroked: Stroked, share: f32, stops: u32) -> Nib {
    let s = stroked.segment;
    var pen = Nib(stroked.end, stroked.last_cut, mix(s.radii.x, s.radii.y, share));
    if share < 1.0 {
        pen.point = s.start + share * (stroked.end - s.start);
        pen.direction = stroked.first_cut + share * (stroked.last_cut - stroked.first_cut);
    }
    if HAS_DISTANCES && shapes[s.shape].widths != 0u {
        pen.radius *= value_after(shapes[s.shape].widths, stops, position_at(s, share)).x;
    }
    return pen;
}

fn strip(axis: vec2<f32>, start: Nib, end: Nib) -> Piece {
    let across = square_to(axis);
    let size = max(dot(end.point - start.point, axis), 0.0);
    let skews = vec2(dot(start.direction, across) / dot(start.direction, axis), dot(end.direction, across) / dot(end.direction, axis));
    let middle = 0.5 * (start.point + end.point);
    let radius = max(start.radius, end.radius);
    let taper = axis * clamp((end.radius - start.radius) / max(size, 1e-6), -1e4, 1e4);
    // Its corners stand out beyond the pen, so its sides lie as far inside as they do in the mean.
    let side = 0.5 * (start.radius + end.radius) * (1.0 - dot(skews, skews) / 12.0);
    let sides = array(behind(middle + side * across, across - taper), behind(middle - side * across, -across - taper));
    let reach = vec2(0.5 * size + radius * max(abs(skews.x), abs(skews.y)), radius);
    return Piece(sides, behind(start.point, start.direction), behind(end.point, end.direction), EITHER_WAY, middle, axis, reach);
}

// What lies outside a turn from the pen's direction to another. A cap is a turn back.
fn wedge(s: Segment, part: u32, pen: Nib, after: vec2<f32>) -> Piece {
    let before = pen.direction;
    let side = select(-1.0, 1.0, along_and_across(after, before).y < 0.0);
    let normals = array(side * square_to(before), side * square_to(after));
    let axis = direction_of(before - after + normals[0] + normals[1]);
    // The cosine and sine of half of the turn.
    let half_turn = abs(vec2(dot(axis, normals[0]), dot(axis, before)));
    var piece = Piece(array(vec3(pen.point, pen.radius), vec3(0.0)), behind(pen.point, before), behind(pen.point, after), DISC, pen.point, axis, pen.radius * vec2(1.0, half_turn.y));
    if has(part, FIRST_TURN | LAST_TURN) {
        piece.flags |= EITHER_WAY;
        return piece;
    }
    var depth = pen.radius;
    if !has(s.flags, select(ROUND_CAP, ROUND_JOIN, part == JOIN)) {
        piece.flags = 0u;
        piece.sides = array(behind(pen.point + pen.radius * normals[0], normals[0]), behind(pen.point + pen.radius * normals[1], normals[1]));
        if part != JOIN {
            piece.front = behind(pen.point + pen.radius * before, before);
        } else if dot(before, after) >= min(shapes[s.shape].miter, 0.99999) {
            depth /= max(half_turn.x, 1e-3);
        } else {
            depth *= half_turn.x;
            piece.sides = array(behind(pen.point + depth * axis, axis), behind(pen.point, -axis));
        }
    }
    piece.middle += 0.5 * depth * axis;
    piece.reach.x = 0.5 * depth;
    return piece;
}

// The shares of a segment between which it is neither too near nor too far.
fn shares_in_depth(s: Segment) -> vec2<f32> {
    let rise = s.depths.y - s.depths.x;
    let ends = (vec2(0.0, 1.0) - s.depths.x) / select(rise, 1e-20, abs(rise) < 1e-20);
    return select(vec2(-FAR, FAR), vec2(min(ends.x, ends.y), max(ends.x, ends.y)), HAS_CAMERA);
}

// The part of the curve from `extent.x` to `extent.y` pixels along the segment.
fn add_dash(stroked: Stroked, extent: vec2<f32>, opacity: f32) {
    let s = stroked.segment;
    let shares = select(saturate(extent / max(s.length, 1e-6)), vec2(0.0, 1.0), vec2((extent.x < SEAM), (extent.y > s.length - SEAM)));
    let seen = shares_in_depth(s);
    let starts = has(s.flags, CAP_FIRST) || extent.x >= -SEAM;
    let ends = has(s.flags, CAP_LAST) || extent.y <= s.length + SEAM;
    let has_caps = !has(s.flags, BUTT_CAP);
    let first = max(shares.x, seen.x);
    let last = min(shares.y, seen.y);
    var parts = select(0u, STRIP, first < last && extent.x < extent.y)
        | select(0u, FIRST_TURN, first == 0.0 && any(stroked.leaving != stroked.first_cut))
        | select(0u, FIRST_CAP, first == shares.x && starts && has_caps)
        | select(0u, LAST_TURN, last == 1.0 && any(stroked.arriving != stroked.last_cut))
        | select(0u, LAST_CAP, last == shares.y && ends && has_caps)
        | select(0u, JOIN, last == 1.0 && !ends && has(s.flags, CORNER_LAST));
    parts = select(0u, parts, first <= last);

    let widths = select(0u, shapes[s.shape].widths, HAS_DISTANCES);
    var stops = 0u;
    if widths != 0u {
        stops = stops_up_to(widths, position_at(s, first));
    }
    let start = pen_at(stroked, first, stops);
    // The strips have come this far.
    var reached = first;
    var end = start;
    while parts != 0u {
        let part = parts & (0u - parts);
        parts ^= part;
        var piece = Piece();
        if part == STRIP {
            let pen = pen_at(stroked, reached, stops);
            var next = last;
            if widths != 0u && stops < tables[widths] {
                let in_world = (stop_position(widths, stops) - s.positions.x) / max(s.positions.y - s.positions.x, 1e-30);
                next = clamp(foreshortened(in_world, s.recession), reached, last);
            }
            end = pen_at(stroked, next, stops);
            piece = strip(s.direction, pen, end);
            reached = next;
            stops++;
            parts |= select(0u, STRIP, next < last);
        } else {
            let is_first = has(part, FIRST_TURN | FIRST_CAP);
            var pen = Nib(select(end.point, start.point, is_first), stroked.arriving, select(end.radius, start.radius, is_first));
            var after = stroked.onward;
            var kind = part;
            if has(part, FIRST_TURN | LAST_TURN) {
                pen.direction = select(stroked.last_cut, stroked.leaving, is_first);
                after = select(stroked.arriving, stroked.first_cut, is_first);
            } else if part != JOIN || all(after == vec2(0.0)) {
                after = select(-select(end.direction, stroked.arriving, last == 1.0), select(start.direction, stroked.leaving, first == 0.0), is_first);
                pen.direction = -after;
                // With no direction beyond it, a corner is a whole disc.
                kind = select(part, LAST_TURN, part == JOIN);
            }
            piece = wedge(s, kind, pen, after);
        }
        add_piece(piece, s.shape, opacity);
    }
}

// The pixels along a segment to a phase of its dashes, in the turn of the pattern that `turn` counts from its start's.
fn pixels_to(s: Segment, phase: u32, turn: i32) -> f32 {
    let near = f32(bitcast<i32>(phase - s.phase)) / TURN;
    let turns = near + round(f32(turn) + (f32(phase) - f32(s.phase)) / TURN - near);
    return max(s.length, 1e-6) * foreshortened(turns / max(s.turns, 1e-20), s.recession);
}

fn add_stroke(vertex: u32) {
    let stroked = stroked_at(vertex);
    let s = stroked.segment;
    let table = select(0u, shapes[s.shape].dashes, HAS_DISTANCES);
    // Dashes are counted from two turns of the pattern before the segment's. The first to be
    // drawn stands for the solid stroke that lies under them.
    var dashes = vec2(0u, 1u);
    // Of that stroke, and of the dashes.
    var opacities = vec2(1.0, 0.0);
    if table != 0u {
        let radius = max(s.radii.x, s.radii.y);
        let reach = length(frame.half_size) + 2.0 * radius;
        let shares = saturate((vec2(-reach, reach) - dot(s.start, s.direction)) / max(s.length, 1e-20));
        let turns = f32(s.phase) / TURN + s.turns * vec2(foreshortened(shares.x, 1.0 / s.recession), foreshortened(shares.y, 1.0 / s.recession));
        let count = tables[table];
        var sharpness = saturate(dash_spacing(s) - 1.0);
        if (turns.y - turns.x) * f32(count) > MOST_DASHES || !(turns.y < 1e6) {
            sharpness = 0.0;
        } else if s.length < 1e-6 && s.turns < 1e-12 {
            sharpness = 1.0;
        }
        let mean = (1.0 - sharpness) * dash_duty(s, radius);
        opacities = vec2(mean, mean + sharpness);
        if sharpness > 0.0 {
            let phases = vec2<u32>(fract(turns) * (0.5 * TURN)) << vec2(1u);
            dashes = (vec2<u32>(turns) + 2u) * count + vec2(entries_up_to(table, DASH_WORDS, phases.x) - 2u, entries_up_to(table, DASH_WORDS, phases.y) + 1u);
        }
    }
    for (var number = dashes.x + u32(opacities.x == 0.0); number < dashes.y; number++) {
        var extent = vec2(-FAR, FAR);
        if HAS_DISTANCES && number > dashes.x {
            let dash = entry_of(table, DASH_WORDS, number % tables[table]);
            let turn = i32(number / tables[table]) - 2;
            extent = vec2(pixels_to(s, tables[dash + 1u], turn), pixels_to(s, tables[dash + 2u], turn));
        }
        if !is_a_neighbours(s, extent) {
            add_dash(stroked, extent, select(opacities.x, opacities.y, number > dashes.x));
        }
    }
}
