// The polylines of what is in view, with an invocation for each span.
//
// One pipeline makes all three runs. A compiler may still round them differently, so the writing run
// fills exactly the slots that were counted, whatever steps it takes.

// Counts the vertices.
const MEASURE = 0u;
// If they do not fit, counts them again at a tolerance at which they do.
const RECOUNT = 1u;
const WRITE = 2u;

const MOST_PARTS = 2048u;
const MOST_TRIES = 4096u;
const SHORTEST_STEP = 1.0 / 1024.0;
// The square of the error that a step aims for, over that which it may have.
const AIM = 0.75;
// The rest of the tolerance is for rounding, and for the host's fitting of other spans by cubics.
const TOLERANCE_SHARE = 0.85;
// Beyond this radius in pixels, flat ends are aimed no more finely.
const WIDEST_AIMED = 512.0;

struct Vertex {
    // w·(x, y, q, 1).
    point: vec4<f32>,
    distance: Wide,
    bearings: vec2<f32>,
}

var<private> tag: u32;
// What the tolerance is multiplied by, for want of room.
var<private> coarsening: f32;
// The part's.
var<private> tolerance: f32;
// Where the next vertex goes, and where the span's vertices end. While counting, both start at 0.
var<private> slot: u32;
var<private> end_slot: u32;
// Whether a segment starts at the latest vertex.
var<private> is_open: bool;

fn put(vertex: Vertex, flags: u32, link: u32) {
    is_open = !has(flags, LAST);
    // Past the count, only an end is kept, in the last slot. Without it the line would run on into another.
    let at = select(min(slot, end_slot - 1u), slot, is_open);
    if at < min(end_slot, frame.capacity) {
        let first = at * VERTEX_WORDS;
        let point = bitcast<vec3<u32>>(vertex.point.xyz / select(1.0, vertex.point.w, HAS_CAMERA));
        vertices[first] = select(point.x, link, has(flags, LINK));
        vertices[first + 1u] = point.y;
        vertices[first + TAG_WORD] = tag | flags;
        if HAS_CAMERA {
            vertices[first + DEPTH_WORD] = point.z;
        }
        if HAS_DISTANCES {
            vertices[first + DISTANCE_WORD] = vertex.distance.low.x;
            vertices[first + DISTANCE_WORD + 1u] = vertex.distance.high.x;
        }
        if HAS_BEARINGS {
            vertices[first + BEARING_WORD] = bitcast<u32>(vertex.bearings.x);
            vertices[first + BEARING_WORD + 1u] = bitcast<u32>(vertex.bearings.y);
        }
    }
    slot++;
}

fn point_at(hull: mat4x4<f32>, t: f32) -> vec4<f32> {
    let s = 1.0 - t;
    return hull[0] + 3.0 * s * t * (s * (hull[1] - hull[0]) + t * (hull[2] - hull[0])) + t * t * t * (hull[3] - hull[0]);
}

// A cubic whose distances from its chords bound the part's, in tolerances. Under a camera, its third
// axis holds what the division by w adds, and keeps the depth close too.
fn powers_of(hull: mat4x4<f32>) -> Powers {
    var offsets: array<vec3<f32>, 3>;
    for (var i = 0u; i < 3u; i++) {
        let offset = hull[i + 1u] - hull[0];
        offsets[i] = vec3(offset.xy, 0.0);
        if HAS_CAMERA {
            let gain = 1.42 * max(extent(hull), 256.0);
            offsets[i] = vec3(offset.xy - offset.w * hull[0].xy / hull[0].w, gain * (offset.z + offset.w)) * (1.42 / nearest_w(hull));
        }
        offsets[i] /= tolerance;
    }
    return Powers(3.0 * offsets[0], 3.0 * (offsets[1] - 2.0 * offsets[0]), offsets[2] - 3.0 * (offsets[1] - offsets[0]));
}

fn offset_at(c: Powers, t: f32) -> vec2<f32> {
    return t * (c.c1.xy + t * (c.c2.xy + t * c.c3.xy));
}

fn pixels_between(c: Powers, start: f32, end: f32) -> f32 {
    return tolerance * distance(offset_at(c, start), offset_at(c, end));
}

// The curve's bearing on the screen. `sides` is from `sides_of`.
fn bearing_at(hull: mat4x4<f32>, sides: mat3x3<f32>, t: f32) -> f32 {
    // Just inside an end, it has a direction even if control points coincide there.
    let u = max(vec2(1.0 - t, t), vec2(1e-7));
    let in_group = sides * vec3(u.x * u.x, 2.0 * u.x * u.y, u.y * u.y);
    let velocity = group.projection * vec4(in_group / max(dot(abs(in_group), vec3(1.0)), 1e-37), 0.0);
    var direction = velocity.xy;
    if HAS_CAMERA {
        let point = point_at(hull, t);
        direction -= point.xy * (velocity.w / point.w);
    }
    let size = abs(direction.x) + abs(direction.y);
    return select(NO_BEARING, select(1.0, -1.0, direction.y < 0.0) * (1.0 - direction.x / size), size > 1e-37);
}

// Where a stroke with no bearings is cut square, a segment's direction matters, and not only its place.
struct FlatEnds {
    at_start: bool,
    at_end: bool,
    anywhere: bool,
    // In tolerances.
    radius: f32,
}

// The share of the tolerance that the step t..t + h may use, where it strays by this much.
fn allowance(c: Powers, ends: FlatEnds, t: f32, h: f32, strayed: f32) -> f32 {
    let start = offset_at(c, t);
    let end = offset_at(c, t + h);
    let size = distance(start, end);
    if HAS_BEARINGS {
        // The stroke's outer edge strays further, as its bend has the larger radius.
        return select(1.0 / (1.0 + 8.0 * ends.radius * strayed / (size * size)), 1.0, size <= 1.5);
    }
    if !(ends.at_start || ends.at_end || ends.anywhere) {
        return 1.0;
    }
    // Its corners turn about the curve by about 4·stray·radius / length, and the further they are from a flat end the less that shows.
    let room = min(select(1e9, length(start), ends.at_start), select(1e9, distance(end, offset_at(c, 1.0)), ends.at_end));
    let aimed = (1.0 + select(0.5 * room, 0.0, ends.anywhere)) * size / (4.0 * min(ends.radius, WIDEST_AIMED / tolerance));
    // At a span's end, a shorter segment could not hold a cap's smooth edge.
    let short_enough = select(0.125, 2.0 * FRINGE, room * tolerance < FRINGE);
    return select(min(aimed, 1.0), 1.0, size * tolerance <= short_enough);
}

// A point that is moved by an offset in tolerances, or by one tolerance if that is less.
fn moved(point: vec4<f32>, offset: vec3<f32>) -> vec4<f32> {
    if HAS_CAMERA {
        return point;
    }
    return point + vec4(offset.xy * (tolerance * inverseSqrt(max(dot(offset, offset), 1.0))), 0.0, 0.0);
}

// Puts the vertex at the start of each of a fill's steps. They are equal, so that a part and its reverse
// have the same ones, and shapes that share a border leave no gap.
fn walk_evenly(hull: mat4x4<f32>) {
    let is_reversed = hull[3].x < hull[0].x || (hull[3].x == hull[0].x && hull[3].y < hull[0].y);
    var forward = hull;
    if is_reversed {
        forward = mat4x4(hull[3], hull[2], hull[1], hull[0]);
    }
    let c = powers_of(forward);
    // Wang's bound.
    let steps = u32(clamp(ceil(sqrt(0.25 * max(length(c.c2), length(c.c2 + 3.0 * c.c3)))), 1.0, 1.0 / SHORTEST_STEP));
    let step = 1.0 / f32(steps);
    for (var i = 0u; i < min(steps, MOST_TRIES); i++) {
        let t = f32(select(i, steps - i, is_reversed)) * step;
        let bulge = bulges(c, t - 0.5 * step, step);
        put(Vertex(select(moved(point_at(forward, t), 0.25 * (bulge[0] + bulge[1])), hull[0], i == 0u), Wide(), vec2(0.0)), 0u, 0u);
    }
}

// The same for a stroke, whose steps are as long as they can be.
fn walk(hull: mat4x4<f32>, ends: FlatEnds, sides: mat3x3<f32>, legs: mat3x3<f32>, distances: Distances, first_flags: u32) {
    let c = powers_of(hull);
    let is_measured = HAS_DISTANCES && has(shape.flags, MEASURED) && run.number == WRITE;
    var whole_length = 1.0;
    if is_measured {
        whole_length = part_length(legs);
    }
    // The vertex at t, which is put when the step from it is known.
    var vertex = Vertex(hull[0], distances.start, vec2(bearing_at(hull, sides, 0.0)));
    var flags = first_flags;
    var t = 0.0;
    var walked = 0.0;
    var guess = 1.0;
    for (var i = 0u; i < MOST_TRIES; i++) {
        if ends.at_end && pixels_between(c, t, 1.0) <= 2.0 * FRINGE && stray(bulges(c, t, 1.0 - t)) <= 1.0 {
            guess = 1.0;
        }
        let steps_left = ceil((1.0 - t) / guess);
        let step = (1.0 - t) / steps_left;
        let bulge = bulges(c, t, step);
        let allowed = allowance(c, ends, t, step, sqrt(stray(bulge)));
        let error = stray(bulge) / (allowed * allowed);
        // A part that is not finite is taken in one step.
        if !(error > 1.0) || guess <= SHORTEST_STEP {
            vertex.bearings = vec2(vertex.bearings.y, bearing_at(hull, sides, select(1.0, t + step, steps_left > 1.0)));
            // Beside a flat end, a vertex lies on that end's tangent.
            if !(steps_left > 1.0) {
                if ends.at_end && t > 0.0 {
                    vertex.point = moved(point_at(hull, t), 3.0 * bulge[1]);
                }
                break;
            }
            put(vertex, flags, 0u);
            flags = 0u;
            // Elsewhere it lies outside the bend, by as much as a chord cuts inside it in the mean.
            vertex.point = moved(point_at(hull, t + step), select(0.25 * (bulge[0] + bulge[1]), 3.0 * bulge[0], ends.at_start && t == 0.0));
            if is_measured {
                walked += stretch_length(legs, t, 0.5 * step) + stretch_length(legs, t + 0.5 * step, 0.5 * step);
                vertex.distance = distance_at(distances, walked / whole_length);
            }
            t += step;
        }
        guess = max(step * inverseSqrt(sqrt(max(error / AIM, 1.0 / 16.0))), SHORTEST_STEP);
        if ends.at_start && t == 0.0 {
            guess = max(guess, step * min(1.5 * FRINGE / pixels_between(c, 0.0, step), 0.9));
        }
    }
    put(vertex, flags, 0u);
}

// Puts the span's last vertex if it was kept, unless the next span is sure to start with it.
fn finish_span(index: u32, end: Vertex, is_kept: bool) {
    let is_sure = !has(sides_beyond(end.point, 1.0), hiding_sides());
    let stops = is_kept && (has(span.info, ENDS) || !is_sure);
    if stops {
        put(end, select(LAST, 0u, bridges_gaps()) | select(0u, CAP, has(span.info, ENDS)), 0u);
    }
    if has(span.info, CLOSES) && (bridges_gaps() || (is_kept && !stops)) {
        put(end, LAST | LINK, vertex_offsets[index - (span.info >> SPANS_BACK_SHIFT)]);
    }
}

// Puts a span's vertices, and returns how many it would have at any tolerance.
fn flatten_span(index: u32) -> u32 {
    let unit = span_unit();
    let whole = whole_span(unit);
    let has_corners = !has(shape.flags, FILL | select(ROUND_JOIN, 0u, HAS_BEARINGS));
    let has_flat_caps = !HAS_BEARINGS && !has(shape.flags, FILL | ROUND_CAP);
    // Dashes do not go on around a closed curve, so it too starts with a cap.
    let opening = select(OPENS, OPENS | STARTS_LOOP, shape.dashes != 0u);
    let start_flags = select(0u, CAP, has(span.info, opening)) | select(0u, CORNER, has_corners && has(span.info, STARTS_AT_CORNER));
    let flat_joints = select(0u, opening | ENDS, has_flat_caps) | select(0u, STARTS_AT_CORNER | ENDS_AT_CORNER, has_corners && !HAS_BEARINGS);
    var place = Place(0u, 0u);
    var part = whole;
    var least = 0u;
    // The end of the part before, if that was kept.
    var end = Vertex(vec4(0.0, 0.0, 0.0, 1.0), Wide(), vec2(NO_BEARING));
    var is_drawing = false;
    for (var i = 0u; i < MOST_PARTS; i++) {
        let hull = projected(part, unit);
        let sides = sides_all_beyond(hull);
        if place.depth < DEEPEST && is_large(hull, sides) {
            place = Place(place.depth + 1u, 2u * place.index);
            part = half_of(part, false);
            continue;
        }
        let next = place_after(place);
        let is_kept = !has(sides, hiding_sides()) && nearest_w(hull) > 0.0;
        if is_kept {
            var distances = Distances();
            if HAS_DISTANCES && has(shape.flags, MEASURED) && run.number == WRITE {
                distances = distances_of(whole, unit, place);
            }
            let flats = span.info & flat_joints;
            let radius = radius_at(nearest_w(hull)) / nearest_w(hull);
            // f32 places the edge of a very wide stroke no better than this.
            tolerance = coarsening * max(TOLERANCE_SHARE * frame.tolerance, 1e-7 * radius);
            let ends = FlatEnds(place.index == 0u && has(flats, opening | STARTS_AT_CORNER), next.depth == 0u && has(flats, ENDS | ENDS_AT_CORNER), has_flat_caps && shape.dashes != 0u, max(radius, 1e-9) / tolerance);
            if sides != 0u {
                put(Vertex(hull[0], distances.start, vec2(NO_BEARING)), 0u, 0u);
            } else if is_fill() {
                walk_evenly(hull);
            } else if HAS_STROKES {
                walk(hull, ends, sides_of(part, unit), legs_of(part, unit), distances, select(0u, start_flags, place.index == 0u));
            }
            end = Vertex(hull[3], distances.end, vec2(NO_BEARING));
            least += 2u - u32(is_drawing);
        } else if is_drawing {
            put(end, select(LAST, 0u, bridges_gaps()), 0u);
        }
        is_drawing = is_kept;
        if next.depth == 0u {
            break;
        }
        place = next;
        part = part_at(whole, place);
    }
    finish_span(index, end, is_drawing);
    // Short of the count, the end is repeated. The slots hold an earlier frame's vertices.
    while slot < min(end_slot, frame.capacity) {
        put(end, select(LAST, 0u, is_open), 0u);
    }
    return least;
}

// Makes the group's projection one from the points of a copy's outline.
fn place_copy() {
    let at = vec3(float_at(shape.extras), float_at(shape.extras + 1u), 0.0);
    let rest = vec3(float_at(shape.extras + 2u), float_at(shape.extras + 3u), 0.0);
    let unit = exponent(max(max(abs(at), abs(group.origin)), vec3(1e-19))) - 34;
    let offset = wide_difference(wide_sum(to_wide(at, unit), to_wide(rest, unit)), wide_origin(unit));
    let anchor = group.projection * vec4(to_float(offset) * ldexp(vec3(1.0), unit), 1.0);
    // What a step along x, and one along y, add.
    var steps = mat2x4(group.projection[0], group.projection[1]);
    if has(shape.flags, COPY_IN_PIXELS) {
        steps = (anchor.w * frame.pixel_ratio) * mat2x4(vec4(1.0, 0.0, 0.0, 0.0), vec4(0.0, 1.0, 0.0, 0.0));
    }
    let along_x = steps * vec2(float_at(shape.extras + 4u), float_at(shape.extras + 5u));
    let along_y = steps * vec2(float_at(shape.extras + 6u), float_at(shape.extras + 7u));
    group = GroupRecord(mat4x4(along_x, along_y, vec4(0.0), anchor), vec3(0.0), group.scale, vec3(0.0), group.stretch);
}

@compute @workgroup_size(64)
fn flatten(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) grid: vec3<u32>) {
    let index = invocation(id, grid);
    if index >= frame.spans {
        return;
    }
    coarsening = 1.0;
    if run.number != MEASURE {
        let needed = atomicLoad(&state.needed);
        if needed > frame.capacity {
            // Steps grow with the square root of the tolerance.
            let room = frame.capacity - min(atomicLoad(&state.least), frame.capacity);
            let excess = 1.2 * f32(needed) / f32(room + 1u);
            coarsening = excess * excess;
        } else if run.number == RECOUNT {
            return;
        }
    }
    if run.number == WRITE {
        slot = vertex_offsets[index];
        end_slot = vertex_offsets[index + 1u];
        if slot >= min(end_slot, frame.capacity) {
            return;
        }
    }
    let shape_index = load_span(index);
    if (span.info & DEGREE) == 0u {
        if run.number != WRITE {
            vertex_offsets[index] = 0u;
        }
        return;
    }
    if HAS_COPIES && has(shape.flags, COPY) {
        place_copy();
    }
    if HAS_DISTANCES && has(shape.flags, MEASURED_ON_DEVICE) {
        span.start = select(distance_after(max(index, 1u) - 1u), vec2(0u), has(span.info, OPENS | STARTS_LOOP));
        span.end = distance_after(index);
    }
    tag = (shape_index << 8u) | select(0u, FILLED, has(shape.flags, FILL));
    let least = flatten_span(index);
    if run.number != WRITE {
        vertex_offsets[index] = slot;
    }
    if run.number == MEASURE && slot > 0u {
        atomicAdd(&state.needed, slot);
        atomicAdd(&state.least, least);
    }
}
