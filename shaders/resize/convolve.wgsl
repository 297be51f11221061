// One axis, with any number of taps. Reducing runs this twice, with working values in between.
// Along the other axis, an output has the position of its source.

// Taps in one partial sum. A single long f32 sum would lose its small terms.
const PART = 32u;

fn tap(taps: Taps, k: vec4<u32>, id: vec3<u32>) -> vec4<f32> {
    let channel = samples_of(id.x) % CHANNELS;
    let along = taps.first + vec4<i32>(k);
    if VERTICAL {
        return load(vec4<i32>(pixels_of(id.x)), along.x, channel, id.z);
    }
    return load(along, i32(id.y), channel, id.z);
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if is_outside(id.x, id.y) {
        return;
    }
    var taps: Taps;
    if VERTICAL {
        let down = entry(params.stage.y_entries + id.y);
        taps = Taps(vec4(down.first), vec4(down.count), vec4(down.offset + params.stage.y_weights), vec4(down.nearest));
    } else {
        taps = taps_across(id.x);
    }

    let count = max(max(taps.count.x, taps.count.y), max(taps.count.z, taps.count.w));
    var total = vec4(0.0);
    for (var start = 0u; start < count; start += PART) {
        var sum = vec4(0.0);
        for (var k = start; k < min(start + PART, count); k++) {
            // A sample with fewer taps than its neighbours reads its last one again, and drops it.
            let own = min(vec4(k), taps.count - 1u);
            var weight = vec4(weights[taps.offset.x + k]);
            if !VERTICAL {
                weight = weights_at(taps.offset + own);
            }
            sum += select(vec4(0.0), weight * tap(taps, own, id), own == vec4(k));
        }
        total += sum;
    }
    if ANTI_RINGING {
        let strength = select(params.stage.x_anti_ringing, params.stage.y_anti_ringing, VERTICAL);
        let first = taps.nearest & vec4(0xffffu);
        let more = (taps.nearest >> vec4(16u)) - first;
        var low = tap(taps, first, id);
        var high = low;
        for (var k = 1u; k <= max(max(more.x, more.y), max(more.z, more.w)); k++) {
            let value = tap(taps, first + min(vec4(k), more), id);
            low = min(low, value);
            high = max(high, value);
        }
        total = pull(total, low, high, strength);
    }
    store(total, id.x, id.y, id.z);
}
