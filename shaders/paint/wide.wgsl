// Three signed 64-bit integers. Pairs of floats would not do: a compiler may reorder their sums.

struct Wide {
    high: vec3<u32>,
    low: vec3<u32>,
}

fn wide_sum(a: Wide, b: Wide) -> Wide {
    let low = a.low + b.low;
    return Wide(a.high + b.high + vec3<u32>(low < a.low), low);
}

fn wide_difference(a: Wide, b: Wide) -> Wide {
    return Wide(a.high - b.high - vec3<u32>(a.low < b.low), a.low - b.low);
}

fn wide_mean(a: Wide, b: Wide) -> Wide {
    let sum = wide_sum(a, b);
    return Wide(bitcast<vec3<u32>>(bitcast<vec3<i32>>(sum.high) >> vec3(1u)), (sum.low >> vec3(1u)) | (sum.high << vec3(31u)));
}

fn negated_where(a: Wide, is_negated: vec3<bool>) -> Wide {
    let negated = wide_difference(Wide(), a);
    return Wide(select(a.high, negated.high, is_negated), select(a.low, negated.low, is_negated));
}

// The low 32 bits of x·2ⁿ.
fn shifted(x: vec3<u32>, n: vec3<i32>) -> vec3<u32> {
    let places = vec3<u32>(abs(n)) & vec3(31u);
    return select(vec3(0u), select(x >> places, x << places, n > vec3(0)), abs(n) < vec3(32));
}

// A float's magnitude is its mantissa times 2 to its exponent.
fn mantissa(x: vec3<f32>) -> vec3<u32> {
    let bits = bitcast<vec3<u32>>(x) & vec3(0x7fffffffu);
    return select(vec3(0u), (bits & vec3(0x7fffffu)) | vec3(0x800000u), bits >= vec3(0x800000u));
}

fn exponent(x: vec3<f32>) -> vec3<i32> {
    return vec3<i32>((bitcast<vec3<u32>>(x) >> vec3(23u)) & vec3(255u)) - 150;
}

// x in units of 2 to the power `unit`.
fn to_wide(x: vec3<f32>, unit: vec3<i32>) -> Wide {
    let places = exponent(x) - unit;
    return negated_where(Wide(shifted(mantissa(x), places - 32), shifted(mantissa(x), places)), x < vec3(0.0));
}

fn to_float(a: Wide) -> vec3<f32> {
    let is_negative = a.high >= vec3(0x80000000u);
    let size = negated_where(a, is_negative);
    let magnitude = vec3<f32>(size.high) * 4294967296.0 + vec3<f32>(size.low);
    return select(magnitude, -magnitude, is_negative);
}

// A distance along a curve uses the first of the three. 2⁶⁰ is a whole.
const WHOLE = 1152921504606846976.0;

fn to_distance(words: vec2<u32>) -> Wide {
    return Wide(vec3(words.y, 0u, 0u), vec3(words.x, 0u, 0u));
}
