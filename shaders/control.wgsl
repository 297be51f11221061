// Control points, and the buffers that counting and emitting share.

@group(0) @binding(1) var<storage, read> points: array<Part>;
@group(0) @binding(2) var<storage, read> spans: array<Span>;
@group(0) @binding(3) var<storage, read> extras: array<u32>;
// Each span's number of vertices, which the prefix sum turns into its first vertex.
@group(0) @binding(4) var<storage, read_write> offsets: array<u32>;
@group(0) @binding(5) var<storage, read_write> vertices: array<Part>;

fn control(span: Span, i: u32) -> vec3<f32> {
    var point = vec3(0.0);
    for (var part = 0u; part < PARTS; part++) {
        point = with_part(point, part, points[(span.first + i) * PARTS + part]);
    }
    return point;
}

fn weight(span: Span, i: u32) -> f32 {
    if has(span, RATIONAL) {
        return bitcast<f32>(extras[params.weights + span.first + i]);
    }
    return 1.0;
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
    let degree = span.info & DEGREE;
    let start = control(span, 0u);
    let first = control(span, 1u) - start;
    let end = control(span, degree) - start;
    let before_end = control(span, degree - 1u) - start;
    let n = f32(degree);
    return Cubic(start, n * first, n * before_end + (3.0 - n) * end, end);
}
