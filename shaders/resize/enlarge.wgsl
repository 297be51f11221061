// Both axes in one pass, with no intermediate image and no barrier.
//
// Each invocation walks down COLUMNS neighbouring columns of quads. It keeps the last TAPS_Y source
// rows, filtered across, in registers, and makes every output row from them. Neighbours share the
// SPAN source pixels that they read. The tables are padded: all entries have TAPS_X or TAPS_Y taps,
// and the first tap never steps back.

const SPAN = TAPS_X + COLUMNS - 1u;
// The vertical table has one record an output row: its first tap, its nearest taps, its weights.
const RECORD = (TAPS_Y + 5u) / 4u;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let quad = id.x * COLUMNS;
    let top = id.y * params.stage.rows;
    if is_outside(quad, top) {
        return;
    }
    let channel = samples_of(quad) % CHANNELS;
    let first = taps_across(quad).first;
    var across: array<array<vec4<f32>, SPAN>, COLUMNS>;
    var nearest: array<vec4<u32>, COLUMNS>;
    for (var c = 0u; c < COLUMNS; c++) {
        let taps = taps_across(quad + c);
        let shift = vec4<u32>(taps.first - first);
        nearest[c] = taps.nearest + shift * 0x10001u;
        for (var k = 0u; k < SPAN; k++) {
            let own = min(k - shift, vec4(TAPS_X - 1u));
            across[c][k] = select(vec4(0.0), weights_at(taps.offset + own), own + shift == vec4(k));
        }
    }

    var rows: array<array<vec4<f32>, TAPS_Y>, COLUMNS>;
    var next = bitcast<i32>(entries[params.stage.y_entries + top * RECORD].x);
    for (var y = top; y < min(top + params.stage.rows, params.image.size.y); y++) {
        var down = array<vec4<u32>, RECORD>();
        for (var i = 0u; i < RECORD; i++) {
            down[i] = entries[params.stage.y_entries + y * RECORD + i];
        }

        for (; next < bitcast<i32>(down[0].x) + i32(TAPS_Y); next++) {
            var sums = array<Sum, COLUMNS>();
            for (var k = 0u; k < SPAN; k++) {
                let value = load(first + i32(k), next, channel, id.z);
                for (var c = 0u; c < COLUMNS; c++) {
                    sums[c] = add_tap(sums[c], k, across[c][k], value, nearest[c]);
                }
            }
            for (var c = 0u; c < COLUMNS; c++) {
                for (var k = 1u; k < TAPS_Y; k++) {
                    rows[c][k - 1u] = rows[c][k];
                }
                rows[c][TAPS_Y - 1u] = total(sums[c], params.stage.x_anti_ringing);
            }
        }

        for (var c = 0u; c < COLUMNS; c++) {
            var sum = Sum();
            for (var k = 0u; k < TAPS_Y; k++) {
                let weight = bitcast<f32>(down[(k + 2u) / 4u][(k + 2u) % 4u]);
                sum = add_tap(sum, k, vec4(weight), rows[c][k], vec4(down[0].y));
            }
            if c == 0u || !is_outside(quad + c, y) {
                store(total(sum, params.stage.y_anti_ringing), quad + c, y, id.z);
            }
        }
    }
}

// A weighted sum, with the values on either side of the position for anti-ringing.
struct Sum {
    sum: vec4<f32>,
    before: vec4<f32>,
    after: vec4<f32>,
}

// The nearest values are picked out as they pass. Indexing for them later would move the rows out
// of their registers.
fn add_tap(sum: Sum, k: u32, weight: vec4<f32>, value: vec4<f32>, nearest: vec4<u32>) -> Sum {
    return Sum(
        sum.sum + weigh(weight, value),
        select(sum.before, value, (nearest & vec4(0xffffu)) == vec4(k)),
        select(sum.after, value, (nearest >> vec4(16u)) == vec4(k)),
    );
}

fn total(sum: Sum, anti_ringing: f32) -> vec4<f32> {
    if ANTI_RINGING {
        return pull(sum.sum, sum.before, sum.after, anti_ringing);
    }
    return sum.sum;
}
