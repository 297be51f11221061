// A point in three dimensions is stored as three floats. A vec3 would be padded to 16 bytes.

const DIMENSIONS = 3u;
const PARTS = 3u;
alias Part = f32;

fn part_of(point: vec3<f32>, part: u32) -> Part {
    return point[part];
}

fn with_part(point: vec3<f32>, part: u32, value: Part) -> vec3<f32> {
    return select(point, vec3(value), vec3(0u, 1u, 2u) == vec3(part));
}
