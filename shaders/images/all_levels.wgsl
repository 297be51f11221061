// It does nothing but have all of a texture's levels bound. On GL, the levels that were last bound for
// reading are the only ones that can be stored to.

@group(0) @binding(1) var levels: texture_2d<f32>;

@compute @workgroup_size(1)
fn main() {}
