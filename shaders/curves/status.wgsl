// What `GpuCurves::read_status` reads. The first five are the arguments of an indexed draw.
struct Status {
    index_count: u32,
    instance_count: u32,
    first_index: u32,
    base_vertex: u32,
    first_instance: u32,
    vertices: u32,
    // As a float's bits, which order as the floats do. 0 if the tolerance was kept.
    smallest_tolerance: atomic<u32>,
    triangles: u32,
    // The arguments of a stroke's draw with no indices.
    stroke_vertex_count: u32,
    stroke_instance_count: u32,
    stroke_first_vertex: u32,
    stroke_first_instance: u32,
}
