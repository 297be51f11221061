// Finding a tile's entries, a shape at a time from the top one down.

const NO_SHAPE = 0xffffffu;

// A way through a tile's marked entries, from the last to the first.
struct Walk {
    column: u32,
    // The row's entries.
    first: u32,
    end: u32,
    // The word that it is at, and the marks that are left there.
    word: u32,
    marked: vec2<u32>,
    // The entry that it is at.
    index: u32,
    tag: u32,
    is_left: bool,
}

var<private> walk: Walk;

fn walked_shape() -> u32 {
    return walk.tag >> 8u;
}

fn has_arrived() -> bool {
    return walked_shape() == NO_SHAPE && 32u * walk.word <= walk.first;
}

fn advance() {
    while (walk.marked.x | walk.marked.y) == 0u && 32u * walk.word > walk.first {
        walk.word--;
        let start = 32u * walk.word;
        let in_row = (0xffffffffu << (max(walk.first, start) - start)) & (0xffffffffu >> (start + 32u - min(walk.end, start + 32u)));
        let index = marks_index(walk.column, walk.word);
        walk.marked.x = marks[index] & in_row;
        if HAS_FILLS {
            walk.marked.y = marks[index + 1u] & in_row;
        }
    }
    walk.tag = NO_SHAPE << 8u;
    if (walk.marked.x | walk.marked.y) != 0u {
        let bit = firstLeadingBit(walk.marked.x | walk.marked.y);
        walk.is_left = has(walk.marked.y, 1u << bit);
        walk.marked &= vec2(~(1u << bit));
        walk.index = 32u * walk.word + bit;
        walk.tag = entries[walk.index].tag;
    }
}

// Passes a shape's edges that are left of the tile, and returns their winding number.
fn pass_left_edges(shape: u32) -> i32 {
    var winding = 0;
    if HAS_FILLS {
        while walked_shape() == shape && shape != NO_SHAPE && walk.is_left {
            winding += select(1, -1, has(walk.tag, GOES_UP));
            advance();
        }
    }
    return winding;
}

// A shape that has something in the tile, and its winding number so far.
struct Visit {
    shape: u32,
    backdrop: i32,
}

fn is_in(visit: Visit) -> bool {
    return walked_shape() == visit.shape && visit.shape != NO_SHAPE;
}

fn walked_entry() -> Entry {
    return Entry(entries[walk.index].offsets, entries[walk.index].slopes, walk.tag, 0u, 0u, 0u);
}

fn next_visit() -> Visit {
    var visit = Visit(walked_shape(), 0);
    if HAS_FILLS {
        loop {
            visit.shape = walked_shape();
            visit.backdrop = pass_left_edges(visit.shape);
            if visit.backdrop != 0 || walked_shape() == visit.shape {
                break;
            }
        }
    }
    return visit;
}
