// Ends the flattening, with what the draw and the tiles need to know of it.

@group(0) @binding(1) var<uniform> frame: Frame;
@group(0) @binding(2) var<storage, read> vertex_offsets: array<u32>;
@group(0) @binding(3) var<storage, read_write> state: PaintState;
@group(0) @binding(4) var<storage, read_write> plan: PaintPlan;

@compute @workgroup_size(1)
fn main() {
    let drawn = min(vertex_offsets[frame.spans], frame.capacity);
    state.drawn = drawn;
    state.index_count = 6u * min(drawn, BATCH_QUADS);
    state.instance_count = (drawn + BATCH_QUADS - 1u) / BATCH_QUADS;
    state.entries = 0u;
    state.left_out = vertex_offsets[frame.spans] - drawn;
    plan.vertices = drawn;
    plan.rounds[0] = Round(0u, frame.tiles.y, 0u, 0u);
}
