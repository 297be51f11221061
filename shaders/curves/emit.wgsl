// Writing the vertices. Each invocation takes RUN of them, whichever spans they belong to, so the
// work is even however unequal the curves are.

// The last span that starts at or before the vertex.
fn span_of(vertex: u32) -> u32 {
    var low = 0u;
    var high = params.spans;
    while high - low > 1u {
        let middle = (low + high) / 2u;
        if offsets[middle] <= vertex {
            low = middle;
        } else {
            high = middle;
        }
    }
    return low;
}

// The mean of the control points first..=first + degree, as an offset from the span's start.
// Each is mixed into the mean of those before it (Woźny and Chudy): convex steps, as in De
// Casteljau's algorithm, but with no array to hold. `s` is 1 − t.
fn mean(span: Span, first: u32, degree: u32, t: f32, s: f32) -> vec3<f32> {
    let start = control(span, 0u);
    var share = 1.0;
    var sum = control(span, first) - start;
    for (var k = 1u; k <= degree; k++) {
        let gain = f32(degree - k + 1u) * weight(span, first + k) / (f32(k) * weight(span, first + k - 1u));
        let ahead = share * t * gain;
        share = ahead / max(s + ahead, 1e-37);
        sum += share * ((control(span, first + k) - start) - sum);
    }
    return sum;
}

fn largest(v: vec3<f32>) -> f32 {
    return max(max(abs(v.x), abs(v.y)), abs(v.z));
}

// The unit direction. Where the derivative vanishes, it is the way to or from the nearest control
// point that is elsewhere, and the x axis if there is none.
fn tangent(span: Span, t: f32) -> vec3<f32> {
    let n = span.degree;
    var direction = vec3(0.0);
    if t > 0.0 && t < 1.0 {
        direction = turned(mean(span, 1u, n - 1u, t, 1.0 - t) - mean(span, 0u, n - 1u, t, 1.0 - t));
    }
    for (var i = 1u; i <= n && largest(direction) < 1e-35; i++) {
        direction = turned(select(control(span, n) - control(span, n - i), control(span, i) - control(span, 0u), t < 0.5));
    }
    return select(normalize(direction / largest(direction)), vec3(1.0, 0.0, 0.0), largest(direction) < 1e-35);
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>) {
    let total = offsets[params.spans];
    let room = min(params.capacity, total - min(total, params.base));
    var slot = invocation(id, groups) * RUN;
    let stop = min(slot + RUN, room);
    var index = 0u;
    // Each turn takes one span's share of the run, so there are RUN at most.
    for (var turn = 0u; turn < RUN && slot < stop; turn++) {
        index++;
        if turn == 0u || (FLAGS & LISTED) != 0u {
            // The host's lists can leave any number of spans with no vertex.
            index = span_of(params.base + slot);
        }
        let span = canonical(span_at(index));
        let first = offsets[index];
        let end = offsets[index + 1u];
        let steps = end - first - u32(has(span, LAST));
        let c = cubic(span);
        let last_point = control(span, span.degree);
        let step = 1.0 / f32(max(steps, 1u));

        for (; slot < min(stop, end - params.base); slot++) {
            let i = params.base + slot - first;
            let from_origin = select(i, steps - i, span.is_reversed);
            var t = select(f32(from_origin) * step, 1.0, from_origin == steps);
            if has(span, SPACED) {
                t = spaced_parameter(span, c, i);
            } else if has(span, LISTED) {
                t = bitcast<f32>(extras[list_of(index) + i]);
            } else if RULE == COMPACT && !has(span, GENERAL) && i != 0u && i != steps {
                t = with_part(vec3(0.0), 0u, vertices[slot * PARTS]).x;
            }
            var s = 1.0 - t;
            // The host may count it back from the end.
            if has(span, GENERAL) && t < 0.0 {
                s = -t;
                t += 1.0;
            }
            var point = c.start + t * (s * (s * c.a + t * c.b) + t * t * c.end);
            if has(span, GENERAL) {
                point = c.start + mean(span, 0u, span.degree, t, s);
            }
            // Ends are copied, so that neighbours meet bit for bit.
            point = select(select(point, c.start, t == 0.0), last_point, s == 0.0);
            let placed = turned(point) + shift();
            for (var part = 0u; part < PARTS; part++) {
                vertices[slot * PARTS + part] = part_of(placed, part);
            }
            write_attributes(slot, span_at(index), select(t, s, span.is_reversed), i, steps);
        }
    }
}
