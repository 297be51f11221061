// Paints every shape once and in order, in one draw, into a layer with a depth buffer of its own.
//
// A fragment's depth is a key: its shape, then its coverage, then its pass. The test is "greater".
// A stroke's segments are drawn twice. The first pass paints nothing, and leaves the greatest
// coverage; in the second, only the first fragment with that coverage gets through.

// The bits of the least normal float, which keys count up from.
const LEAST_KEY = 0x800000u;

fn cell_quad(shape: u32, number: u32, corner: u32) -> Quad {
    let cell = cell_of(shape, number);
    var quad = no_quad();
    let flags = shapes[shape].flags;
    if cell.first < cell.end || fill_coverage(cell, flags, cell.area.xy) > 0.0 {
        quad.position = clip_position(corner_of(cell.area, corner));
        quad.colour = shapes[shape].colour;
        quad.line = cell.area;
        quad.sizes.x = cell.backdrop;
        quad.words = vec4(flags, shape, cell.first, cell.end);
    }
    return quad;
}

@vertex
fn vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) batch: u32) -> Quad {
    let quad = batch * BATCH_QUADS + index / 4u;
    let tag = tag_of(quad / 2u);
    let shape = tag >> 8u;
    let range = boxes[2u * shape];
    // The last batch goes on into vertices of earlier frames.
    if quad / 2u >= boxes[2u * frame.shapes - 2u].y {
        return no_quad();
    }
    let number = quad - 2u * range.x;
    if HAS_FILLS && has(tag, FILLED) {
        return cell_quad(shape, number, index);
    }
    // The second pass goes backward, so that a curve lies over its own past.
    let count = range.y - range.x;
    let is_second = number >= count;
    let vertex = range.x + select(number, 2u * count - 1u - number, is_second);
    if !starts_segment(vertex, range.y) {
        return no_quad();
    }
    return segment_quad(vertex, index, u32(is_second));
}

struct Keyed {
    @location(0) colour: vec4<f32>,
    @builtin(frag_depth) key: f32,
}

@fragment
fn fragment(quad: Quad) -> Keyed {
    let pixel = quad.position.xy - frame.half_size;
    var ink = Ink(0.0, quad.colour, 0.0);
    var painting = 1u;
    if HAS_FILLS && has(quad.words.x, FILL) {
        ink.coverage = fill_coverage(Cell(quad.line, quad.sizes.x, quad.words.z, quad.words.w), quad.words.x, pixel);
    } else {
        ink = stroke_ink(segment_in(quad), quad.colour, pixel);
        painting = quad.words.w;
    }
    let level = u32(saturate(ink.coverage) * 255.0 + 0.5);
    let key = select(0u, LEAST_KEY + (quad.words.y << 9u) + (level << 1u) + painting, level > 0u);
    return Keyed(ink.colour * (saturate(ink.coverage) * f32(painting)), bitcast<f32>(key));
}
