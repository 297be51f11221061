// The samples of a pixel that one shape has: the union of a stroke's pieces, or by a fill's winding numbers.

// Each sample's winding number is kept modulo 2 to this power, with a mask for each of its bits.
const WINDING_BITS = 6u;

struct Coverage {
    stroked: Mask,
    windings: array<Mask, WINDING_BITS>,
    // The first sample's, in full. Where that is large, no sample's is 0.
    first_winding: i32,
}

// Half of a disc's chord along each line. `entry` is the disc's, or else they are 0.
fn half_chords(entry: Entry, centre: vec2<f32>) -> Lines {
    var chords = Lines();
    if has(entry.tag, DISC) {
        let radius = entry.slopes.y;
        let below = cuts_from(centre.y - entry.slopes.x, 1.0);
        chords = Lines(sqrt(max((radius - below[0]) * (radius + below[0]), vec4(0.0))), sqrt(max((radius - below[1]) * (radius + below[1]), vec4(0.0))));
    }
    return chords;
}

// The pixel's centre is on the grid.
fn samples_of_piece(entry: Entry, centre: vec2<f32>) -> Mask {
    let is_round = vec4(vec2(has(entry.tag, DISC)), false, false);
    let slopes = select(entry.slopes, vec4(0.0), is_round);
    let straight = tilts_of(slopes);
    let tilts = Tilts(select(straight.slopes, vec4(0.0), is_round), select(straight.scales, vec4(1.0), is_round));
    let middles = middle_cuts(entry.offsets, slopes, tilts, centre);
    let chords = half_chords(entry, centre);
    let one_side = samples_before(cuts_from(middles.x, tilts.slopes.x) + chords) ^ all_if(has(entry.tag, 1u));
    let other_side = samples_before(cuts_from(middles.y, tilts.slopes.y) - chords) ^ all_if(has(entry.tag, 2u));
    let back = samples_before(cuts_from(middles.z, tilts.slopes.z)) ^ all_if(has(entry.tag, 4u));
    let front = samples_before(cuts_from(middles.w, tilts.slopes.w)) ^ all_if(has(entry.tag, 8u));
    return one_side & other_side & (back ^ front) & (front | all_if(has(entry.tag, EITHER_WAY)));
}

// A sample's winding number counts the edges to its left. Those that are wholly left of the tile have no
// entry in it: the ones from above count for all of the tile, and the rest only move that count up or down
// between two ends. So an edge that has such an end takes back what is counted below it.
//
// The pixel is `below` pixels down a tile in this column.
fn with_edge(coverage: Coverage, entry: Entry, centre: vec2<f32>, column: u32, below: u32) -> Coverage {
    let lines = vec2<i32>(entry.offsets.yz) - i32(64u * below);
    let is_left = entry.slopes.yz < vec2(f32(column));
    let below_upper = samples_from(lines.x);
    let below_lower = samples_from(lines.y);
    let tilts = tilts_of(entry.slopes);
    let right = samples_before(cuts_from(middle_cuts(entry.offsets, entry.slopes, tilts, centre).x, tilts.slopes.x)) ^ all_if(has(entry.tag, 1u));
    var carry = (right & (below_upper ^ below_lower)) ^ (below_upper & all_if(is_left.x)) ^ (below_lower & all_if(is_left.y));
    let subtracts = has(entry.tag, GOES_UP) != is_left.x;
    var result = coverage;
    result.first_winding += select(1, -1, subtracts) * i32(carry.x & 1u);
    for (var bit = 0u; bit < WINDING_BITS; bit++) {
        result.windings[bit] = coverage.windings[bit] ^ carry;
        carry &= coverage.windings[bit] ^ all_if(subtracts);
    }
    return result;
}

// `backdrop` is the winding number that the edges left of the tile give.
fn samples_filled(coverage: Coverage, backdrop: i32, is_even_odd: bool) -> Mask {
    let zero = bitcast<u32>(-backdrop);
    var inside = all_if(abs(coverage.first_winding + backdrop) >= 1 << (WINDING_BITS - 1u));
    for (var bit = 0u; bit < WINDING_BITS; bit++) {
        inside |= coverage.windings[bit] ^ all_if(has(zero, 1u << bit));
    }
    return select(inside, coverage.windings[0] ^ all_if(has(zero, 1u)), is_even_odd);
}
