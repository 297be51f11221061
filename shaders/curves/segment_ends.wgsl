// What `stroke.wgsl` must know of the segment that a vertex starts.
struct SegmentEnds {
    // The curve's direction at each end that is a span's end, and 0 at any other.
    leaving: vec2<f32>,
    arriving: vec2<f32>,
    curve: u32,
    // `CLOSED`, and `ENDS_EMPTY_BLOCK`.
    flags: u32,
}
