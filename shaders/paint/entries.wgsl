// What the passes that paint by tiles share.
//
// An *entry* is a piece of a stroke, or an edge of a fill, in one row of tiles. A row's entries are in the
// order of their shapes. For each column of tiles, a bit for each entry *marks* those that matter there.
// So a tile finds its entries in order, and nothing is sorted but by row.

struct Entry {
    // A piece has four cuts: its two sides, its back and its front. A disc's sides both have its centre's
    // i as their offset, and in the place of slopes its centre's j and its radius.
    // An edge has one cut. Then come its upper and lower end: for offsets, the first of the row's 512
    // lines of samples that is below each; and for slopes, their columns, or `NO_COLUMN` if not in this row.
    offsets: vec4<f32>,
    slopes: vec4<f32>,
    // Its shape, times 256, and the flags below.
    tag: u32,
    // The first column that it touches, and in the upper half the one after the last.
    columns: u32,
    // Its row, and in the upper half its opacity.
    row: u32,
    // Where its segment starts.
    vertex: u32,
}

// The lowest four flags say which cuts are flipped. An edge has this in the place of the second.
const GOES_UP = 2u;
// The piece also has what is behind its back and beyond its front, where those two cross.
const EITHER_WAY = 16u;
const DISC = 32u;
const EDGE = 64u;
// The edge comes into the row from above, so it changes the winding number of the tiles to its right.
const FROM_ABOVE = 128u;

const NO_COLUMN = 65536.0;
const OPAQUE = 65535.0;

// A column has a word of marks for each 32 entries: those that touch it. With fills it has a second, of
// edges to its left that come from above. Of those, a shape's opposite edges cancel.
const MARK_WORDS = 1u + u32(HAS_FILLS);

@group(0) @binding(0) var<uniform> run: PaintStep;
@group(0) @binding(1) var<uniform> frame: Frame;
@group(0) @binding(2) var<storage, read_write> plan: PaintPlan;

fn marks_index(column: u32, word: u32) -> u32 {
    return (column * (frame.room / 32u) + word) * MARK_WORDS;
}
