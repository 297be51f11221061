//! Reading at any positions, from main memory to main memory.

use super::Gpu;
use super::binder::Pass;
use super::passes::{ImageParams, Surface, WORKGROUP, between, image_shader, quads, row_bytes};
use super::shader::{Shader, wgsl};
use super::tile_queue::TileQueue;
use super::upload::Upload;
use crate::Result;
use crate::kernel::PiecewiseCubic;
use crate::raster::{Footprint, Positions, Source, Target, scatter};
use bytemuck::{Pod, Zeroable};

/// `GatherParams` in `gather.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct GatherParams {
    pub to_kernel: [[f32; 2]; 2],
    pub counted_first: [i32; 2],
    pub counted_end: [i32; 2],
    pub taps: [i32; 2],
    pub points: u32,
    pub pieces: u32,
    pub pieces_per_unit: f32,
    pub middle_piece: i32,
    pub last_piece: u32,
    pub anti_ringing: f32,
}

pub(super) fn gather_shader(
    from: &Surface,
    to: &Surface,
    radial: bool,
    anti_ringing: bool,
) -> Shader {
    image_shader("gather", &[wgsl!("gather")], from, to)
        .constant("RADIAL", radial)
        .constant("ANTI_RINGING", anti_ringing)
}

pub(crate) fn gather(
    gpu: &Gpu,
    footprint: &Footprint,
    pieces: &PiecewiseCubic,
    positions: Positions,
    source: &Source,
    target: &mut Target,
) -> Result<()> {
    let cubics: Vec<[f32; 4]> = pieces.cubics.iter().map(|cubic| cubic.map(|c| c as f32)).collect();
    let size = [source.width, source.height];
    let format = target.format.clone();
    let blocks = Footprint::blocks(positions, [target.width, target.height]);
    let fixed = size_of_val(cubics.as_slice()) + Upload::overhead(&source.format, &format);
    let most = gpu.slot_bytes().saturating_sub(fixed) / 2 / source.format.pixel_bytes();
    gpu.blocking(|| {
        let mut queue = TileQueue::new(gpu, |outputs: Vec<[u32; 2]>, bytes: &[u8]| {
            scatter(bytes, &outputs, target)
        });
        for patch in blocks.flat_map(|block| footprint.patches(positions, &block, size, most)) {
            let [width, height] = patch.rect.size();
            let count = patch.points.len();
            let [x, y] = footprint.counted(&patch, size);
            queue.reserve(
                fixed + row_bytes(width, &source.format) * height + 16 * count,
                row_bytes(count, &format),
            )?;
            let from = queue.input(std::slice::from_ref(source), &patch.rect);
            let to = queue.output([count, 1], &format, [patch.outputs]);
            let upload = queue.upload();
            let stage = GatherParams {
                to_kernel: footprint.to_kernel.map(|row| row.map(|x| x as f32)),
                counted_first: [x.start, y.start],
                counted_end: [x.end, y.end],
                taps: footprint.half().map(|half| 2 * half as i32),
                points: upload.push(&patch.points),
                pieces: upload.push(&cubics),
                pieces_per_unit: pieces.per_unit as f32,
                middle_piece: pieces.middle as i32,
                last_piece: cubics.len() as u32 - 1,
                anti_ringing: footprint.anti_ringing as f32,
            };
            let image = ImageParams { size: [count as u32, 1], ..ImageParams::default() };
            let shader = gather_shader(
                &from,
                &to,
                footprint.kernel.is_radial(),
                footprint.anti_ringing > 0.0,
            );
            let dispatch = gpu.folded(
                &shader,
                upload.push_params(image, stage, &from, &to),
                quads(count, &format).div_ceil(WORKGROUP),
            )?;
            queue.passes.push(Pass::new(&shader, dispatch, between(&from, &to)));
        }
        queue.finish()
    })
}
