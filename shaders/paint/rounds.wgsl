// Plans the rounds, once the entries of each row of tiles are counted.

@group(0) @binding(0) var<uniform> run: PaintStep;
@group(0) @binding(1) var<uniform> frame: Frame;
@group(0) @binding(2) var<storage, read_write> plan: PaintPlan;
@group(0) @binding(3) var<storage, read> cursors: array<u32>;
@group(0) @binding(4) var<storage, read_write> state: PaintState;

fn entries_before(row: u32) -> u32 {
    return cursors[row * frame.batches];
}

// Shares out the rows among `run.number` rounds. Each takes as many as it has room for, but at least
// one, and the last takes the rest.
@compute @workgroup_size(1)
fn main() {
    var row = 0u;
    plan.row_starts[0] = 0u;
    plan.unfinished = 0u;
    for (var number = 1u; number <= run.number; number++) {
        let first_row = row;
        let first = entries_before(row);
        var end = first;
        while row < frame.tiles.y {
            let next = entries_before(row + 1u);
            if next - first > frame.room && row > first_row && number < run.number {
                break;
            }
            end = next;
            row++;
            plan.row_starts[row] = end;
        }
        let kept = min(end - first, frame.room);
        plan.rounds[number] = Round(first_row, row, first, first + kept);
        state.left_out += end - first - kept;
    }
    state.entries = entries_before(frame.tiles.y);
}

// After the last round.
@compute @workgroup_size(1)
fn report() {
    state.left_out += plan.unfinished;
}
