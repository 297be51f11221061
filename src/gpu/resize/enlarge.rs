//! The variants of the shader that filters both axes in one pass.

use crate::gpu::images::passes::{Surface, image_shader};
use crate::gpu::shader::{Shader, wgsl};
use crate::kernel::WeightTable;
use crate::raster::{Format, Separable};

/// Tables are padded to one of these numbers of taps, so that images of any sizes share a few
/// pipelines. More would not fit in the registers, and a reduction would refill them too often.
const TAP_COUNTS: [usize; 6] = [1, 2, 4, 6, 8, 12];
/// The most taps where plain rows are filtered each on its own, as a signal's are.
pub(in crate::gpu) const MOST_TAPS_ACROSS: usize = 24;

/// Anti-ringing takes registers of its own.
pub(in crate::gpu) fn tap_counts(anti_ringing: bool) -> impl Iterator<Item = usize> {
    TAP_COUNTS.into_iter().filter(move |count| !anti_ringing || *count <= 8)
}

/// The constants of `enlarge.wgsl`.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::gpu) struct EnlargeConstants {
    pub taps: [usize; 2],
    pub columns: usize,
}

impl EnlargeConstants {
    /// None if the job needs two passes.
    pub fn new(plan: &Separable, from: &Format) -> Option<Self> {
        let pulls_across = plan.x.anti_ringing > 0.0;
        let pulls_to_many =
            pulls_across && plan.x.entries.iter().any(|entry| entry.nearest().len() > 2);
        // The one pass filters across first, which only anti-ringing could tell, and keeps two nearest samples.
        if plan.vertical_first && (pulls_across || plan.y.anti_ringing > 0.0) || pulls_to_many {
            return None;
        }
        let (across, down) = (plan.x.widest(), plan.y.widest());
        let taps = if down == 1 && from.is_plain() && !pulls_across {
            (across <= MOST_TAPS_ACROSS).then_some([across, 1])?
        } else {
            let count = tap_counts(pulls_across || plan.y.anti_ringing > 0.0)
                .find(|count| *count >= across.max(down))?;
            let has_room = |table: &WeightTable| table.reach(0..table.len()).count() >= count;
            (has_room(&plan.x) && has_room(&plan.y)).then_some([count; 2])?
        };
        let padded = plan.x.padded(taps[0]).entries;
        let is_dense = padded.windows(2).all(|pair| matches!(pair[1].first - pair[0].first, 0 | 1));
        let columns = if is_dense { Self::most_columns(from.channels, taps) } else { 1 };
        Some(Self { taps, columns })
    }

    /// Two columns share their loads, where a quad is one pixel and both fit in the registers.
    pub fn most_columns(channels: usize, taps: [usize; 2]) -> usize {
        if channels == 4 && taps[0].max(taps[1]) <= 8 { 2 } else { 1 }
    }

    pub fn shader(self, from: &Surface, to: &Surface, anti_ringing: bool) -> Shader {
        image_shader("enlarge", &[wgsl!("resize/table"), wgsl!("resize/enlarge")], from, to)
            .number("COLUMNS", self.columns)
            .number("TAPS_X", self.taps[0])
            .number("TAPS_Y", self.taps[1])
            .constant("ANTI_RINGING", anti_ringing)
    }
}

/// The vertical table as the shader reads it: a row's weights lie with its entry.
pub(in crate::gpu) fn records(table: &WeightTable) -> Vec<[u32; 4]> {
    let mut words = Vec::new();
    for entry in &table.entries {
        words.extend([entry.first as u32, entry.nearest]);
        words.extend(table.weights(entry).iter().map(|weight| weight.to_bits()));
        words.resize(words.len().next_multiple_of(4), 0);
    }
    words.as_chunks().0.to_vec()
}
