// Paints 3-D strokes in the caller's pass, against the caller's depth buffer, with a quad for each segment.
//
// A segment paints only what it covers beyond the next one, so a join blends once.

@group(0) @binding(0) var<uniform> frame: Frame;
@group(0) @binding(1) var<storage, read> shapes: array<ShapeRecord>;
@group(0) @binding(2) var<storage, read> groups: array<GroupRecord>;
@group(0) @binding(3) var<storage, read> tables: array<u32>;
@group(0) @binding(4) var<storage, read> vertices: array<u32>;
// The first word of the plan. As a uniform it takes none of the few storage buffers that a vertex shader may have.
@group(0) @binding(5) var<uniform> planned: vec4<u32>;
@group(0) @binding(6) var<storage, read> clips: array<Clip>;

// A segment, packed for the fragment shader.
struct Quad {
    @builtin(position) position: vec4<f32>,
    @location(0) @interpolate(flat, either) colour: vec4<f32>,
    @location(1) @interpolate(flat, either) line: vec4<f32>,
    @location(2) @interpolate(flat, either) bend: vec4<f32>,
    @location(3) @interpolate(flat, either) sizes: vec4<f32>,
    @location(4) @interpolate(flat, either) ends: vec4<f32>,
    // The flags, the shape, the phase and the vertex.
    @location(5) @interpolate(flat, either) words: vec4<u32>,
    @location(6) point: vec2<f32>,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) batch: u32) -> Quad {
    let vertex = batch * BATCH_QUADS + index / 4u;
    if vertex + 1u >= planned.x || has(tag_of(vertex), LAST) {
        var outside = Quad();
        outside.position = vec4(2.0, 2.0, 0.5, 1.0);
        return outside;
    }
    let joined = joined_at(vertex);
    let s = joined.segment;
    let area = stroke_box(joined);
    let local = select(area.xy, area.zw, vec2(has(index, 1u), has(index, 2u)));
    let point = s.start + local.x * s.direction + local.y * vec2(-s.direction.y, s.direction.x);
    let position = vec4(point / frame.half_size * vec2(1.0, -1.0), 0.5, 1.0);
    return Quad(position, colour_of(shapes[s.shape]), vec4(s.start, s.direction), vec4(joined.onward, s.radii), vec4(s.length, s.turns, s.recession, 0.0), vec4(s.positions, s.depths), vec4(s.flags, s.shape, s.phase, vertex), point);
}

fn joined_in(quad: Quad) -> Joined {
    return Joined(Segment(quad.line.xy, quad.line.zw, quad.sizes.x, quad.words.x, quad.words.y, quad.words.z, quad.sizes.y, quad.sizes.z, quad.bend.zw, quad.ends.xy, quad.ends.zw), quad.bend.xy);
}

fn opacity_of(vertex: u32, colour: vec4<f32>, pixel: vec2<f32>) -> f32 {
    let ink = stroke_ink(joined_at(vertex), colour, pixel);
    return ink.coverage * ink.colour.a;
}

@fragment
fn fragment(quad: Quad) -> Deep {
    // The position is exact, and the interpolated point tells where the caller's viewport is.
    let from_corner = quad.position.xy - frame.half_size;
    let pixel = from_corner - round(from_corner - quad.point);
    let s = joined_in(quad).segment;
    let ink = stroke_ink(joined_in(quad), quad.colour, pixel);
    var unclipped = 1.0;
    if HAS_CLIPS && clips[shapes[s.shape].group][0].w != 0.0 {
        unclipped = f32(count_of(samples_in_clip(clips[shapes[s.shape].group], pixel))) / SAMPLES;
    }
    let own = ink.coverage * ink.colour.a;
    let vertex = quad.words.w;
    let next = followed(vertex + 1u);
    var later = 0.0;
    if own > 0.0 && !has(tag_of(next), LAST) {
        later = opacity_of(next, quad.colour, pixel);
        // If every segment of a small loop covers the pixel, its last must not leave it to the first.
        let opposite = (next + vertex) / 2u;
        if next <= vertex && !has(tag_of(opposite), LAST) && opacity_of(opposite, quad.colour, pixel) > 0.0 {
            later = 0.0;
        }
    }
    let added = unclipped * (own - later) / max(1.0 - unclipped * later, 1e-6);
    if !is_drawn(added) {
        discard;
    }
    let slope = abs(s.depths.y - s.depths.x) / max(s.length, 1.0);
    return Deep(ink.colour * (min(added, 1.0) / ink.colour.a), biased(ink.depth, slope));
}
