// Tensors in f32.

alias Stored = vec4<f32>;

fn unpacked(stored: Stored) -> vec4<f32> {
    return stored;
}

fn packed(values: vec4<f32>) -> Stored {
    return values;
}
