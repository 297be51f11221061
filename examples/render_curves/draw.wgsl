// The host puts SIZE, the picture's, in front.

struct Corner {
    @builtin(position) position: vec4<f32>,
    @location(0) colour: vec4<f32>,
}

fn corner(pixel: vec2<f32>, colour: vec4<f32>) -> Corner {
    return Corner(vec4((pixel / SIZE * 2.0 - 1.0) * vec2(1.0, -1.0), 0.0, 1.0), colour);
}

@fragment
fn paint(corner: Corner) -> @location(0) vec4<f32> {
    return corner.colour;
}

// Strokes, each in its curve's colour.

@group(0) @binding(0) var<storage, read> colours: array<u32>;

@vertex
fn coloured(@location(0) position: vec2<f32>, @location(1) curve: u32) -> Corner {
    return corner(position, unpack4x8unorm(colours[curve]));
}

// An SVG: each layer marks the stencil, and then a rectangle paints where it is marked.

@group(0) @binding(1) var<storage, read> vertices: array<vec2<f32>>;
@group(0) @binding(2) var<storage, read> indices: array<u32>;

// A triangle from one point to each segment. Their windings add up to the outline's.
@vertex
fn mark_fill(@builtin(vertex_index) i: u32, @location(0) bounds: vec4<f32>) -> Corner {
    if i % 3u == 2u {
        return corner((bounds.xy + bounds.zw) / 2.0, vec4(0.0));
    }
    return corner(vertices[indices[i / 3u * 2u + i % 3u]], vec4(0.0));
}

@vertex
fn mark_stroke(@location(0) position: vec2<f32>) -> Corner {
    return corner(position, vec4(0.0));
}

@vertex
fn cover(@builtin(vertex_index) i: u32, @location(0) bounds: vec4<f32>, @location(1) colour: vec4<f32>) -> Corner {
    return corner(select(bounds.xy, bounds.zw, vec2(i % 2u == 1u, i > 1u && i < 5u)), colour);
}

// Only the device knows where each layer's vertices are, so it writes the draws too.

// For each layer: its first curve, its end, and whether it is a stroke. It becomes a draw.
@group(0) @binding(3) var<storage, read_write> draws: array<vec4<u32>>;
@group(0) @binding(4) var<storage, read> curve_offsets: array<u32>;
@group(0) @binding(5) var<storage, read> mesh: array<u32>;
@group(0) @binding(6) var<storage, read> stroke_draw: array<u32>;

// A stroke's corners come in the order of their curves.
fn first_corner(curve: u32) -> u32 {
    var low = 0u;
    var high = stroke_draw[0];
    while low < high {
        let middle = (low + high) / 2u;
        if mesh[3u * middle + 2u] < curve {
            low = middle + 1u;
        } else {
            high = middle;
        }
    }
    return low;
}

@compute @workgroup_size(64)
fn write_draws(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x < arrayLength(&draws) {
        let layer = draws[id.x];
        var range = vec2(first_corner(layer.x), first_corner(layer.y));
        if layer.z == 0u {
            // Each curve has one segment fewer than vertices.
            range = 3u * (vec2(curve_offsets[layer.x], curve_offsets[layer.y]) - layer.xy);
        }
        draws[id.x] = vec4(range.y - range.x, 1u, range.x, 0u);
    }
}
