// Stroking polylines, with an invocation for each of their vertices. `curve/stroke/sweep.rs` is its twin.
//
// It runs twice: to count, and after the prefix sum to write. One pipeline does both. A compiler may
// still round them differently, so the second run writes exactly as many vertices as the first counted.

@group(0) @binding(2) var<storage, read> segment_ends: array<SegmentEnds>;
@group(0) @binding(3) var<storage, read> curve_offsets: array<u32>;
@group(0) @binding(4) var<storage, read> pens: array<Pen>;
// Each invocation's number of mesh vertices, which the prefix sum turns into its first one.
@group(0) @binding(5) var<storage, read_write> offsets: array<u32>;
@group(0) @binding(8) var<storage, read_write> status: Status;

struct Segment {
    exists: bool,
    arm: Arm,
    // The curve's direction at each end, as far as it is known, and whether a span ends there.
    leaving: vec2<f32>,
    arriving: vec2<f32>,
    starts_span: bool,
    ends_span: bool,
}

fn segment_at(index: u32) -> Segment {
    let scaled = scaled_segment(index);
    let arm = Arm(normalize(scaled), length(scaled) * params.tolerance, 0.0);
    let ends = segment_ends[index];
    let starts_span = any(ends.leaving != vec2(0.0));
    let ends_span = any(ends.arriving != vec2(0.0));
    let leaving = select(arm.direction, ends.leaving, starts_span);
    let arriving = select(arm.direction, ends.arriving, ends_span);
    return Segment(has_length(index), arm, leaving, arriving, starts_span, ends_span);
}

// The vertex at the end of the last segment with a length between two vertices, or else `first`.
fn end_of_last_segment(first: u32, last: u32) -> u32 {
    var vertex = last;
    while vertex > first && !has_length(vertex - 1u) {
        let is_block_empty = (segment_ends[vertex - 1u].flags & ENDS_EMPTY_BLOCK) != 0u;
        vertex -= select(1u, min(BLOCK, vertex - first), is_block_empty);
    }
    return vertex;
}

// The nearest segment with a length before a vertex, in the polyline from `first` to `last`.
fn segment_before(index: u32, first: u32, last: u32, wraps: bool) -> Segment {
    var vertex = end_of_last_segment(first, index);
    if vertex == first && wraps {
        vertex = end_of_last_segment(first, last);
    }
    if vertex == first {
        return Segment();
    }
    return segment_at(vertex - 1u);
}

fn stroke(index: u32) {
    strip.curve = segment_ends[index].curve;
    pen = pens[min(strip.curve, params.pens - 1u)];
    centre = vertices[index];
    strip.point = centre;
    let first = curve_offsets[strip.curve];
    let last = curve_offsets[strip.curve + 1u] - 1u;
    let is_closed = (segment_ends[index].flags & CLOSED) != 0u;
    let is_last = index == last;
    var own = Segment();
    if !is_last {
        own = segment_at(index);
        if !own.exists || pen.radius == 0.0 {
            return;
        }
    }
    var before = segment_before(index, first, last, is_closed);
    if is_last && (pen.radius == 0.0 || select(pen.flags == 0u, is_closed, before.exists)) {
        // Nothing is drawn here, but each curve must have two vertices more than triangles.
        put_point(LEFT, centre);
        put_point(RIGHT, centre);
        return;
    }
    if !before.exists {
        if is_last {
            // A point is drawn by its caps.
            own.arm = of_no_length(vec2(1.0, 0.0));
            own.leaving = own.arm.direction;
            before.arm = own.arm;
            before.arriving = own.leaving;
        }
        start(own.leaving, own.arm);
    }
    if is_last {
        end(before.arm, before.arriving);
        return;
    }
    if before.exists {
        if (before.ends_span || own.starts_span) && dot(before.arriving, own.leaving) < pen.rounded {
            join(before.arm, before.arriving, own.leaving, own.arm);
        } else {
            bend(before.arm, own.arm);
        }
    }
}

// Completes a piece that is written, and leads it to the next.
fn finish_piece(index: u32) {
    fill_room();
    let first = curve_offsets[strip.curve];
    let last = curve_offsets[strip.curve + 1u] - 1u;
    let next = strip.first + strip.count;
    if index != last && strip.count > 0u {
        bridge_to(select(next, offsets[first], (segment_ends[index].flags & CLOSED) != 0u && next == offsets[last]));
    }
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>) {
    let index = invocation(id, groups);
    if index >= params.capacity {
        return;
    }
    // With too many vertices for their buffer, there is nothing whole to stroke.
    let total = curve_offsets[params.curves];
    let is_whole = total <= params.capacity;
    var triangles = 0u;
    strip.room = 0xffffffffu;
    if params.writing == 1u && is_whole {
        triangles = offsets[params.capacity] - 2u * params.curves;
        strip.is_written = triangles <= params.triangles;
        strip.first = offsets[index];
        strip.room = offsets[index + 1u] - strip.first;
    }
    if is_whole && index < total && (params.writing == 0u || strip.is_written) {
        stroke(index);
        if strip.is_written {
            finish_piece(index);
        }
    }
    if params.writing == 0u {
        offsets[index] = strip.count;
    } else if index == 0u {
        status.triangles = triangles;
        status.index_count = select(0u, 3u * triangles, strip.is_written);
        status.stroke_vertex_count = status.index_count;
        status.stroke_instance_count = 1u;
    }
}
