// Opaque triangles, in pixels.

struct Camera {
    shift: vec2<f32>,
    zoom: f32,
}

@group(0) @binding(0) var<uniform> camera: Camera;

struct Corner {
    @builtin(position) position: vec4<f32>,
    @location(0) @interpolate(flat, either) colour: vec4<f32>,
}

fn corner(point: vec2<f32>, offset: vec2<f32>, colour: vec4<f32>) -> Corner {
    let pixel = point * camera.zoom + camera.shift + offset;
    return Corner(vec4((pixel / SIZE - 0.5) * vec2(2.0, -2.0), 0.0, 1.0), colour);
}

@vertex
fn moving(@location(0) point: vec2<f32>, @location(1) colour: vec4<f32>) -> Corner {
    return corner(point, vec2(0.0), colour);
}

@vertex
fn still(@location(0) point: vec2<f32>, @location(1) colour: vec4<f32>, @location(2) offset: vec2<f32>) -> Corner {
    return corner(point, offset, colour);
}

@fragment
fn paint(corner: Corner) -> @location(0) vec4<f32> {
    return corner.colour;
}
