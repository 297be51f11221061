// How much of a pixel a segment's stroke covers. A curve covers the most that any of its segments does.
//
// A segment has the strip beside it, and the wedge between its end and the next segment's strip.
// Where those meet, the edges are hard; everywhere else they take their share of the pixel.

// `Segment.flags` holds its shape's, and these.
const CAP_FIRST = 1u;
const CAP_LAST = 2u;
const CORNER_FIRST = 4u;
const CORNER_LAST = 8u;
const MITRED = 16u;

// By this many pixels, hard edges overlap, so that rounding opens no crack.
const SEAM = 1.0 / 256.0;
const FAR = 1e30;

struct Segment {
    start: vec2<f32>,
    direction: vec2<f32>,
    // The next segment's.
    onward: vec2<f32>,
    length: f32,
    flags: u32,
    shape: u32,
    // The dash pattern's, at the start.
    phase: u32,
    // The pattern's turns from the start to the end.
    turns: f32,
    // w at the end, over w at the start.
    recession: f32,
    // At the start and the end: half the greatest width, the share of the shape's length, and the depth.
    radii: vec2<f32>,
    positions: vec2<f32>,
    depths: vec2<f32>,
}

fn direction_of(chord: vec2<f32>) -> vec2<f32> {
    let square = dot(chord, chord);
    return select(vec2(1.0, 0.0), chord * inverseSqrt(max(square, 1e-30)), square > 1e-30);
}

// The chord on from a vertex, past a segment that is too short to have one of its own.
fn chord_from(vertex: u32) -> vec2<f32> {
    let next = followed(vertex + 1u);
    var chord = point_of(next) - point_of(vertex);
    if dot(chord, chord) < SEAM * SEAM && !has(tag_of(next), LAST) {
        chord = point_of(followed(next + 1u)) - point_of(vertex);
    }
    return chord;
}

fn distance_of(vertex: u32) -> vec2<u32> {
    return vec2(vertices[vertex * VERTEX_WORDS + DISTANCE_WORD], vertices[vertex * VERTEX_WORDS + DISTANCE_WORD + 1u]);
}

// The segment that starts at a vertex, which is not a last one.
fn segment_at(vertex: u32) -> Segment {
    let next = followed(vertex + 1u);
    var tags = vec2(tag_of(vertex), tag_of(next));
    let end = point_of(next);
    var s: Segment;
    s.shape = tags.x >> 8u;
    let shape = &shapes[s.shape];
    s.start = point_of(vertex);
    s.direction = direction_of(end - s.start);
    s.length = dot(end - s.start, s.direction);
    var onward = s.direction;
    if !has(tags.y, LAST) {
        onward = chord_from(next);
    }
    s.onward = direction_of(onward);
    // With no direction to trust, a corner is round.
    if s.length < SEAM {
        tags &= vec2(~CORNER);
    } else if length(onward) < SEAM {
        tags.y &= ~CORNER;
    }
    if HAS_DISTANCES && next <= vertex && has(shape.flags, STARTS_IN_DASH) {
        // A closed curve's last dash joins its first, which has a cap.
        tags.y = CORNER;
    }
    let is_mitred = dot(s.direction, s.onward) >= min(shape.miter, 0.99999);
    let ends = select(vec4(0u), vec4(CAP_FIRST, CAP_LAST, CORNER_FIRST, CORNER_LAST), (tags.xyxy & vec4(CAP, CAP, CORNER, CORNER)) != vec4(0u));
    s.flags = shape.flags | ends.x | ends.y | ends.z | ends.w | select(0u, MITRED, is_mitred);

    var inverse_w = vec2(1.0);
    if HAS_CAMERA {
        let q = bitcast<vec2<f32>>(vec2(vertices[vertex * VERTEX_WORDS + DEPTH_WORD], vertices[next * VERTEX_WORDS + DEPTH_WORD]));
        s.depths = vec2(dot(frame.depth, vec4(s.start, q.x, 1.0)), dot(frame.depth, vec4(end, q.y, 1.0)));
        inverse_w = select(inverse_w, q, frame.has_perspective != 0u);
    }
    s.recession = inverse_w.x / inverse_w.y;
    s.radii = vec2(shape.radius * frame.pixel_ratio);
    if has(s.flags, WORLD_WIDTH) {
        s.radii = shape.radius * groups[shape.group].scale * inverse_w;
    }
    if HAS_DISTANCES && has(s.flags, MEASURED) {
        let first = to_distance(distance_of(vertex));
        let share = max(to_float(wide_difference(to_distance(distance_of(vertex + 1u)), first)).x / WHOLE, 0.0);
        s.positions = to_float(first).x / WHOLE + vec2(0.0, share);
        let turns = shape.turns * select(1.0, groups[shape.group].stretch / frame.pixel_ratio, has(s.flags, PIXEL_DASHES));
        s.phase = shape.phase + phase_at(distance_of(vertex), turns);
        s.turns = share * turns;
    }
    return s;
}

// An offset along and across a direction.
fn along_and_across(offset: vec2<f32>, direction: vec2<f32>) -> vec2<f32> {
    return vec2(dot(offset, direction), direction.x * offset.y - direction.y * offset.x);
}

// The part of a pixel between its centre and a line that is `distance` from it, with that sign.
// `direction` is along or across the line.
fn area_up_to(distance: f32, direction: vec2<f32>) -> f32 {
    let long = max(abs(direction.x), abs(direction.y));
    let short = min(abs(direction.x), abs(direction.y));
    let beyond = max(0.5 * (long + short) - abs(distance), 0.0);
    let in_corner = min(beyond, short);
    return sign(distance) * (0.5 - (beyond - in_corner * (1.0 - 0.5 * in_corner / max(short, 1e-6))) / long);
}

// The part of a pixel between two parallel lines.
fn band(low: f32, high: f32, direction: vec2<f32>) -> f32 {
    return area_up_to(high, direction) - area_up_to(low, direction);
}

// The part of a pixel in a band of this radius, whose middle is `distance` from it.
fn within(radius: f32, distance: f32, direction: vec2<f32>) -> f32 {
    return band(distance - radius, distance + radius, direction);
}

// The coverage by the part of a segment's curve from `extent.x` to `extent.y` pixels along the segment.
fn dash_coverage(s: Segment, pixel: vec2<f32>, radius: f32, extent: vec2<f32>) -> f32 {
    let local = along_and_across(pixel - s.start, s.direction);
    let starts = has(s.flags, CAP_FIRST) || extent.x >= -SEAM;
    let ends = has(s.flags, CAP_LAST) || extent.y <= s.length + SEAM;
    let first = select(extent.x, max(extent.x, 0.0), starts);
    let last = select(extent.y, min(extent.y, s.length), ends);
    let cap = select(radius, 0.0, has(s.flags, BUTT_CAP));
    let turns_before = !starts && has(s.flags, CORNER_FIRST);
    let turns_after = !ends && has(s.flags, CORNER_LAST);
    let sides = vec2(select(first - cap, 0.0, turns_before), select(last + cap, s.length, turns_after));
    let across = within(radius, local.y, s.direction);
    let along = band(sides.x - local.x, sides.y - local.x, s.direction);
    let seam = SEAM + 4e-7 * radius;
    let is_past = !ends && local.x > s.length + seam;

    // In the wedge and in a round cap, the nearest point of the curve is an end.
    let nearest = clamp(local.x, max(first, 0.0), max(min(last, s.length), 0.0));
    let outward = pixel - s.start - nearest * s.direction;
    let radial = direction_of(outward);
    let in_disc = within(radius, dot(outward, radial), radial);
    var coverage = across * along;
    if has(s.flags, ROUND_CAP) && ((starts && local.x < first) || (ends && local.x > last)) {
        coverage = min(coverage, in_disc);
    }
    if (!starts && !turns_before && local.x < -seam) || (is_past && !turns_after) {
        coverage = 0.0;
    }

    let from_end = pixel - s.start - s.length * s.direction;
    let ahead = along_and_across(from_end, s.onward);
    if turns_after {
        // The strips fade out at a corner, as they may be cut off there. The join covers that.
        if local.x > s.length - FRINGE && ahead.x < FRINGE {
            var join = min(across, within(radius, ahead.y, s.onward));
            if has(s.flags, ROUND_JOIN) {
                join = min(join, in_disc);
            } else if !has(s.flags, MITRED) {
                let normal = direction_of(s.direction - s.onward);
                join = min(join, 0.5 + area_up_to(0.5 * radius * length(s.direction + s.onward) - dot(from_end, normal), normal));
            }
            coverage = max(coverage, join);
        }
    } else if is_past && ahead.x < seam {
        coverage = in_disc * band(sides.x - s.length, sides.y - s.length, s.direction);
    }
    return coverage;
}

// The share of a segment on the screen, for a share of it in the world. With 1 / recession, the reverse.
fn foreshortened(share: f32, recession: f32) -> f32 {
    let inside = saturate(share);
    return select(share, share - inside + inside * recession / (1.0 + inside * (recession - 1.0)), HAS_CAMERA);
}

// The extent, along a segment, of the dash behind or ahead of a share of it.
fn dash_extent(s: Segment, share: f32, is_ahead: bool) -> vec2<f32> {
    let phase = s.phase + (u32(fract(share * s.turns) * (0.5 * TURN)) << 1u);
    let shares = share + dash_near(shapes[s.shape].dashes, phase, is_ahead) / max(s.turns, 1e-20);
    return max(s.length, 1e-6) * vec2(foreshortened(shares.x, s.recession), foreshortened(shares.y, s.recession));
}

fn dashed_coverage(s: Segment, pixel: vec2<f32>, radius: f32, share: f32) -> f32 {
    let table = shapes[s.shape].dashes;
    let is_butt = has(s.flags, BUTT_CAP);
    var coverage = 0.0;
    for (var i = 0u; i < 2u; i++) {
        let extent = dash_extent(s, share, i == 1u);
        // A dash that only touches the segment belongs to its neighbour.
        let is_before = extent.y < SEAM && extent.x < -SEAM;
        let is_after = extent.x > s.length - SEAM && extent.y > s.length + SEAM;
        if !is_before && !is_after {
            let own = dash_coverage(s, pixel, radius, extent);
            coverage = select(max(coverage, own), min(coverage + own, 1.0), is_butt);
        }
    }
    // Dashes under 2 pixels apart fade to their mean.
    let spacing = s.length / max(s.turns * f32(tables[table]), 1e-20);
    if spacing < 2.0 {
        let duty = bitcast<f32>(tables[table + 1u]) + select(2.0 * radius / max(spacing, 1e-6), 0.0, is_butt);
        coverage = mix(min(duty, 1.0) * dash_coverage(s, pixel, radius, vec2(-FAR, FAR)), coverage, saturate(spacing - 1.0));
    }
    return coverage;
}

// What a stroke has at a pixel.
struct Ink {
    coverage: f32,
    colour: vec4<f32>,
    depth: f32,
}

fn stroke_ink(s: Segment, colour: vec4<f32>, pixel: vec2<f32>) -> Ink {
    let on_screen = saturate(dot(pixel - s.start, s.direction) / max(s.length, 1e-20));
    var ink = Ink(0.0, colour, mix(s.depths.x, s.depths.y, on_screen));
    var radius = mix(s.radii.x, s.radii.y, on_screen);
    let share = foreshortened(on_screen, 1.0 / s.recession);
    var is_dashed = false;
    if HAS_DISTANCES && has(s.flags, MEASURED) {
        let shape = &shapes[s.shape];
        let position = mix(s.positions.x, s.positions.y, share);
        if shape.colours != 0u {
            ink.colour = value_at(shape.colours, position);
        }
        if shape.widths != 0u {
            radius *= value_at(shape.widths, position).x;
        }
        is_dashed = shape.dashes != 0u;
    }
    if HAS_CAMERA && !(0.0 <= ink.depth && ink.depth <= 1.0) {
        return Ink();
    }
    if is_dashed {
        ink.coverage = dashed_coverage(s, pixel, radius, share);
    } else {
        ink.coverage = dash_coverage(s, pixel, radius, vec2(-FAR, FAR));
    }
    return ink;
}

// The box, along and across a segment, that holds what it covers of the view.
fn stroke_box(s: Segment) -> vec4<f32> {
    let radius = max(s.radii.x, s.radii.y);
    let outer = radius + FRINGE;
    let cap = select(outer, FRINGE, has(s.flags, BUTT_CAP));
    let is_dashed = HAS_DISTANCES && shapes[s.shape].dashes != 0u;
    let turn = along_and_across(s.onward, s.direction);
    var behind = select(0.0, FRINGE, has(s.flags, CORNER_FIRST));
    var ahead = outer * select(1.0, abs(turn.y), turn.x > 0.0);
    if has(s.flags, CORNER_LAST) {
        ahead = FRINGE + max(ahead, select(0.0, outer * abs(turn.y) / max(1.0 + turn.x, 1e-6), has(s.flags, MITRED)));
    }
    behind = max(behind, select(0.0, cap, is_dashed || has(s.flags, CAP_FIRST)));
    ahead = max(ahead, select(0.0, cap, is_dashed || has(s.flags, CAP_LAST)));
    // Rasterisers round a quad's corners, and with several samples a pixel the quad must hold them all.
    let margin = 0.02 + 1e-6 * radius + select(0.0, FRINGE, IS_MULTISAMPLED);
    let middle = along_and_across(-s.start, s.direction);
    let view = length(frame.half_size) + 1.0;
    return clamp(vec4(-behind, -outer, s.length + ahead, outer) + vec4(-margin, -margin, margin, margin), middle.xyxy - view, middle.xyxy + view);
}
