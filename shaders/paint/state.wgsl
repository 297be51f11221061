// What the painter's compute shaders find out.

struct PaintState {
    // The indirect draw.
    index_count: u32,
    instance_count: u32,
    first_index: u32,
    base_vertex: u32,
    first_instance: u32,
    // The vertices that the tolerance asks for.
    needed: atomic<u32>,
    // The vertices at any tolerance.
    least: atomic<u32>,
    drawn: u32,
}

// Which of a shader's runs this is.
struct PaintStep {
    number: u32,
}

@group(0) @binding(0) var<uniform> run: PaintStep;
@group(0) @binding(1) var<uniform> frame: Frame;
@group(0) @binding(2) var<storage, read> shapes: array<ShapeRecord>;
// For each shape, the spans before it; and for each of those, the vertices before it.
@group(0) @binding(3) var<storage, read_write> span_offsets: array<u32>;
@group(0) @binding(4) var<storage, read_write> vertex_offsets: array<u32>;
@group(0) @binding(5) var<storage, read_write> vertices: array<u32>;
@group(0) @binding(6) var<storage, read_write> state: PaintState;
