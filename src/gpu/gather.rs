//! Reading at any positions, from main memory to main memory.

use super::Gpu;
use super::passes::{ImageParams, Surface, Upload, WORKGROUP, image_shader, quads, row_bytes};
use super::shader::{Shader, wgsl};
use super::tile_queue::{PassBuffers, TileQueue};
use crate::Result;
use crate::kernel::PiecewiseCubic;
use crate::raster::{Footprint as Filter, Positions, Source, Target, scatter};
use bytemuck::{Pod, Zeroable};

/// `Footprint` in `gather.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct Footprint {
    pub to_kernel: [[f32; 2]; 2],
    pub counted: [i32; 4],
    pub taps: [i32; 2],
    pub per_unit: f32,
    pub middle: i32,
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
    filter: &Filter,
    pieces: &PiecewiseCubic,
    positions: Positions,
    source: &Source,
    mut target: Target,
) -> Result<()> {
    let cubics: Vec<[f32; 4]> = pieces.cubics.iter().map(|cubic| cubic.map(|c| c as f32)).collect();
    let (size, format, blocks) = (
        [source.width, source.height],
        target.format.clone(),
        Filter::blocks(positions, [target.width, target.height]),
    );
    let fixed = size_of_val(cubics.as_slice()) + Upload::overhead(&source.format, &format);
    let most = gpu.slot_bytes().saturating_sub(fixed) / 2 / source.format.pixel_bytes();
    gpu.blocking(|| {
        let mut queue = TileQueue::new(gpu, |outputs: Vec<[u32; 2]>, bytes: &[u8]| {
            scatter(bytes, &outputs, &mut target)
        });
        for patch in blocks.flat_map(|block| filter.patches(positions, &block, size, most)) {
            let ([width, height], count, [x, y]) =
                (patch.rect.size(), patch.points.len(), filter.counted(&patch, size));
            queue.reserve(
                fixed + row_bytes(width, &source.format) * height + 16 * count,
                row_bytes(count, &format),
            )?;
            let from = queue.input(std::slice::from_ref(source), &patch.rect);
            let to = queue.output([count, 1], &format, [patch.outputs]);
            let footprint = Footprint {
                to_kernel: filter.to_kernel.map(|row| row.map(|x| x as f32)),
                counted: [x.start, y.start, x.end, y.end],
                taps: filter.half().map(|half| 2 * half as i32),
                per_unit: pieces.per_unit as f32,
                middle: pieces.middle as i32,
            };
            let upload = queue.upload();
            let entries = [
                upload.push(&patch.points),
                upload.push::<[u32; 4]>(&bytemuck::cast::<_, [[u32; 4]; 3]>(footprint)),
            ];
            upload.push(&cubics);
            let anti_ringing = [filter.anti_ringing as f32; 2];
            let params = ImageParams {
                size: [count as u32, 1],
                entries,
                anti_ringing,
                walk: cubics.len() as u32 - 1,
                ..ImageParams::default()
            };
            let shader =
                gather_shader(&from, &to, filter.kernel.is_radial(), filter.anti_ringing > 0.0);
            let dispatch = gpu.folded(
                &shader,
                upload.push_params(params, &from, &to),
                quads(count, &format).div_ceil(WORKGROUP),
            )?;
            queue.dispatches.push((dispatch, PassBuffers::Direct));
        }
        queue.finish()
    })
}
