// Points as they are stored in two dimensions. Their z is the constant 0, and compiles away.

const DIMENSIONS = 2u;
alias Stored = vec2<f32>;

fn unpacked(point: Stored) -> vec3<f32> {
    return vec3(point, 0.0);
}

fn packed_point(point: vec3<f32>) -> Stored {
    return point.xy;
}
