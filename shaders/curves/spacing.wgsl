// The parameters of a cubic's evenly spaced vertices. `cpu/curves/spacing.rs` is its twin.
//
// The host has measured the span, and its table has: the number of its inner vertices; 1 if it also has
// one at its start; the distance to the first and from each to the next; its length; and then, for intervals that one
// quadrature measures well, the parameter and the distance at each one's end. Distances are shares of the span's length.

// Eight-point Gauss–Legendre on [0, 1]: each pair of nodes' distance from the middle, and their weight.
const NODES = vec4(0.09171732, 0.2627662, 0.39833324, 0.48014493);
const NODE_WEIGHTS = vec4(0.18134189, 0.15685332, 0.11119052, 0.050614268);

// The derivative's control points are the columns.
fn speed_at(velocity: mat3x3<f32>, t: f32) -> f32 {
    let s = 1.0 - t;
    return length(velocity * vec3(s * s, 2.0 * s * t, t * t));
}

fn speeds_at(velocity: mat3x3<f32>, t: vec4<f32>) -> vec4<f32> {
    return vec4(speed_at(velocity, t.x), speed_at(velocity, t.y), speed_at(velocity, t.z), speed_at(velocity, t.w));
}

fn length_between(velocity: mat3x3<f32>, start: f32, end: f32) -> f32 {
    let middle = 0.5 * (start + end);
    let offsets = (end - start) * NODES;
    return (end - start) * dot(speeds_at(velocity, middle - offsets) + speeds_at(velocity, middle + offsets), NODE_WEIGHTS);
}

// The parameter at a share of the length between two others, by Newton's method inside a bracket.
fn parameter_at(c: Cubic, start: f32, end: f32, share: f32) -> f32 {
    // This keeps the squares in range.
    let scale = 1.0 / max(max(largest(c.a), largest(c.b)), max(largest(c.end), 1e-30));
    let velocity = mat3x3(c.a * scale, (c.b - c.a) * scale, (3.0 * c.end - c.b) * scale);
    // It is measured again, since the caller may have moved the control points.
    let wanted = share * length_between(velocity, start, end);
    var bracket = vec2(start, end);
    var t = mix(start, end, share);
    for (var i = 0u; i < 24u; i++) {
        let excess = length_between(velocity, start, t) - wanted;
        bracket = select(vec2(t, bracket.y), vec2(bracket.x, t), excess > 0.0);
        let next = t - excess / max(speed_at(velocity, t), 1e-20);
        if abs(next - t) <= 2e-4 * (end - start) {
            return clamp(next, start, end);
        }
        t = select(0.5 * (bracket.x + bracket.y), next, bracket.x < next && next < bracket.y);
    }
    return t;
}

// Two numbers of a table.
fn pair_at(word: u32) -> vec2<f32> {
    return bitcast<vec2<f32>>(vec2(extras[word], extras[word + 1u]));
}

// Of the span's vertex number i.
fn spaced_parameter(span: Span, c: Cubic, i: u32) -> f32 {
    let table = list_of(span.index);
    let count = extras[table];
    let has_start = extras[table + 1u];
    if i < has_start || i >= has_start + count {
        return f32((i < has_start) == span.is_reversed);
    }
    let steps = select(i - has_start, count - 1u - (i - has_start), span.is_reversed);
    let distance = dot(pair_at(table + 2u), vec2(1.0, f32(steps)));
    let intervals = table + 5u;
    let last = (list_of(span.index + 1u) - intervals) / 2u - 1u;
    // The intervals that end before it.
    var passed = 0u;
    for (var bit = firstLeadingBit(last) + 1u; bit > 0u; bit--) {
        let more = passed + (1u << (bit - 1u));
        if more <= last && pair_at(intervals + 2u * more - 2u).y < distance {
            passed = more;
        }
    }
    let start = select(vec2(0.0), pair_at(intervals + 2u * passed - 2u), passed > 0u);
    let end = pair_at(intervals + 2u * passed);
    return parameter_at(c, start.x, end.x, saturate((distance - start.y) / max(end.y - start.y, 1e-30)));
}
