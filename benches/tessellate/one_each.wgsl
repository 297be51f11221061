// The plain way: one invocation writes all the vertices of one cubic.

@group(0) @binding(0) var<storage, read> points: array<vec2<f32>>;
@group(0) @binding(1) var<storage, read> offsets: array<u32>;
@group(0) @binding(2) var<storage, read_write> vertices: array<vec2<f32>>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let p = array(points[4u * id.x], points[4u * id.x + 1u], points[4u * id.x + 2u], points[4u * id.x + 3u]);
    let first = offsets[id.x];
    let steps = offsets[id.x + 1u] - first - 1u;
    for (var i = 0u; i <= steps; i++) {
        let t = f32(i) / f32(steps);
        let s = 1.0 - t;
        vertices[first + i] = s * s * s * p[0] + 3.0 * s * t * (s * p[1] + t * p[2]) + t * t * t * p[3];
    }
}
