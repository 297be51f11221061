// Both axes in one pass, with no intermediate image and no barrier.
//
// Each invocation walks down a column of quads. It keeps the last TAPS_Y source rows, filtered
// across, in registers, and makes every output row from them. The tables are padded: all entries
// have TAPS_X or TAPS_Y taps, and the first tap never steps back.

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let top = id.y * params.walk;
    if is_outside(id.x, top) {
        return;
    }
    let channel = samples_of(id.x) % CHANNELS;
    let across = taps_across(id.x);
    var across_weights: array<vec4<f32>, TAPS_X>;
    for (var k = 0u; k < TAPS_X; k++) {
        across_weights[k] = weights_at(across.offset + k);
    }

    var rows: array<vec4<f32>, TAPS_Y>;
    var next = entries[params.entries.y + top].first;
    for (var y = top; y < min(top + params.walk, params.size.y); y++) {
        let down = entries[params.entries.y + y];
        for (; next < down.first + i32(TAPS_Y); next++) {
            var sum = vec4(0.0);
            var before = vec4(0.0);
            var after = vec4(0.0);
            for (var k = 0u; k < TAPS_X; k++) {
                let value = load(across.first + i32(k), next, channel, id.z);
                sum += weigh(across_weights[k], value);
                before = select(before, value, (across.nearest & vec4(0xffffu)) == vec4(k));
                after = select(after, value, (across.nearest >> vec4(16u)) == vec4(k));
            }
            if ANTI_RINGING {
                sum = pull(sum, before, after, params.anti_ringing.x);
            }
            for (var k = 1u; k < TAPS_Y; k++) {
                rows[k - 1u] = rows[k];
            }
            rows[TAPS_Y - 1u] = sum;
        }

        var sum = vec4(0.0);
        var before = vec4(0.0);
        var after = vec4(0.0);
        for (var k = 0u; k < TAPS_Y; k++) {
            sum += weigh(vec4(weights[params.weights.y + down.offset + k]), rows[k]);
            // Indexing by a variable would move the rows out of their registers.
            before = select(before, rows[k], (down.nearest & 0xffffu) == k);
            after = select(after, rows[k], (down.nearest >> 16u) == k);
        }
        if ANTI_RINGING {
            sum = pull(sum, before, after, params.anti_ringing.y);
        }
        store(sum, id.x, y, id.z);
    }
}
