// For strokes that are drawn without tiles: how much of a pixel a segment covers, by the nearest edge.
//
// A segment has the strip beside it, and the wedge between its end and the next segment's strip.
// Where those meet, the edges are hard and overlap by `SEAM`; everywhere else they take their share of the pixel.

// One more of a segment's flags.
const MITRED = 16u;

struct Joined {
    segment: Segment,
    // The next segment's direction.
    onward: vec2<f32>,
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

fn joined_at(vertex: u32) -> Joined {
    var s = segment_at(vertex);
    let next = followed(vertex + 1u);
    var onward = s.direction;
    if !has(tag_of(next), LAST) {
        onward = chord_from(next);
    }
    // With no direction to trust, a corner is round.
    if s.length < SEAM {
        s.flags &= ~(CORNER_FIRST | CORNER_LAST);
    } else if length(onward) < SEAM {
        s.flags &= ~CORNER_LAST;
    }
    onward = direction_of(onward);
    s.flags |= select(0u, MITRED, dot(s.direction, onward) >= min(shapes[s.shape].miter, 0.99999));
    return Joined(s, onward);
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
fn dash_coverage(joined: Joined, pixel: vec2<f32>, radius: f32, extent: vec2<f32>) -> f32 {
    let s = joined.segment;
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
    let ahead = along_and_across(from_end, joined.onward);
    if turns_after {
        // The strips fade out at a corner, as they may be cut off there. The join covers that.
        if local.x > s.length - FRINGE && ahead.x < FRINGE {
            var join = min(across, within(radius, ahead.y, joined.onward));
            if has(s.flags, ROUND_JOIN) {
                join = min(join, in_disc);
            } else if !has(s.flags, MITRED) {
                let normal = direction_of(s.direction - joined.onward);
                join = min(join, 0.5 + area_up_to(0.5 * radius * length(s.direction + joined.onward) - dot(from_end, normal), normal));
            }
            coverage = max(coverage, join);
        }
    } else if is_past && ahead.x < seam {
        coverage = in_disc * band(sides.x - s.length, sides.y - s.length, s.direction);
    }
    return coverage;
}

// The extent, along a segment, of the dash behind or ahead of a share of it.
fn dash_extent(s: Segment, share: f32, is_ahead: bool) -> vec2<f32> {
    let phase = s.phase + (u32(fract(share * s.turns) * (0.5 * TURN)) << 1u);
    let shares = share + dash_near(shapes[s.shape].dashes, phase, is_ahead) / max(s.turns, 1e-20);
    return max(s.length, 1e-6) * vec2(foreshortened(shares.x, s.recession), foreshortened(shares.y, s.recession));
}

fn dashed_coverage(joined: Joined, pixel: vec2<f32>, radius: f32, share: f32) -> f32 {
    let s = joined.segment;
    let is_butt = has(s.flags, BUTT_CAP);
    var coverage = 0.0;
    for (var i = 0u; i < 2u; i++) {
        let extent = dash_extent(s, share, i == 1u);
        if !is_a_neighbours(s, extent) {
            let own = dash_coverage(joined, pixel, radius, extent);
            coverage = select(max(coverage, own), min(coverage + own, 1.0), is_butt);
        }
    }
    if dash_spacing(s) < 2.0 {
        coverage = mix(dash_duty(s, radius) * dash_coverage(joined, pixel, radius, vec2(-FAR, FAR)), coverage, saturate(dash_spacing(s) - 1.0));
    }
    return coverage;
}

// What a stroke has at a pixel.
struct Ink {
    coverage: f32,
    colour: vec4<f32>,
    depth: f32,
}

fn stroke_ink(joined: Joined, colour: vec4<f32>, pixel: vec2<f32>) -> Ink {
    let s = joined.segment;
    let on_screen = share_before(s, pixel);
    var ink = Ink(0.0, colour, mix(s.depths.x, s.depths.y, on_screen));
    var radius = mix(s.radii.x, s.radii.y, on_screen);
    let share = foreshortened(on_screen, 1.0 / s.recession);
    var is_dashed = false;
    if HAS_DISTANCES && has(s.flags, MEASURED) {
        let shape = &shapes[s.shape];
        let position = position_at(s, on_screen);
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
        ink.coverage = dashed_coverage(joined, pixel, radius, share);
    } else {
        ink.coverage = dash_coverage(joined, pixel, radius, vec2(-FAR, FAR));
    }
    return ink;
}

// The box, along and across a segment, that holds what it covers of the view.
fn stroke_box(joined: Joined) -> vec4<f32> {
    let s = joined.segment;
    let radius = max(s.radii.x, s.radii.y);
    let outer = radius + FRINGE;
    let cap = select(outer, FRINGE, has(s.flags, BUTT_CAP));
    let is_dashed = HAS_DISTANCES && shapes[s.shape].dashes != 0u;
    let turn = along_and_across(joined.onward, s.direction);
    var behind = select(0.0, FRINGE, has(s.flags, CORNER_FIRST));
    var ahead = outer * select(1.0, abs(turn.y), turn.x > 0.0);
    if has(s.flags, CORNER_LAST) {
        ahead = FRINGE + max(ahead, select(0.0, outer * abs(turn.y) / max(1.0 + turn.x, 1e-6), has(s.flags, MITRED)));
    }
    behind = max(behind, select(0.0, cap, is_dashed || has(s.flags, CAP_FIRST)));
    ahead = max(ahead, select(0.0, cap, is_dashed || has(s.flags, CAP_LAST)));
    // Rasterisers may move a quad's corners by a sixteenth each way, and with several samples a pixel the quad must hold them all.
    let margin = 0.1 + 1e-6 * radius + select(0.0, FRINGE, IS_MULTISAMPLED);
    let middle = along_and_across(-s.start, s.direction);
    let view = length(frame.half_size) + 1.0;
    return clamp(vec4(-behind, -outer, s.length + ahead, outer) + vec4(-margin, -margin, margin, margin), middle.xyxy - view, middle.xyxy + view);
}
