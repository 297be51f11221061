// Starts a frame: it makes each shape's record, in the order of painting, and leaves its number of spans for the prefix sum.

// What the host uploads of a shape.
struct ShapeSource {
    colour: vec2<u32>,
    // Where the table is that has its record's fields from `radius` to `widths`. Shapes share those.
    style: u32,
    extras: u32,
    first_span: u32,
    spans: u32,
}

@group(0) @binding(1) var<uniform> frame: Frame;
@group(0) @binding(2) var<storage, read_write> shapes: array<ShapeRecord>;
@group(0) @binding(3) var<storage, read_write> span_offsets: array<u32>;
@group(0) @binding(4) var<storage, read_write> state: PaintState;
@group(0) @binding(5) var<storage, read> order: array<u32>;
@group(0) @binding(6) var<storage, read> sources: array<ShapeSource>;
@group(0) @binding(7) var<storage, read> tables: array<u32>;
@group(0) @binding(8) var<storage, read> points: array<u32>;

const GAP = 0xffffffffu;

fn record_of(source: ShapeSource) -> ShapeRecord {
    let at = source.style;
    let sizes = bitcast<vec3<f32>>(vec3(tables[at], tables[at + 1u], tables[at + 2u]));
    let flags = tables[at + 3u];
    var shape = ShapeRecord(source.colour, sizes.x, sizes.y, sizes.z, flags, tables[at + 4u], tables[at + 5u], tables[at + 6u], tables[at + 7u], 0u, 0.0, source.first_span, source.extras, 1.0);
    if has(flags, MEASURED) {
        shape.phase = points[source.extras + EXTRA_PHASE];
        shape.turns = bitcast<f32>(points[source.extras + EXTRA_TURNS]);
        shape.longest = select(1.0, 1e-30, has(flags, MEASURED_ON_DEVICE));
    }
    return shape;
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) grid: vec3<u32>) {
    let index = invocation(id, grid);
    if index < frame.shapes {
        var spans = 0u;
        if order[index] != GAP {
            let source = sources[order[index]];
            shapes[index] = record_of(source);
            spans = source.spans;
        }
        span_offsets[index] = spans;
    }
    if index == 0u {
        atomicStore(&state.needed, 0u);
        atomicStore(&state.least, 0u);
    }
}
