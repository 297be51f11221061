// Points as they are stored in three dimensions. A vec3 would be padded to 16 bytes.

const DIMENSIONS = 3u;
alias Stored = array<f32, 3>;

fn unpacked(point: Stored) -> vec3<f32> {
    return vec3(point[0], point[1], point[2]);
}

fn packed_point(point: vec3<f32>) -> Stored {
    return Stored(point.x, point.y, point.z);
}
