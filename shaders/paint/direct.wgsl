// Paints 3-D strokes in the caller's pass, against the caller's depth buffer.
//
// A segment paints only what it covers beyond the next one, so a join blends once.

@vertex
fn vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) batch: u32) -> Quad {
    let vertex = batch * BATCH_QUADS + index / 4u;
    if !starts_segment(vertex, boxes[2u * frame.shapes - 2u].y) {
        return no_quad();
    }
    return segment_quad(vertex, index, vertex);
}

fn opacity_of(vertex: u32, colour: vec4<f32>, pixel: vec2<f32>) -> f32 {
    let ink = stroke_ink(segment_at(vertex), colour, pixel);
    return ink.coverage * ink.colour.a;
}

// A depth that a shader writes gets no bias from the pipeline. Float formats have a unit of 0 here.
fn biased(depth: f32, s: Segment) -> f32 {
    let unit = select(DEPTH_UNIT, depth / 8388608.0, DEPTH_UNIT == 0.0);
    let slope = abs(s.depths.y - s.depths.x) / max(s.length, 1.0);
    return depth + clamp(BIAS_UNITS * unit + BIAS_SLOPE * slope, -BIAS_LIMIT, BIAS_LIMIT) + depth * BIAS_SHARE;
}

struct Deep {
    @location(0) colour: vec4<f32>,
    @builtin(frag_depth) depth: f32,
}

@fragment
fn fragment(quad: Quad) -> Deep {
    // The position is exact, and the interpolated point tells where the caller's viewport is.
    let from_corner = quad.position.xy - frame.half_size;
    let pixel = from_corner - round(from_corner - quad.point);
    let ink = stroke_ink(segment_in(quad), quad.colour, pixel);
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
    let added = (own - later) / max(1.0 - later, 1e-6);
    // Only what hides all that is behind it has a depth.
    if !(added > select(0.001, 0.998, WRITES_DEPTH)) {
        discard;
    }
    return Deep(ink.colour * (min(added, 1.0) / ink.colour.a), biased(ink.depth, segment_in(quad)));
}
