// The bindings that the flattening shares with the passes before and after it.

@group(0) @binding(0) var<uniform> run: PaintStep;
@group(0) @binding(1) var<uniform> frame: Frame;
@group(0) @binding(2) var<storage, read> shapes: array<ShapeRecord>;
// For each shape, the spans before it; and for each of those, the vertices before it.
@group(0) @binding(3) var<storage, read_write> span_offsets: array<u32>;
@group(0) @binding(4) var<storage, read_write> vertex_offsets: array<u32>;
@group(0) @binding(5) var<storage, read_write> vertices: array<u32>;
@group(0) @binding(6) var<storage, read_write> state: PaintState;
