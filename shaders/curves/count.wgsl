// How many vertices each span needs, with an invocation for each span.
//
// The compact rule runs this again after the prefix sum, to leave each step's parameter in its
// vertex for `emit.wgsl`. Nothing in the walk asks which run it is in, so a compiler has no reason to
// make two copies that round differently. If it does, each counted step still gets a parameter.

@group(0) @binding(6) var<storage, read_write> status: Status;
@group(0) @binding(7) var<storage, read_write> curve_offsets: array<u32>;

// These are explained in `curve/bezier.rs`, `curve/parameter_lists.rs` and `cpu/curves/count.rs`.
const ROUNDING = 1.0 / 16777216.0;
const MOST_STEPS = 524288.0;
const AIM = 0.86;
const ENOUGH = 0.5;
const PATIENCE = 2u;
const LAST_TRY = 6u;
const MOST_OF_THE_REST = 0.75;

// A length whose square would be out of range.
fn wide_length(v: vec3<f32>) -> f32 {
    let largest = max(max(abs(v.x), abs(v.y)), max(abs(v.z), 1e-30));
    return largest * length(v / largest);
}

// The tolerance that rounding leaves, for a span between `low` and `high`. If rounding needs more than
// its share, the status says so.
fn allowed(low: vec3<f32>, high: vec3<f32>, operations: f32) -> f32 {
    let before = ROUNDING * ((3.0 + params.transform_rounding) * max(high, -low)) + (ROUNDING * operations) * (high - low);
    let after = vec3(dot(abs(params.transform[0].xyz), before), dot(abs(params.transform[1].xyz), before), dot(abs(params.transform[2].xyz), before));
    let rounding = wide_length(after + ROUNDING * params.transform_rounding * abs(shift()));
    if !(2.0 * rounding <= params.required_tolerance) {
        miss(2.02 * rounding);
        return 0.5 * params.tolerance;
    }
    return params.tolerance - rounding;
}

fn miss(smallest: f32) {
    atomicMax(&status.smallest_tolerance, bitcast<u32>(smallest) & 0x7fffffffu);
}

// Wang's bound with its margin, from the flatness over the allowed error.
fn steps_for(flatness: f32) -> f32 {
    let steps = sqrt(flatness);
    if !(steps <= MOST_STEPS) {
        miss(1.01 * params.tolerance * (flatness / (MOST_STEPS * MOST_STEPS)));
        return 1.0;
    }
    return max(steps * (1.0 + 1e-6 * (1.0 + steps)), 1.0);
}

// Bounded as an integer, whatever the float was.
fn whole(steps: f32) -> u32 {
    return clamp(u32(ceil(steps)), 1u, 2u * u32(MOST_STEPS));
}

// The largest second difference, times `scale`, with what a rational span's denominator adds.
fn bend_from_start(span: Span, lightest: f32, scale: f32) -> f32 {
    let start = control(span, 0u);
    var radius = 0.0;
    for (var i = 1u; i <= span.degree && has(span, RATIONAL); i++) {
        radius = max(radius, wide_length(turned(control(span, i) - start)));
    }
    var bend = 0.0;
    var a = vec4(vec3(0.0), weight(span, 0u) / lightest);
    var b = vec4(turned(control(span, 1u) - start) * scale, 1.0) * (weight(span, 1u) / lightest);
    for (var i = 2u; i <= span.degree; i++) {
        let c = vec4(turned(control(span, i) - start) * scale, 1.0) * (weight(span, i) / lightest);
        let second = (c - b) - (b - a);
        bend = max(bend, wide_length(second.xyz) + radius * scale * abs(second.w));
        a = b;
        b = c;
    }
    return bend;
}

fn general_steps(span: Span) -> f32 {
    let n = span.degree;
    var low = control(span, 0u);
    var high = low;
    var lightest = weight(span, 0u);
    for (var i = 1u; i <= n; i++) {
        low = min(low, control(span, i));
        high = max(high, control(span, i));
        lightest = min(lightest, weight(span, i));
    }
    let scale = 1.0 / allowed(low, high, 20.0 + f32(n) * select(1.0, 2.5, has(span, RATIONAL)));
    var bend = bend_from_start(span, lightest, scale);
    if has(span, RATIONAL) {
        bend = min(bend, bend_from_start(reversed(span), lightest, scale));
    }
    return steps_for(f32(n * (n - 1u)) / 8.0 * bend);
}

fn powers(span: Span) -> Powers {
    let c = cubic(span);
    let ends = array(c.start, control(span, span.degree));
    let inner = array(control(span, 1u), control(span, span.degree - 1u));
    let low = min(min(ends[0], ends[1]), min(inner[0], inner[1]));
    let high = max(max(ends[0], ends[1]), max(inner[0], inner[1]));
    let scale = 1.0 / allowed(low, high, 8.0);
    return Powers(turned(c.a) * scale, turned(c.b - 2.0 * c.a) * scale, turned(c.end - c.b + c.a) * scale);
}

fn cubic_steps(c: Powers) -> f32 {
    return steps_for(0.25 * max(length(c.c2), length(c.c2 + 3.0 * c.c3)));
}

// Where a span's parameters go: in the vertices from `origin` on, going forward or, by wrapping, back.
struct Room {
    origin: u32,
    direction: u32,
    // The steps that were counted. While counting, there are none.
    steps: u32,
}

// Leaves the parameter at which this many steps end.
fn put_parameter(room: Room, steps: u32, t: f32) {
    let slot = room.origin + room.direction * steps - params.base;
    if steps < room.steps && slot < params.capacity {
        vertices[slot * PARTS] = Part(t);
    }
}

// Takes the longest steps that keep the tolerance, and returns their number.
fn walk(c: Powers, room: Room) -> u32 {
    let equal = cubic_steps(c);
    let safe = 1.0 / equal;
    let most_tries = (LAST_TRY + 2u) * (min(whole(equal), 4096u) + 3u);
    var t = 0.0;
    var guess = 1.0;
    var tries = 0u;
    var count = 0u;
    for (var i = 0u; i < most_tries && t < 1.0; i++) {
        let is_last = guess * select(1.0, 1.1, tries == 0u) >= 1.0 - t;
        let longest = MOST_OF_THE_REST * (1.0 - t);
        let step = select(min(guess, longest), 1.0 - t, is_last);
        let error = stray(bulges(c, t, step));
        if (error <= 0.999 || step <= safe) && (step >= longest || error >= ENOUGH || tries >= PATIENCE) {
            t = select(t + step, 1.0, is_last);
            count++;
            put_parameter(room, count, t);
            tries = 0u;
        } else {
            tries++;
        }
        guess = select(max(step * inverseSqrt(sqrt(max(error / AIM, 1.0 / 16.0))), safe), safe, tries >= LAST_TRY);
    }
    for (var steps = count + 1u; steps < room.steps; steps++) {
        put_parameter(room, steps, 1.0);
    }
    return max(count, 1u);
}

@compute @workgroup_size(64)
fn count(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>) {
    let index = invocation(id, groups);
    if index >= params.spans {
        return;
    }
    let span = canonical(span_at(index));
    var steps = params.steps;
    if has(span, SPACED) {
        steps = extras[list_of(index)] + extras[list_of(index) + 1u];
    } else if has(span, LISTED) {
        steps = list_of(index + 1u) - list_of(index) - u32(has(span, LAST));
    } else if RULE != EQUAL && has(span, GENERAL) {
        steps = whole(general_steps(span));
    } else if RULE == TOLERANCE {
        steps = whole(cubic_steps(powers(span)));
    } else if RULE == COMPACT {
        var room = Room();
        if params.writing == 1u {
            let first = offsets[index];
            let last = max(offsets[index + 1u] - u32(has(span, LAST)), first);
            room = Room(select(first, last, span.is_reversed), select(1u, 0xffffffffu, span.is_reversed), last - first);
        }
        steps = walk(powers(span), room);
    }
    if params.writing == 0u {
        offsets[index] = steps + u32(has(span, LAST));
    }
}

// After the prefix sum: each curve's first vertex, and the draw. If the buffers are too small, the
// draw is empty.
@compute @workgroup_size(64)
fn finish(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>) {
    let index = invocation(id, groups);
    if index < params.spans && has(span_at(index), FIRST) {
        curve_offsets[spans[index].curve] = offsets[index];
    }
    if index == 0u {
        let total = offsets[params.spans];
        curve_offsets[params.curves] = total;
        status.vertices = total;
        status.index_count = select(0u, 2u * (total - params.curves), total <= params.capacity);
        status.instance_count = 1u;
    }
}
