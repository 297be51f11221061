// An exclusive prefix sum, in place.
//
// `sum_blocks` scans each block and leaves its total in the level above; once that is scanned,
// `add_totals` adds it back. No workgroup waits for another. Sums stop at the largest u32.

struct ScanLevel {
    start: u32,
    // The counts. The word after them gets their total.
    count: u32,
    // Where the level above starts.
    above: u32,
}

@group(0) @binding(0) var<uniform> level: ScanLevel;
@group(0) @binding(1) var<storage, read_write> data: array<u32>;

const THREADS = 64u;
// Counts that each invocation sums alone.
const EACH = 16u;

var<workgroup> sums: array<u32, THREADS>;

fn add(a: u32, b: u32) -> u32 {
    return a + min(b, ~a);
}

@compute @workgroup_size(THREADS)
fn sum_blocks(@builtin(workgroup_id) group: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>, @builtin(local_invocation_index) thread: u32) {
    let block = group.y * groups.x + group.x;
    let first = (block * THREADS + thread) * EACH;
    var before: array<u32, EACH>;
    var own = 0u;
    for (var i = 0u; i < EACH; i++) {
        before[i] = own;
        if first + i < level.count {
            own = add(own, data[level.start + first + i]);
        }
    }
    sums[thread] = own;
    workgroupBarrier();
    // With so few, summing them again in each invocation costs less than more barriers would.
    var earlier = 0u;
    for (var i = 0u; i < thread; i++) {
        earlier = add(earlier, sums[i]);
    }
    for (var i = 0u; i < EACH; i++) {
        if first + i <= level.count {
            data[level.start + first + i] = add(earlier, before[i]);
        }
    }
    if thread == THREADS - 1u && block * THREADS * EACH <= level.count {
        data[level.above + block] = add(earlier, own);
    }
}

@compute @workgroup_size(THREADS)
fn add_totals(@builtin(workgroup_id) group: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>, @builtin(local_invocation_index) thread: u32) {
    let block = group.y * groups.x + group.x;
    for (var i = 0u; i < EACH; i++) {
        let index = (block * EACH + i) * THREADS + thread;
        if index <= level.count {
            data[level.start + index] = add(data[level.start + index], data[level.above + block]);
        }
    }
}
