// Reading the polylines back, a segment at a time.

// `Segment.flags` holds its shape's, and these.
const CAP_FIRST = 1u;
const CAP_LAST = 2u;
const CORNER_FIRST = 4u;
const CORNER_LAST = 8u;

// A dash that ends within this many pixels of a vertex ends there.
const SEAM = 1.0 / 256.0;
const FAR = 1e30;

struct Segment {
    start: vec2<f32>,
    direction: vec2<f32>,
    length: f32,
    flags: u32,
    shape: u32,
    // The dash pattern's, at the start.
    phase: u32,
    // The pattern's turns from the start to the end.
    turns: f32,
    // w at the end, over w at the start.
    recession: f32,
    // At the start and the end: half the greatest width, the share of the shape's length, and the depth.
    radii: vec2<f32>,
    positions: vec2<f32>,
    depths: vec2<f32>,
}

fn direction_of(chord: vec2<f32>) -> vec2<f32> {
    let square = dot(chord, chord);
    return select(vec2(1.0, 0.0), chord * inverseSqrt(max(square, 1e-30)), square > 1e-30);
}

// An offset along and across a direction.
fn along_and_across(offset: vec2<f32>, direction: vec2<f32>) -> vec2<f32> {
    return vec2(dot(offset, direction), direction.x * offset.y - direction.y * offset.x);
}

fn tag_of(vertex: u32) -> u32 {
    return vertices[vertex * VERTEX_WORDS + TAG_WORD];
}

// The vertex that holds this one's point, and from which the curve goes on.
fn followed(vertex: u32) -> u32 {
    return select(vertex, vertices[vertex * VERTEX_WORDS], has(tag_of(vertex), LINK));
}

fn point_of(vertex: u32) -> vec2<f32> {
    return bitcast<vec2<f32>>(vec2(vertices[vertex * VERTEX_WORDS], vertices[vertex * VERTEX_WORDS + 1u]));
}

fn distance_of(vertex: u32) -> vec2<u32> {
    return vec2(vertices[vertex * VERTEX_WORDS + DISTANCE_WORD], vertices[vertex * VERTEX_WORDS + DISTANCE_WORD + 1u]);
}

// The segment that starts at a vertex, which is not a last one.
fn segment_at(vertex: u32) -> Segment {
    let next = followed(vertex + 1u);
    var tags = vec2(tag_of(vertex), tag_of(next));
    let end = point_of(next);
    var s: Segment;
    s.shape = tags.x >> 8u;
    let shape = &shapes[s.shape];
    s.start = point_of(vertex);
    s.direction = direction_of(end - s.start);
    s.length = dot(end - s.start, s.direction);
    if HAS_DISTANCES && next <= vertex && has(shape.flags, STARTS_IN_DASH) {
        // A closed curve's last dash joins its first, which has a cap.
        tags.y = CORNER;
    }
    let ends = select(vec4(0u), vec4(CAP_FIRST, CAP_LAST, CORNER_FIRST, CORNER_LAST), (tags.xyxy & vec4(CAP, CAP, CORNER, CORNER)) != vec4(0u));
    s.flags = shape.flags | ends.x | ends.y | ends.z | ends.w;

    var inverse_w = vec2(1.0);
    if HAS_CAMERA {
        let q = bitcast<vec2<f32>>(vec2(vertices[vertex * VERTEX_WORDS + DEPTH_WORD], vertices[next * VERTEX_WORDS + DEPTH_WORD]));
        s.depths = vec2(dot(frame.depth, vec4(s.start, q.x, 1.0)), dot(frame.depth, vec4(end, q.y, 1.0)));
        inverse_w = select(inverse_w, q, frame.has_perspective != 0u);
    }
    s.recession = inverse_w.x / inverse_w.y;
    s.radii = vec2(shape.radius * frame.pixel_ratio);
    if has(s.flags, WORLD_WIDTH) {
        s.radii = shape.radius * groups[shape.group].scale * inverse_w;
    }
    if HAS_DISTANCES && has(s.flags, MEASURED) {
        let first = to_distance(distance_of(vertex));
        let share = max(to_float(wide_difference(to_distance(distance_of(vertex + 1u)), first)).x / WHOLE, 0.0);
        s.positions = (to_float(first).x / WHOLE + vec2(0.0, share)) / shape.longest;
        let turns = shape.turns * select(1.0, groups[shape.group].stretch / frame.pixel_ratio, has(s.flags, PIXEL_DASHES));
        s.phase = shape.phase + phase_at(distance_of(vertex), turns);
        s.turns = share * turns;
    }
    return s;
}

// The share of a segment on the screen, for a share of it in the world. With 1 / recession, the reverse.
fn foreshortened(share: f32, recession: f32) -> f32 {
    let inside = saturate(share);
    return select(share, share - inside + inside * recession / (1.0 + inside * (recession - 1.0)), HAS_CAMERA);
}

// The share of its shape's length at a share of a segment on the screen.
fn position_at(s: Segment, on_screen: f32) -> f32 {
    return mix(s.positions.x, s.positions.y, foreshortened(on_screen, 1.0 / s.recession));
}

// The share of a segment that lies before a point.
fn share_before(s: Segment, point: vec2<f32>) -> f32 {
    return saturate(dot(point - s.start, s.direction) / max(s.length, 1e-20));
}

// The pixels from one of a segment's dashes to the next, in the mean.
fn dash_spacing(s: Segment) -> f32 {
    return s.length / max(s.turns * f32(tables[shapes[s.shape].dashes]), 1e-20);
}

// Dashes under 2 pixels apart fade to this share of a solid stroke.
fn dash_duty(s: Segment, radius: f32) -> f32 {
    let caps = select(2.0 * radius / max(dash_spacing(s), 1e-6), 0.0, has(s.flags, BUTT_CAP));
    return min(bitcast<f32>(tables[shapes[s.shape].dashes + 1u]) + caps, 1.0);
}

// A dash that only touches a segment belongs to its neighbour. `extent` is in pixels along the segment.
fn is_a_neighbours(s: Segment, extent: vec2<f32>) -> bool {
    return (extent.y < SEAM && extent.x < -SEAM) || (extent.x > s.length - SEAM && extent.y > s.length + SEAM);
}
