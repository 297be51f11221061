// The quads that the painter draws: a segment's or a cell's.

@group(0) @binding(0) var<uniform> frame: Frame;
@group(0) @binding(1) var<storage, read> shapes: array<ShapeRecord>;
@group(0) @binding(2) var<storage, read> groups: array<GroupRecord>;
@group(0) @binding(3) var<storage, read> tables: array<u32>;
@group(0) @binding(4) var<storage, read> vertices: array<u32>;
@group(0) @binding(5) var<storage, read> boxes: array<vec4<u32>>;

// A `Segment` or a `Cell`, packed for the fragment shader.
struct Quad {
    @builtin(position) position: vec4<f32>,
    @location(0) @interpolate(flat, either) colour: vec4<f32>,
    @location(1) @interpolate(flat, either) line: vec4<f32>,
    @location(2) @interpolate(flat, either) bend: vec4<f32>,
    @location(3) @interpolate(flat, either) sizes: vec4<f32>,
    @location(4) @interpolate(flat, either) ends: vec4<f32>,
    // The flags, the shape, and two more.
    @location(5) @interpolate(flat, either) words: vec4<u32>,
    @location(6) point: vec2<f32>,
}

fn corner_of(area: vec4<f32>, corner: u32) -> vec2<f32> {
    return select(area.xy, area.zw, vec2(has(corner, 1u), has(corner, 2u)));
}

fn clip_position(point: vec2<f32>) -> vec4<f32> {
    return vec4(point / frame.half_size * vec2(1.0, -1.0), 0.5, 1.0);
}

// `note` is for the fragment shader.
fn segment_quad(vertex: u32, corner: u32, note: u32) -> Quad {
    let s = segment_at(vertex);
    let local = corner_of(stroke_box(s), corner);
    let point = s.start + local.x * s.direction + local.y * vec2(-s.direction.y, s.direction.x);
    return Quad(clip_position(point), shapes[s.shape].colour, vec4(s.start, s.direction), vec4(s.onward, s.radii), vec4(s.length, s.turns, s.recession, 0.0), vec4(s.positions, s.depths), vec4(s.flags, s.shape, s.phase, note), point);
}

fn segment_in(quad: Quad) -> Segment {
    return Segment(quad.line.xy, quad.line.zw, quad.bend.xy, quad.sizes.x, quad.words.x, quad.words.y, quad.words.z, quad.sizes.y, quad.sizes.z, quad.bend.zw, quad.ends.xy, quad.ends.zw);
}

// Whether a segment starts at a vertex of a shape that ends at `end`.
fn starts_segment(vertex: u32, end: u32) -> bool {
    return vertex + 1u < end && !has(tag_of(vertex), LAST);
}

// A corner of a quad that is not drawn.
fn no_quad() -> Quad {
    var quad: Quad;
    quad.position = vec4(2.0, 2.0, 0.5, 1.0);
    return quad;
}
