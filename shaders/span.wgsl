// The job and its spans. Part of every curve shader.

struct CurveParams {
    // The rows of the affine map that is applied before the tolerance.
    transform: array<vec4<f32>, 3>,
    spans: u32,
    curves: u32,
    // The vertices that the buffers hold: `capacity` of them, from `base` on.
    base: u32,
    capacity: u32,
    tolerance: f32,
    // Equal steps in each span.
    steps: u32,
    // Where the weights and the host's lists lie in `extras`.
    weights: u32,
    list_starts: u32,
    lists: u32,
    // What the transform's own arithmetic adds to the rounding, in roundings.
    transform_rounding: f32,
    // 0 while counting, 1 while writing.
    writing: u32,
    // The triangles that a stroke's buffer holds.
    triangles: u32,
}

struct Span {
    first: u32,
    info: u32,
    curve: u32,
    start: f32,
    width: f32,
}

// `Span.info` is the degree and these.
const DEGREE = 63u;
const RATIONAL = 64u;
const GENERAL = 128u;
const FIRST = 256u;
const LAST = 512u;
// The host chose its parameters.
const LISTED = 2048u;

// The rule.
const EQUAL = 0u;
const TOLERANCE = 1u;
const COMPACT = 2u;

@group(0) @binding(0) var<uniform> params: CurveParams;

fn has(span: Span, flag: u32) -> bool {
    // The flags that no span of the batch has are known beforehand.
    return (span.info & flag & FLAGS) != 0u;
}

// The invocation's number, in a dispatch that may be folded into rows.
fn invocation(id: vec3<u32>, groups: vec3<u32>) -> u32 {
    return id.y * groups.x * 64u + id.x;
}
