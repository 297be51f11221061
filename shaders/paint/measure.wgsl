// The distance along its curve at the end of each span, for the shapes that the host does not measure.
//
// Each span's length becomes a 64-bit integer, so that the sum is exact. That sum restarts with each curve. It goes
// up four levels in blocks, and then each block takes in the total of those before it.

const BLOCK = 64u;

fn put_item(index: u32, item: vec2<u32>) {
    vertex_offsets[frame.distances + 2u * index] = item.x;
    vertex_offsets[frame.distances + 2u * index + 1u] = item.y;
}

// An item, with those before it.
fn joined(before: vec2<u32>, item: vec2<u32>) -> vec2<u32> {
    let low = before.x + item.x;
    return select(vec2(low, before.y + item.y + u32(low < item.x)), item, has(item.y, RESTARTS));
}

// The first item of the level that this run is for, and the first of the next.
fn level_items() -> vec2<u32> {
    var items = vec2(0u, frame.spans);
    for (var level = 0u; level < run.number; level++) {
        items = vec2(items.y, items.y + (items.y - items.x + BLOCK - 1u) / BLOCK);
    }
    return items;
}

@compute @workgroup_size(64)
fn lengths(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) grid: vec3<u32>) {
    let index = invocation(id, grid);
    if index >= frame.spans {
        return;
    }
    _ = load_span(index);
    var item = vec2(0u, RESTARTS);
    if has(shape.flags, MEASURED_ON_DEVICE) && (span.info & DEGREE) != 0u {
        let unit = span_unit();
        let size = part_length(legs_of(whole_span(unit), unit));
        let wide = to_wide(vec3(size), vec3(bitcast<i32>(points[shape.extras + EXTRA_POWER]) - 60 - sides_unit(unit)));
        item = vec2(wide.low.x, wide.high.x | select(0u, RESTARTS, has(span.info, OPENS | STARTS_LOOP)));
    }
    put_item(index, item);
}

@compute @workgroup_size(64)
fn sum_blocks(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) grid: vec3<u32>) {
    let block = invocation(id, grid);
    let items = level_items();
    let first = items.x + block * BLOCK;
    if first >= items.y {
        return;
    }
    var sum = vec2(0u);
    for (var index = first; index < min(first + BLOCK, items.y); index++) {
        sum = joined(sum, distance_item(index));
        put_item(index, sum);
    }
    put_item(items.y + block, sum);
}

@compute @workgroup_size(64)
fn add_totals(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) grid: vec3<u32>) {
    let index = invocation(id, grid);
    let items = level_items();
    if index >= BLOCK && items.x + index < items.y {
        put_item(items.x + index, joined(distance_item(items.y + index / BLOCK - 1u), distance_item(items.x + index)));
    }
}
