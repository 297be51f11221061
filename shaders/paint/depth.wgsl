// Fragments that are tested against the caller's depth buffer.

struct Deep {
    @location(0) colour: vec4<f32>,
    @builtin(frag_depth) depth: f32,
}

// Only what hides all that is behind it writes a depth.
fn is_drawn(opacity: f32) -> bool {
    return opacity > select(0.001, 0.998, WRITES_DEPTH);
}

// A depth that a shader writes gets no bias from the pipeline. Float formats have a unit of 0 here.
fn biased(depth: f32, slope: f32) -> f32 {
    let unit = select(DEPTH_UNIT, depth / 8388608.0, DEPTH_UNIT == 0.0);
    return depth + clamp(BIAS_UNITS * unit + BIAS_SLOPE * slope, -BIAS_LIMIT, BIAS_LIMIT) + depth * BIAS_SHARE;
}
