// Control points, and the buffers that counting and emitting share.

@group(0) @binding(1) var<storage, read> points: array<Part>;
@group(0) @binding(2) var<storage, read> spans: array<SpanRecord>;
@group(0) @binding(3) var<storage, read> extras: array<u32>;
// Each span's number of vertices, which the prefix sum turns into its first vertex.
@group(0) @binding(4) var<storage, read_write> offsets: array<u32>;
@group(0) @binding(5) var<storage, read_write> vertices: array<Part>;

// A span, seen from one of its ends.
struct Span {
    record: SpanRecord,
    index: u32,
    degree: u32,
    is_reversed: bool,
}

fn has(span: Span, flag: u32) -> bool {
    // The flags that no span of the batch has are known beforehand.
    return (span.record.info & flag & FLAGS) != 0u;
}

fn stored_index(span: Span, i: u32) -> u32 {
    return span.record.first + select(i, span.degree - i, span.is_reversed);
}

fn control(span: Span, i: u32) -> vec3<f32> {
    var point = vec3(0.0);
    for (var part = 0u; part < PARTS; part++) {
        point = with_part(point, part, points[stored_index(span, i) * PARTS + part]);
    }
    return point;
}

fn weight(span: Span, i: u32) -> f32 {
    if has(span, RATIONAL) {
        return bitcast<f32>(extras[params.weights + span.index + stored_index(span, i)]);
    }
    return 1.0;
}

// Where a span's list starts in `extras`.
fn list_of(index: u32) -> u32 {
    return params.lists + extras[params.list_starts + index];
}

// The span as it was given.
fn span_at(index: u32) -> Span {
    let record = spans[index];
    return Span(record, index, record.info & DEGREE, false);
}

fn reversed(span: Span) -> Span {
    return Span(span.record, span.index, span.degree, !span.is_reversed);
}

// -1, 0 or 1, by the first coordinate in which a control point differs from its mirror image.
fn order_at(span: Span, i: u32) -> i32 {
    let own = control(span, i);
    let other = control(span, span.degree - i);
    let signs = vec3<i32>(own > other) - vec3<i32>(own < other);
    return sign(4 * signs.x + 2 * signs.y + signs.z);
}

// `Bezier::canonical`: the same for a span and its reverse, so that both get the same vertices.
fn canonical(span: Span) -> Span {
    var order = order_at(span, 0u);
    if order == 0 {
        order = order_at(span, 1u);
    }
    if has(span, GENERAL) {
        for (var i = 2u; i < span.degree && order == 0; i++) {
            order = order_at(span, i);
        }
        for (var i = 0u; i < span.degree && order == 0; i++) {
            order = i32(sign(weight(span, i) - weight(span, span.degree - i)));
        }
    }
    let is_reversed = select(order > 0, (span.record.info & LISTED_IN_REVERSE) != 0u, has(span, LISTED));
    return Span(span.record, span.index, span.degree, is_reversed);
}

// The transform's linear part.
fn turned(v: vec3<f32>) -> vec3<f32> {
    let z = select(0.0, dot(params.transform[2].xyz, v), DIMENSIONS == 3u);
    return vec3(dot(params.transform[0].xyz, v), dot(params.transform[1].xyz, v), z);
}

fn shift() -> vec3<f32> {
    return vec3(params.transform[0].w, params.transform[1].w, select(0.0, params.transform[2].w, DIMENSIONS == 3u));
}

// A span of degree 3 or less: start + t·(s·(s·a + t·b) + t²·end), with s = 1 − t.
struct Cubic {
    start: vec3<f32>,
    a: vec3<f32>,
    b: vec3<f32>,
    end: vec3<f32>,
}

fn cubic(span: Span) -> Cubic {
    let degree = span.degree;
    let start = control(span, 0u);
    let first = control(span, 1u) - start;
    let end = control(span, degree) - start;
    let before_end = control(span, degree - 1u) - start;
    let n = f32(degree);
    return Cubic(start, n * first, n * before_end + (3.0 - n) * end, end);
}
