// Where the layers' tensors lie. A vector holds four channels, and each group of four is an image of its
// own, so that neighbouring invocations touch neighbouring memory. The arena's first vector is always 0.

// In vectors.
struct Tensor {
    // Where the domain's corner would lie. Sums with it wrap round.
    origin: u32,
    row: u32,
    group: u32,
    // From colour to the last channel.
    plane: u32,
}

fn index_in(tensor: Tensor, pixel: vec2<i32>, group: u32, plane: u32) -> u32 {
    return tensor.origin + plane * tensor.plane + group * tensor.group + u32(pixel.y) * tensor.row + u32(pixel.x);
}

// The workgroup's number, in a dispatch that may be folded into rows.
fn workgroup_number(id: vec3<u32>, count: vec3<u32>) -> u32 {
    return id.y * count.x + id.x;
}
