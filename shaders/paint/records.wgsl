// What the painter's shaders know of a frame. Points are in pixels from the middle of the view.

struct Frame {
    // Times (x, y, q, 1), a point's depth.
    depth: vec4<f32>,
    // Across and down.
    tiles: vec2<u32>,
    // The stretches of vertices that are each sorted into rows by one invocation.
    batches: u32,
    // The entries that there is room for in a round: a multiple of 32.
    room: u32,
    half_size: vec2<f32>,
    tolerance: f32,
    pixel_ratio: f32,
    // With the gaps in their order.
    shapes: u32,
    spans: u32,
    // The vertices that there is room for.
    capacity: u32,
    // Under perspective, q is 1 / w. Otherwise it is the depth.
    has_perspective: u32,
    // Where the distances that the device measures start, after the vertex offsets.
    distances: u32,
}

// From here on, a shape's number is its place in the order of painting.
struct ShapeRecord {
    // For `colour_of`.
    colour: vec2<u32>,
    // Half the greatest width.
    radius: f32,
    // The least cosine between two directions that are mitred.
    miter: f32,
    // How far a join or cap can stand out, in radii.
    reach: f32,
    flags: u32,
    group: u32,
    // Where its tables start, or 0 for none. In the place of widths a fill has its plane, unless that is z = 0.
    dashes: u32,
    colours: u32,
    widths: u32,
    // The dash pattern's phase at a curve's start, where 2³² is a whole turn.
    phase: u32,
    // The pattern's turns in a whole distance.
    turns: f32,
    first_span: u32,
    // Where it has more words among the control points, if it is a copy, is measured or is a ring.
    extras: u32,
    // The share of a whole distance that its longest curve has.
    longest: f32,
}

// A copy's extras are floats: where its origin goes, what f32 left out of that, and the columns of its linear map.
// Those of another shape are these.
const EXTRA_PHASE = 0u;
const EXTRA_TURNS = 1u;
// If the device measures it, a whole distance is 2 to this power.
const EXTRA_POWER = 2u;
// The slot of a ring's first span, and the number of its slots.
const EXTRA_HEAD = 3u;
const EXTRA_SLOTS = 4u;

// Premultiplied. Each channel has 5 bits of exponent and 11 of mantissa.
fn colour_of(shape: ShapeRecord) -> vec4<f32> {
    let codes = (shape.colour.xxyy >> vec4(0u, 16u, 0u, 16u)) & vec4(0xffffu);
    return select(bitcast<vec4<f32>>((codes << vec4(12u)) + (111u << 23u)), vec4(0.0), codes == vec4(0u));
}

// `ShapeRecord.flags`. They leave the bits of a vertex's flags free.
const FILL = 0x100u;
const EVEN_ODD = 0x200u;
const ROUND_JOIN = 0x400u;
const ROUND_CAP = 0x800u;
const BUTT_CAP = 0x1000u;
const WORLD_WIDTH = 0x2000u;
const PIXEL_DASHES = 0x4000u;
const MEASURED = 0x8000u;
const STARTS_IN_DASH = 0x10000u;
const MEASURED_ON_DEVICE = 0x20000u;
// Its spans go on at the start of their room.
const RING = 0x40000u;
const COPY = 0x80000u;
const COPY_IN_PIXELS = 0x100000u;

struct GroupRecord {
    // From a point less the origin, to w·(x, y, q, 1).
    projection: mat4x4<f32>,
    // A point near what is in view, as the sum of two floats.
    origin: vec3<f32>,
    // Pixels in a unit of width, where w is 1.
    scale: f32,
    origin_rest: vec3<f32>,
    // Pixels in a unit of the length that dashes in pixels are measured by.
    stretch: f32,
}

// A vertex is x, y and a tag; then q under a camera; then, if any shape is measured, two words of
// distance along the curve, where 2⁶⁰ is a whole; and then for tiles with any stroke, the
// curve's bearings at both ends of the segment that starts here.
const HAS_BEARINGS = HAS_STROKES && !IS_DIRECT;
const TAG_WORD = 2u;
const DEPTH_WORD = 3u;
const DISTANCE_WORD = DEPTH_WORD + u32(HAS_CAMERA);
const BEARING_WORD = DISTANCE_WORD + 2u * u32(HAS_DISTANCES);
const VERTEX_WORDS = BEARING_WORD + 2u * u32(HAS_BEARINGS);

// A bearing is a direction as a number from −2 to 2. A curve that is seen end on has none.
const NO_BEARING = 4.0;

// A tag is the shape, times 256, and these flags. First: no segment starts here.
const LAST = 1u;
// The curve starts or ends here.
const CAP = 2u;
// Two spans meet here in a join.
const CORNER = 4u;
// The curve closes here. In place of x is the number of its first vertex.
const LINK = 8u;
const FILLED = 16u;

// Without tiles each vertex has a quad, and an instance draws this many.
const BATCH_QUADS = 1024u;

// The furthest that a pixel's corner is from its centre, and a little.
const FRINGE = 0.75;

const TILE = 8u;
const MOST_ROUNDS = 63u;

// Some rows of tiles, whose entries are in memory together.
struct Round {
    first_row: u32,
    end_row: u32,
    first_entry: u32,
    end_entry: u32,
}

// What the passes after the flattening have to do.
struct PaintPlan {
    vertices: u32,
    // 1 if the driver ended the walk of some tile early.
    unfinished: u32,
    // The first only counts: it has every row, and no entries.
    rounds: array<Round, MOST_ROUNDS + 1u>,
    // For each row of tiles, the entries before it.
    row_starts: array<u32>,
}

// What the compute shaders find out, for the host.
struct PaintState {
    // The indirect draw.
    index_count: u32,
    instance_count: u32,
    first_index: u32,
    base_vertex: u32,
    first_instance: u32,
    // The vertices that the tolerance asks for.
    needed: atomic<u32>,
    // The vertices at any tolerance.
    least: atomic<u32>,
    drawn: u32,
    // Of all rows of tiles.
    entries: u32,
    // The vertices and entries that there was no room for.
    left_out: u32,
}

// Which of a shader's runs this is.
struct PaintStep {
    number: u32,
}

fn has(flags: u32, flag: u32) -> bool {
    return (flags & flag) != 0u;
}
