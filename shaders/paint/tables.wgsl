// Stops and dashes. A table is a count; for dashes, the share of the pattern that they take; and then
// entries that each start with a position, in order.

// A position as a float, and four values.
const STOP_WORDS = 5u;
// The phases of its middle, start and end.
const DASH_WORDS = 3u;
const TURN = 4294967296.0;

fn entry_of(table: u32, words: u32, index: u32) -> u32 {
    return table + 2u + words * index;
}

// How many entries are at or before a position. Floats that are not negative sort as their bits do.
fn entries_up_to(table: u32, words: u32, position: u32) -> u32 {
    let count = tables[table];
    var found = 0u;
    for (var bit = firstLeadingBit(count) + 1u; bit > 0u; bit--) {
        let more = found + (1u << (bit - 1u));
        if more <= count && tables[entry_of(table, words, more - 1u)] <= position {
            found = more;
        }
    }
    return found;
}

fn stop_values(entry: u32) -> vec4<f32> {
    return bitcast<vec4<f32>>(vec4(tables[entry + 1u], tables[entry + 2u], tables[entry + 3u], tables[entry + 4u]));
}

fn stops_up_to(table: u32, position: f32) -> u32 {
    return entries_up_to(table, STOP_WORDS, bitcast<u32>(position) & 0x7fffffffu);
}

fn stop_position(table: u32, stop: u32) -> f32 {
    return bitcast<f32>(tables[entry_of(table, STOP_WORDS, stop)]);
}

// The value at a position, on the way from the last of so many stops to the next.
fn value_after(table: u32, passed: u32, position: f32) -> vec4<f32> {
    let stops = vec2(max(passed, 1u) - 1u, min(passed, tables[table] - 1u));
    let ends = vec2(stop_position(table, stops.x), stop_position(table, stops.y));
    let share = saturate((position - ends.x) / max(ends.y - ends.x, 1e-30));
    return mix(stop_values(entry_of(table, STOP_WORDS, stops.x)), stop_values(entry_of(table, STOP_WORDS, stops.y)), share);
}

fn value_at(table: u32, position: f32) -> vec4<f32> {
    return value_after(table, stops_up_to(table, position), position);
}

// The phase after `turns` times a distance. The product is exact, as whole turns drop out of it.
fn phase_at(distance: vec2<u32>, turns: f32) -> u32 {
    var phase = 0u;
    for (var byte = 0u; byte < 8u; byte++) {
        let digit = (select(distance.x, distance.y, byte >= 4u) >> (8u * (byte & 3u))) & 255u;
        phase += shifted(digit * mantissa(vec3(turns)), exponent(vec3(turns)) + i32(8u * byte) - 28).x;
    }
    return phase;
}

// The turns from a phase to the start and end of a dash: the nearest whose middle is behind it, or ahead.
fn dash_near(table: u32, phase: u32, is_ahead: bool) -> vec2<f32> {
    let count = tables[table];
    let dash = entry_of(table, DASH_WORDS, (entries_up_to(table, DASH_WORDS, phase) + count - u32(!is_ahead)) % count);
    let middle = tables[dash];
    let ends = vec2(tables[dash + 1u], tables[dash + 2u]);
    let to_middle = select(-f32(phase - middle), f32(middle - phase - 1u), is_ahead);
    let roughly = to_middle + vec2(-f32(middle - ends.x), f32(ends.y - middle));
    return select(roughly, vec2<f32>(bitcast<vec2<i32>>(ends - phase)), abs(roughly) < vec2(0.25 * TURN)) / TURN;
}
