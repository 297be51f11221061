// Marks each entry in the columns where it matters. The marks start at 0.

@group(0) @binding(3) var<storage, read> entries: array<Entry>;
@group(0) @binding(4) var<storage, read_write> marks: array<atomic<u32>>;

fn entry_count() -> u32 {
    return plan.rounds[run.number].end_entry - plan.rounds[run.number].first_entry;
}

// Each entry marks the columns that it touches. An edge from above also marks the first that it is left of.
@compute @workgroup_size(64)
fn touch(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) grid: vec3<u32>) {
    let index = invocation(id, grid);
    if index >= entry_count() {
        return;
    }
    let columns = entries[index].columns;
    let end = columns >> 16u;
    let bit = 1u << (index % 32u);
    for (var column = columns & 0xffffu; column < end; column++) {
        atomicOr(&marks[marks_index(column, index / 32u)], bit);
    }
    if HAS_FILLS && end < frame.tiles.x && has(entries[index].tag, FROM_ABOVE) {
        atomicOr(&marks[marks_index(end, index / 32u) + 1u], bit);
    }
}

// Whether two edges are of one shape and row, and go opposite ways.
fn cancels(one: u32, other: u32) -> bool {
    let differences = entries[one].tag ^ entries[other].tag;
    return differences < 256u && has(differences, GOES_UP) && entries[one].row == entries[other].row;
}

// Carries the marks of 32 entries on to the right, until an opposite edge ends each. So a tile outside
// a fill has no mark of it, however many of its edges are to the left.
@compute @workgroup_size(64)
fn carry(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) grid: vec3<u32>) {
    let word = invocation(id, grid);
    let first = 32u * word;
    if first >= entry_count() {
        return;
    }
    var carried = 0u;
    for (var column = 0u; column < frame.tiles.x; column++) {
        let index = marks_index(column, word) + 1u;
        let arriving = atomicLoad(&marks[index]);
        for (var rest = arriving; rest != 0u; rest &= rest - 1u) {
            let bit = firstTrailingBit(rest);
            // A shape's entries are together, and those that are carried all go one way. So only the nearest can cancel it.
            let earlier = carried & ((1u << bit) - 1u);
            let later = carried ^ earlier;
            var changed = bit;
            if earlier != 0u && cancels(first + bit, first + firstLeadingBit(earlier)) {
                changed = firstLeadingBit(earlier);
            } else if later != 0u && cancels(first + bit, first + firstTrailingBit(later)) {
                changed = firstTrailingBit(later);
            }
            carried ^= 1u << changed;
        }
        if carried != arriving {
            atomicStore(&marks[index], carried);
        }
    }
}
