// Distances along a span. The host or `measure.wgsl` measured its ends. Each halving shares out the distance
// between them, so a point keeps its distance at any zoom, and neighbouring parts agree.

// Four-point Gauss–Legendre nodes and weights on [0, 1].
const NODES = vec4(0.069431844, 0.33000948, 0.66999052, 0.93056816);
const NODE_WEIGHTS = vec4(0.17392742, 0.32607258, 0.32607258, 0.17392742);
const PIECES = 8u;

// The sides of a part's control polygon as columns, in the space that its shape is measured in.
fn legs_of(part: Part, unit: vec3<i32>) -> mat3x3<f32> {
    let legs = sides_of(part, unit);
    if has(shape.flags, PIXEL_DASHES) {
        let map = mat3x3(vec3(group.projection[0].xy, 0.0), vec3(group.projection[1].xy, 0.0), vec3(group.projection[2].xy, 0.0));
        return (map * (1.0 / max(group.stretch, 1e-30))) * legs;
    }
    return legs;
}

// In proportion to the length of the stretch t..t + h.
fn stretch_length(legs: mat3x3<f32>, t: f32, h: f32) -> f32 {
    var sum = 0.0;
    for (var i = 0u; i < 4u; i++) {
        let u = t + h * NODES[i];
        sum += NODE_WEIGHTS[i] * length(legs * vec3((1.0 - u) * (1.0 - u), 2.0 * u * (1.0 - u), u * u));
    }
    return h * sum;
}

fn part_length(legs: mat3x3<f32>) -> f32 {
    var sum = 1e-30;
    for (var i = 0u; i < PIECES; i++) {
        sum += stretch_length(legs, f32(i) / f32(PIECES), 1.0 / f32(PIECES));
    }
    return sum;
}

struct Distances {
    start: Wide,
    end: Wide,
}

fn distance_at(distances: Distances, share: f32) -> Wide {
    let extent = to_float(wide_difference(distances.end, distances.start));
    return wide_sum(distances.start, to_wide(extent * clamp(share, 0.0, 1.0), vec3(0)));
}

fn distances_of(whole: Part, unit: vec3<i32>, place: Place) -> Distances {
    var distances = Distances(to_distance(span.start), to_distance(span.end));
    var part = whole;
    for (var depth = 0u; depth < place.depth; depth++) {
        let first = part_length(legs_of(half_of(part, false), unit));
        let second = part_length(legs_of(half_of(part, true), unit));
        let middle = distance_at(distances, first / (first + second));
        if takes_second(place, depth) {
            distances.start = middle;
        } else {
            distances.end = middle;
        }
        part = half_of(part, takes_second(place, depth));
    }
    return distances;
}
