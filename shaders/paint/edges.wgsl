// Reading the polylines back, and finding a fill's edges.
//
// `boxes` starts with two entries for each shape: its range of vertices, and a fill's box. Then come
// four levels of boxes, around the edges that start at each 8, 64, 512 and 4,096 vertices.

const LEVELS = 4u;
// Boxes are (left, top, right, bottom).
const NO_BOX = vec4(1e38, 1e38, -1e38, -1e38);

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

// The box of the block that starts at a vertex. At level 0, that is one edge.
fn box_at(level: u32, vertex: u32) -> vec4<f32> {
    if level > 0u {
        return bitcast<vec4<f32>>(boxes[frame.levels[level - 1u] + (vertex >> (3u * level))]);
    }
    if (tag_of(vertex) & (FILLED | LAST)) != FILLED {
        return NO_BOX;
    }
    let start = point_of(vertex);
    let end = point_of(followed(vertex + 1u));
    return vec4(min(start, end), max(start, end));
}

// The highest level at which a block starts at this vertex, and ends by `end`.
fn top_level(vertex: u32, end: u32) -> u32 {
    return min(min(countTrailingZeros(vertex), firstLeadingBit(end - vertex)) / 3u, LEVELS);
}
