// A pixel, as shapes are laid under it from the top one down.
//
// It knows just which samples are hidden by opaque shapes, so those that share a border leave no seam.
// The rest are in two sets, each of which lets one share through. That is exact under two translucent
// edges, and with more it takes the earlier ones' mean.

struct Blend {
    // Premultiplied.
    colour: vec4<f32>,
    // The samples that no opaque shape hides.
    open: Mask,
    // Those inside the latest translucent edge. The share that gets through them, and through the others.
    shaded: Mask,
    through: vec2<f32>,
}

const CLEAR = Blend(vec4(0.0), ALL, Mask(), vec2(1.0));

// The sum of what gets through these samples, and their number.
fn light_at(blend: Blend, samples: Mask) -> vec2<f32> {
    let counts = vec2<f32>(vec2<i32>(vec2(count_of(samples & blend.shaded), count_of(samples & ~blend.shaded))));
    return vec2(dot(counts, blend.through), counts.x + counts.y);
}

fn laid_under(blend: Blend, samples: Mask, colour: vec4<f32>) -> Blend {
    let inside = light_at(blend, blend.open & samples);
    let outside = light_at(blend, blend.open & ~samples);
    var result = blend;
    result.colour += colour * (inside.x / SAMPLES);
    if colour.a > 0.999 {
        result.open &= ~samples;
    } else if outside.y == 0.0 {
        result.through *= 1.0 - colour.a;
    } else if inside.y > 0.0 {
        result.shaded = samples;
        result.through = vec2((1.0 - colour.a) * inside.x / inside.y, outside.x / outside.y);
    }
    return result;
}
