// What the flattening shares with the passes that measure.

@group(0) @binding(0) var<uniform> run: PaintStep;
@group(0) @binding(1) var<uniform> frame: Frame;
// For each shape, the spans before it; and for each of those, the vertices before it.
@group(0) @binding(3) var<storage, read_write> span_offsets: array<u32>;
@group(0) @binding(4) var<storage, read_write> vertex_offsets: array<u32>;
@group(0) @binding(5) var<storage, read_write> vertices: array<u32>;
@group(0) @binding(6) var<storage, read_write> state: PaintState;

// The shape that a span belongs to.
fn shape_of(index: u32) -> u32 {
    var found = 0u;
    for (var bit = firstLeadingBit(frame.shapes) + 1u; bit > 0u; bit--) {
        let later = found + (1u << (bit - 1u));
        if later < frame.shapes && span_offsets[later] <= index {
            found = later;
        }
    }
    return found;
}

// With an item of the distances' sum, it says that a curve starts in it or before it in its block.
const RESTARTS = 0x80000000u;

// Its low and its high word. The first items are the distances at the spans' ends, once they are summed.
fn distance_item(index: u32) -> vec2<u32> {
    return vec2(vertex_offsets[frame.distances + 2u * index], vertex_offsets[frame.distances + 2u * index + 1u]);
}

fn distance_after(index: u32) -> vec2<u32> {
    return distance_item(index) & vec2(0xffffffffu, ~RESTARTS);
}
