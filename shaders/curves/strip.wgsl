// One invocation's piece of a strip of triangles. `curve/stroke/strip.rs` is its twin.
//
// A piece's first two vertices are its left and its right, so the piece before it knows where to
// lead. That makes a triangle for each vertex, less two for each curve, and one prefix sum places both.

const LEFT = 1.0;
const RIGHT = -1.0;

// Three words a vertex: x, y and the curve.
@group(0) @binding(6) var<storage, read_write> mesh: array<u32>;
@group(0) @binding(7) var<storage, read_write> indices: array<u32>;

struct Strip {
    is_written: bool,
    curve: u32,
    first: u32,
    count: u32,
    // The most vertices. While writing, it is the number that was counted.
    room: u32,
    // The latest vertex, and its side.
    point: vec2<f32>,
    side: f32,
    // The index of the latest vertex on each side.
    left: u32,
    right: u32,
}

var<private> strip: Strip;

// The triangle that leads to this vertex, or to another in its stead.
fn put_triangle(vertex: u32, corners: vec3<u32>) {
    let at = 3u * (vertex - 2u * (strip.curve + 1u));
    indices[at] = corners.x;
    indices[at + 1u] = corners.y;
    indices[at + 2u] = corners.z;
}

fn put_point(side: f32, point: vec2<f32>) {
    if strip.count >= strip.room {
        return;
    }
    strip.point = point;
    strip.side = side;
    let index = strip.first + select(strip.count, u32(side == RIGHT), strip.count < 2u);
    if strip.is_written {
        mesh[3u * index] = bitcast<u32>(point.x);
        mesh[3u * index + 1u] = bitcast<u32>(point.y);
        mesh[3u * index + 2u] = strip.curve;
        if strip.count >= 2u {
            put_triangle(index, vec3(strip.left, strip.right, index));
        }
    }
    strip.left = select(strip.left, index, side == LEFT);
    strip.right = select(strip.right, index, side == RIGHT);
    strip.count++;
}

// Repeats the latest vertex until the room is full, which makes triangles of no area.
fn fill_room() {
    while strip.count < strip.room {
        put_point(select(strip.side, select(LEFT, RIGHT, strip.count == 1u), strip.count < 2u), strip.point);
    }
}

// The two triangles that lead to the piece that starts at `next`.
fn bridge_to(next: u32) {
    let end = strip.first + strip.count;
    put_triangle(end, vec3(strip.left, strip.right, next));
    put_triangle(end + 1u, vec3(next, strip.right, next + 1u));
}
