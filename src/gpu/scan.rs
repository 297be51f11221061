//! The host's side of the prefix sum.

use crate::Result;
use crate::gpu::Gpu;
use crate::gpu::shader::{Binding, Dispatch, PARAMS_BYTES, Shader, wgsl};
use bytemuck::{Pod, Zeroable};

/// Counts in a workgroup's block.
const BLOCK: usize = 1024;
/// Enough for any buffer.
pub(super) const MOST_LEVELS: usize = 4;
pub(super) const BINDINGS: [Binding; 2] = [Binding::Params, Binding::Write];

/// `ScanLevel` in `scan.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct ScanLevel {
    pub start: u32,
    pub count: u32,
    pub above: u32,
}

impl ScanLevel {
    /// The word after the counts is scanned too.
    fn blocks(&self) -> usize {
        self.count as usize / BLOCK + 1
    }
}

pub(super) fn shaders() -> [Shader; 2] {
    ["sum_blocks", "add_totals"]
        .map(|entry| Shader::new("scan", &[wgsl!("scan")], &BINDINGS).entry(entry))
}

/// A scan of the counts at the start of a buffer. The levels above follow them there.
pub(super) struct Scan {
    pub levels: Vec<ScanLevel>,
}

impl Scan {
    pub fn new(count: usize) -> Self {
        let first = ScanLevel { start: 0, count: count as u32, above: count as u32 + 1 };
        let above = |level: &ScanLevel| {
            let count = level.blocks() as u32;
            (count > 1).then_some(ScanLevel {
                start: level.above,
                count,
                above: level.above + count + 1,
            })
        };
        Self { levels: std::iter::successors(Some(first), above).collect() }
    }

    pub fn bytes(&self) -> usize {
        self.levels.last().map_or(0, |top| 4 * (top.above as usize + 1))
    }

    /// The dispatches, with the levels' parameters in the blocks from `first_block` on.
    pub fn dispatches(&self, gpu: &Gpu, first_block: usize) -> Result<Vec<Dispatch>> {
        let [up, down] = shaders();
        let order = (0..self.levels.len())
            .map(|i| (&up, i))
            .chain((0..self.levels.len() - 1).rev().map(|i| (&down, i)));
        order
            .map(|(shader, i)| {
                gpu.folded(shader, (first_block + i) * PARAMS_BYTES, self.levels[i].blocks())
            })
            .collect()
    }
}
