// A span's parts: its halves, their halves and so on, until each is out of view or small enough
// for f32. The halves do not depend on where the view is, so a pan moves no vertex along its curve.

struct PaintSpan {
    // Where its control points start in `points`.
    first: u32,
    info: u32,
    // The distances along its curve at its ends.
    start: vec2<u32>,
    end: vec2<u32>,
}

// `PaintSpan.info` is the degree and these. A span of degree 0 is an empty slot of a ring.
const DEGREE = 3u;
const HAS_Z = 4u;
// Each point is followed by what f32 left out of it.
const HAS_REST = 8u;
const OPENS = 16u;
const ENDS = 32u;
const STARTS_AT_CORNER = 64u;
const ENDS_AT_CORNER = 128u;
const STARTS_LOOP = 256u;
// It ends a closed curve. The bits above say how many spans before it the curve starts.
const CLOSES = 512u;
const SPANS_BACK_SHIFT = 10u;

@group(0) @binding(2) var<storage, read_write> shapes: array<ShapeRecord>;
@group(0) @binding(7) var<storage, read> groups: array<GroupRecord>;
@group(0) @binding(8) var<storage, read> spans: array<PaintSpan>;
@group(0) @binding(9) var<storage, read> points: array<u32>;

// The invocation's span, with its shape and group.
var<private> span: PaintSpan;
var<private> shape: ShapeRecord;
var<private> group: GroupRecord;

// Three times a cubic's control points, less the group's origin.
struct Part {
    a: Wide,
    b: Wide,
    c: Wide,
    d: Wide,
}

// One of the 2 to the power `depth` parts that so many halvings give.
struct Place {
    depth: u32,
    index: u32,
}

const DEEPEST = 31u;
const LARGEST_PART = 1024.0;

// Makes a span of the frame the invocation's, and returns its shape's number.
fn load_span(index: u32) -> u32 {
    let number = shape_of(index);
    shape = shapes[number];
    group = groups[shape.group];
    var slot = index - span_offsets[number];
    if has(shape.flags, RING) {
        let slots = points[shape.extras + EXTRA_SLOTS];
        slot += points[shape.extras + EXTRA_HEAD];
        slot -= select(0u, slots, slot >= slots);
    }
    span = spans[shape.first_span + slot];
    return number;
}

fn float_at(index: u32) -> f32 {
    return bitcast<f32>(points[index]);
}

// A control point, or with `is_rest` what f32 left out of it.
fn stored(index: u32, is_rest: bool) -> vec3<f32> {
    let dimensions = 2u + u32(has(span.info, HAS_Z));
    let first = span.first + dimensions * (index * (1u + u32(has(span.info, HAS_REST))) + u32(is_rest));
    var point = vec3(float_at(first), float_at(first + 1u), 0.0);
    if has(span.info, HAS_Z) {
        point.z = float_at(first + 2u);
    }
    return point;
}

fn control(index: u32, unit: vec3<i32>, origin: Wide) -> Wide {
    var point = wide_difference(to_wide(stored(index, false), unit), origin);
    if has(span.info, HAS_REST) {
        point = wide_sum(point, to_wide(stored(index, true), unit));
    }
    return point;
}

// For each axis, the power of 2 that leaves the span's coordinates 58 bits.
fn span_unit() -> vec3<i32> {
    var largest = max(abs(group.origin), vec3(1e-19));
    for (var i = 0u; i < 4u; i++) {
        largest = max(largest, abs(stored(min(i, span.info & DEGREE), false)));
    }
    return exponent(largest) - 34;
}

// Three times the cubic's control point next to `end`, for a span of any degree up to 3.
fn raised(end: Wide, next: Wide) -> Wide {
    var sum = next;
    for (var least = 2u; least <= 3u; least++) {
        let is_next = (span.info & DEGREE) >= least;
        sum = wide_sum(sum, Wide(select(end.high, next.high, is_next), select(end.low, next.low, is_next)));
    }
    return sum;
}

fn wide_origin(unit: vec3<i32>) -> Wide {
    return wide_sum(to_wide(group.origin, unit), to_wide(group.origin_rest, unit));
}

fn whole_span(unit: vec3<i32>) -> Part {
    let degree = span.info & DEGREE;
    let origin = wide_origin(unit);
    let start = control(0u, unit, origin);
    let end = control(degree, unit, origin);
    return Part(raised(start, start), raised(start, control(1u, unit, origin)), raised(end, control(degree - 1u, unit, origin)), raised(end, end));
}

fn half_of(part: Part, is_second: bool) -> Part {
    let ab = wide_mean(part.a, part.b);
    let bc = wide_mean(part.b, part.c);
    let cd = wide_mean(part.c, part.d);
    let abc = wide_mean(ab, bc);
    let bcd = wide_mean(bc, cd);
    let middle = wide_mean(abc, bcd);
    if is_second {
        return Part(middle, bcd, cd, part.d);
    }
    return Part(part.a, ab, abc, middle);
}

// Whether the way to a place takes the second half at this depth.
fn takes_second(place: Place, depth: u32) -> bool {
    return has(place.index >> (place.depth - 1u - depth), 1u);
}

fn part_at(whole: Part, place: Place) -> Part {
    var part = whole;
    for (var depth = 0u; depth < place.depth; depth++) {
        part = half_of(part, takes_second(place, depth));
    }
    return part;
}

// The largest part that starts where this one ends. After the last, its depth is 0.
fn place_after(place: Place) -> Place {
    let finished = countTrailingZeros(place.index + 1u);
    return Place(place.depth - finished, (place.index + 1u) >> finished);
}

// The control points as columns, each w·(x, y, q, 1).
fn projected(part: Part, unit: vec3<i32>) -> mat4x4<f32> {
    let scale = ldexp(vec3(1.0 / 3.0), unit);
    let offsets = mat4x4(vec4(to_float(part.a) * scale, 1.0), vec4(to_float(part.b) * scale, 1.0), vec4(to_float(part.c) * scale, 1.0), vec4(to_float(part.d) * scale, 1.0));
    return group.projection * offsets;
}

// Half the stroke's width in pixels, times w.
fn radius_at(w: f32) -> f32 {
    return shape.radius * select(frame.pixel_ratio * w, group.scale, has(shape.flags, WORLD_WIDTH));
}

// A bit for each side of the view that a point is beyond, too far to paint in it.
const SIDEWAYS = 3u;
const UP_OR_DOWN = 12u;
// The last is behind the eye.
const NEAR_OR_FAR = 112u;

// A margin of 1 allows for rounding. What is within it is within a margin of 2, however that rounds.
fn sides_beyond(point: vec4<f32>, margin: f32) -> u32 {
    let slack = margin * (point.w + 1e-6 * (abs(point.x) + abs(point.y)));
    let bound = frame.half_size * point.w + shape.reach * radius_at(point.w) + slack;
    var sides = u32(point.x < -bound.x) + 2u * u32(point.x > bound.x) + 4u * u32(point.y < -bound.y) + 8u * u32(point.y > bound.y);
    if HAS_CAMERA {
        let depth = dot(frame.depth, point);
        let depth_slack = margin * 1e-5 * abs(point.w);
        sides += 16u * u32(depth < -depth_slack) + 32u * u32(depth > point.w + depth_slack) + 64u * u32(point.w <= 0.0);
    }
    return sides;
}

fn is_fill() -> bool {
    return HAS_FILLS && (!HAS_STROKES || has(shape.flags, FILL));
}

// The sides beyond which nothing is kept. A fill's edges beside the view say what is inside it.
fn hiding_sides() -> u32 {
    return select(SIDEWAYS | UP_OR_DOWN | NEAR_OR_FAR, select(UP_OR_DOWN, NEAR_OR_FAR, HAS_CAMERA), is_fill());
}

// Whether a chord stands for what is not kept. It lies beyond the same plane, and closes the fill there.
fn bridges_gaps() -> bool {
    return HAS_CAMERA && is_fill();
}

fn sides_all_beyond(hull: mat4x4<f32>) -> u32 {
    return sides_beyond(hull[0], 2.0) & sides_beyond(hull[1], 2.0) & sides_beyond(hull[2], 2.0) & sides_beyond(hull[3], 2.0);
}

fn nearest_w(hull: mat4x4<f32>) -> f32 {
    return min(min(hull[0].w, hull[1].w), min(hull[2].w, hull[3].w));
}

// The longer side of the box around the control points, in pixels. They are in front of the eye.
fn extent(hull: mat4x4<f32>) -> f32 {
    let a = hull[0].xy / hull[0].w;
    let b = hull[1].xy / hull[1].w;
    let c = hull[2].xy / hull[2].w;
    let d = hull[3].xy / hull[3].w;
    let size = max(max(a, b), max(c, d)) - min(min(a, b), min(c, d));
    return max(size.x, size.y);
}

// Whether it is in front of the eye, and all at about one distance.
fn is_shallow(hull: mat4x4<f32>) -> bool {
    let furthest = max(max(hull[0].w, hull[1].w), max(hull[2].w, hull[3].w));
    return nearest_w(hull) > 0.0 && furthest <= 2.0 * nearest_w(hull);
}

// Whether a part that is beyond these sides must be halved.
fn is_large(hull: mat4x4<f32>, sides: u32) -> bool {
    if sides != 0u {
        return bridges_gaps() && !has(sides, NEAR_OR_FAR) && !is_shallow(hull);
    }
    let nearest = nearest_w(hull);
    return !(is_shallow(hull) && extent(hull) <= max(LARGEST_PART, shape.reach * radius_at(nearest) / nearest));
}

// The power of 2 that the unit of `sides_of` is.
fn sides_unit(unit: vec3<i32>) -> i32 {
    return max(max(unit.x, unit.y), unit.z) + 30;
}

// The sides of a part's control polygon as columns, in the group's space. They are exact before they are
// rounded, so they give directions also for a part that is far smaller than a pixel.
fn sides_of(part: Part, unit: vec3<i32>) -> mat3x3<f32> {
    // Only their ratios matter, and this keeps their squares in range.
    let scale = ldexp(vec3(1.0), max(unit - sides_unit(unit), vec3(-126)));
    return mat3x3(to_float(wide_difference(part.b, part.a)) * scale, to_float(wide_difference(part.c, part.b)) * scale, to_float(wide_difference(part.d, part.c)) * scale);
}
