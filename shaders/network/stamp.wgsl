// Ends a submission with its number. A driver that drops the work may not say so, but then this is missing.

struct StampParams {
    word: u32,
    number: u32,
}

@group(0) @binding(0) var<uniform> params: StampParams;
@group(0) @binding(1) var<storage, read_write> destination: array<u32>;

@compute @workgroup_size(1)
fn main() {
    destination[params.word] = params.number;
}
