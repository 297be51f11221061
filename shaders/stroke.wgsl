// A stroke's triangles, with an invocation for each segment. `curve/stroke.rs` is its twin, and
// explains the shapes.
//
// It runs twice: to count, and after the prefix sum to write. One pipeline does both, so both
// round alike and make the same triangles.

struct Pen {
    radius: f32,
    miter: f32,
    cos: f32,
    sin: f32,
    flags: u32,
}

const ROUND_JOIN = 1u;
const ROUND_CAP = 2u;
const SQUARE_CAP = 4u;
const PEN_CLOSED = 8u;
const MOST_STEPS = 1024u;
const SMOOTH = 0.999;

@group(0) @binding(1) var<storage, read> vertices: array<vec2<f32>>;
@group(0) @binding(2) var<storage, read> end_tangents: array<vec4<f32>>;
@group(0) @binding(3) var<storage, read> owners: array<u32>;
@group(0) @binding(4) var<storage, read> curve_offsets: array<u32>;
@group(0) @binding(5) var<storage, read> pens: array<Pen>;
// Each vertex's number of triangles, which the prefix sum turns into its first triangle.
@group(0) @binding(6) var<storage, read_write> offsets: array<u32>;
// Three words a corner: x, y and the curve.
@group(0) @binding(7) var<storage, read_write> mesh: array<u32>;
@group(0) @binding(8) var<storage, read_write> status: Status;

var<private> pen: Pen;
var<private> curve: u32;
var<private> next_triangle: u32;

struct Segment {
    exists: bool,
    start: vec2<f32>,
    end: vec2<f32>,
    size: f32,
    direction: vec2<f32>,
    // The curve's direction at each end, and whether a span ends there.
    leaving: vec2<f32>,
    arriving: vec2<f32>,
    span_ends: vec2<bool>,
}

fn segment_at(index: u32) -> Segment {
    let start = vertices[index];
    let end = vertices[index + 1u];
    let scaled = (end - start) / params.tolerance;
    let direction = normalize(scaled);
    let ends = end_tangents[index];
    let span_ends = vec2(any(ends.xy != vec2(0.0)), any(ends.zw != vec2(0.0)));
    let exists = length(scaled) > 1.0 / 2048.0;
    return Segment(exists, start, end, length(scaled) * params.tolerance, direction, select(direction, ends.xy, span_ends.x), select(direction, ends.zw, span_ends.y), span_ends);
}

// The nearest segment with a length, forward or back, among the curve's `count` from `first` on.
fn neighbour(index: u32, first: u32, count: u32, forward: bool) -> Segment {
    let own = index - first;
    let reach = select(select(own, count - 1u - own, forward), count, (pen.flags & PEN_CLOSED) != 0u);
    var found = Segment();
    for (var i = 1u; i <= reach && !found.exists; i++) {
        found = segment_at(first + select(own + count - i, own + i, forward) % count);
    }
    return found;
}

fn left(v: vec2<f32>) -> vec2<f32> {
    return vec2(-v.y, v.x);
}

fn put_corner(at: u32, corner: vec2<f32>) {
    mesh[at] = bitcast<u32>(corner.x);
    mesh[at + 1u] = bitcast<u32>(corner.y);
    mesh[at + 2u] = curve;
}

fn triangle(a: vec2<f32>, b: vec2<f32>, c: vec2<f32>) {
    if params.writing == 1u && next_triangle < params.triangles {
        put_corner(9u * next_triangle, a);
        put_corner(9u * next_triangle + 3u, b);
        put_corner(9u * next_triangle + 6u, c);
    }
    next_triangle++;
}

fn turn_of(arriving: vec2<f32>, leaving: vec2<f32>) -> f32 {
    return select(-1.0, 1.0, dot(left(arriving), leaving) >= 0.0);
}

fn fan(centre: vec2<f32>, arriving: vec2<f32>, leaving: vec2<f32>) {
    let turn = turn_of(arriving, leaving);
    let last = -turn * left(leaving);
    var normal = -turn * left(arriving);
    var is_done = dot(last - normal, last - normal) < 1e-13;
    for (var i = 0u; i <= MOST_STEPS && !is_done; i++) {
        is_done = i == MOST_STEPS || dot(last - normal, last - normal) <= pen.sin * pen.sin + (1.0 - pen.cos) * (1.0 - pen.cos);
        let next = select(normalize(pen.cos * normal + turn * pen.sin * left(normal)), last, is_done);
        triangle(centre, centre + pen.radius * normal, centre + pen.radius * next);
        normal = next;
    }
}

fn corner(centre: vec2<f32>, arriving: vec2<f32>, leaving: vec2<f32>) {
    let outward = -turn_of(arriving, leaving) * pen.radius;
    let a = centre + outward * left(arriving);
    let b = centre + outward * left(leaving);
    triangle(centre, a, b);
    let cosine = dot(arriving, leaving);
    if cosine >= pen.miter {
        triangle(a, centre + outward * left(arriving + leaving) / (1.0 + cosine), b);
    }
}

fn cap(centre: vec2<f32>, outward: vec2<f32>) {
    if (pen.flags & ROUND_CAP) != 0u {
        fan(centre, outward, left(outward));
        fan(centre, outward, -left(outward));
    } else if (pen.flags & SQUARE_CAP) != 0u {
        let a = centre + pen.radius * left(outward);
        let d = centre - pen.radius * left(outward);
        triangle(centre, a, a + pen.radius * outward);
        triangle(centre, a + pen.radius * outward, d + pen.radius * outward);
        triangle(centre, d + pen.radius * outward, d);
    }
}

// Whether the stroke is cut straight across between these two. Either may not exist.
fn is_cut(a: Segment, b: Segment) -> bool {
    if !a.exists || !b.exists {
        return (pen.flags & ROUND_CAP) == 0u;
    }
    return (a.span_ends.y || b.span_ends.x) && (pen.flags & ROUND_JOIN) == 0u && dot(a.arriving, b.leaving) < SMOOTH;
}

// A corner of the rectangle, drawn back if it would reach past a cut across `heading`.
fn side_corner(own: Segment, end: vec2<f32>, heading: vec2<f32>, side: f32, inward: f32, cut: bool) -> vec2<f32> {
    let cosine = dot(heading, own.direction);
    let past = -inward * side * dot(heading, left(own.direction));
    let back = select(0.0, min(past / cosine, own.size), cut && cosine > 0.0 && past > 0.0);
    return (end + side * left(own.direction)) + inward * back * own.direction;
}

fn stroke(index: u32) {
    curve = owners[index];
    pen = pens[curve];
    let first = curve_offsets[curve];
    let count = clamp(curve_offsets[curve + 1u] - first, 1u, params.capacity) - 1u;
    if index - first >= count || pen.radius == 0.0 {
        return;
    }
    let own = segment_at(index);
    if !own.exists && index != first {
        return;
    }
    let after = neighbour(index, first, count, true);
    if !own.exists {
        if !after.exists {
            cap(own.start, vec2(1.0, 0.0));
            cap(own.start, vec2(-1.0, 0.0));
        }
        return;
    }
    let before = neighbour(index, first, count, false);
    let cuts = vec2(is_cut(before, own), is_cut(own, after));
    if !before.exists {
        cap(own.start, -own.leaving);
    } else if cuts.x {
        corner(own.start, before.arriving, own.leaving);
    } else {
        fan(own.start, before.arriving, own.leaving);
    }
    fan(own.start, own.leaving, own.direction);
    for (var i = 0u; i < 2u; i++) {
        let side = select(-pen.radius, pen.radius, i == 0u);
        let far = side_corner(own, own.end, own.arriving, side, -1.0, cuts.y);
        triangle(own.start, side_corner(own, own.start, own.leaving, side, 1.0, cuts.x), far);
        triangle(own.start, far, own.end);
    }
    fan(own.end, own.direction, own.arriving);
    if !after.exists {
        cap(own.end, own.arriving);
    }
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>) {
    let index = invocation(id, groups);
    if index >= params.capacity {
        return;
    }
    next_triangle = select(0u, offsets[index], params.writing == 1u);
    // With too many vertices for their buffer, there is nothing whole to stroke.
    let total = curve_offsets[params.curves];
    if index < total && total <= params.capacity {
        stroke(index);
    }
    if params.writing == 0u {
        offsets[index] = next_triangle;
    } else if index == 0u {
        let triangles = offsets[params.capacity];
        status.triangles = triangles;
        status.stroke_vertex_count = select(0u, 3u * triangles, triangles <= params.triangles);
        status.stroke_instance_count = 1u;
    }
}
