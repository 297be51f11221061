// A point in two dimensions is stored as one vector. Its z is the constant 0, and compiles away.

const DIMENSIONS = 2u;
const PARTS = 1u;
alias Part = vec2<f32>;

fn part_of(point: vec3<f32>, part: u32) -> Part {
    return point.xy;
}

fn with_part(point: vec3<f32>, part: u32, value: Part) -> vec3<f32> {
    return vec3(value, 0.0);
}
