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
    // What f32 must be able to keep: the tolerance, or less for a stroke.
    required_tolerance: f32,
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
    // One for all curves, or one each.
    pens: u32,
}

struct SpanRecord {
    first: u32,
    info: u32,
    curve: u32,
    start: f32,
    width: f32,
}

// `SpanRecord.info` is the degree and these.
const DEGREE = 63u;
const RATIONAL = 64u;
const GENERAL = 128u;
const FIRST = 256u;
const LAST = 512u;
const CLOSED = 1024u;
// The host chose its parameters.
const LISTED = 2048u;
// It chose them on the span's reverse.
const LISTED_IN_REVERSE = 4096u;
// Its list is a table of distances, for `spacing.wgsl`.
const SPACED = 8192u;

// The rule.
const EQUAL = 0u;
const TOLERANCE = 1u;
const COMPACT = 2u;

@group(0) @binding(0) var<uniform> params: CurveParams;
