//! Filling buffers and textures, running recorded work and reading it back, also in a browser.

use super::compatibility::{flat_texture, submit};
use super::device::lost;
use super::waiting::CAN_WAIT;
use super::{Gpu, GpuImage};
use crate::Result;
use futures_channel::oneshot;
use std::time::Duration;
use web_time::Instant;
use wgpu::{Buffer, BufferUsages, CommandEncoder, Texture, TextureFormat, TextureUsages};

/// Records some work.
pub(crate) type Recorder<'a> = &'a mut dyn FnMut(&mut CommandEncoder) -> Result<()>;

/// Data on the device.
#[derive(Clone)]
pub(crate) enum Resident {
    Buffer(Buffer),
    /// One mip level.
    Texture(Texture, u32),
}

/// An image on the device. In a buffer, its rows are whole words with no gap between them.
pub(crate) struct DeviceImage {
    pub data: Resident,
    format: TextureFormat,
    size: [u32; 2],
}

fn row_bytes(format: TextureFormat, width: u32) -> u32 {
    width * format.block_copy_size(None).unwrap_or(0)
}

impl DeviceImage {
    pub fn in_buffer(gpu: &Gpu, format: TextureFormat, size: [u32; 2]) -> Result<Self> {
        let bytes = row_bytes(format, size[0]) as usize * size[1] as usize;
        let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST;
        Ok(Self { data: Resident::Buffer(gpu.buffer("image", bytes, usage)?), format, size })
    }

    pub fn level(texture: &Texture, level: u32) -> Self {
        let size = GpuImage::subresource(texture, level, 0).size;
        Self { data: Resident::Texture(texture.clone(), level), format: texture.format(), size }
    }

    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    pub fn image(&self) -> GpuImage<'_> {
        let [width, height] = self.size;
        match &self.data {
            Resident::Buffer(buffer) => {
                let stride = row_bytes(self.format, width);
                GpuImage::buffer(buffer.slice(..), self.format, width, height, stride)
            }
            Resident::Texture(texture, level) => GpuImage::subresource(texture, *level, 0),
        }
    }

    pub fn upload(&self, gpu: &Gpu, pixels: &[u8]) -> Result<()> {
        gpu.scoped(|| match &self.data {
            Resident::Buffer(buffer) => gpu.upload(buffer, pixels),
            Resident::Texture(texture, level) => {
                let (place, size) = whole_level(texture, *level);
                let layout = layout(row_bytes(self.format, size.width));
                gpu.queue.write_texture(place, pixels, layout, size);
                Ok(())
            }
        })
    }
}

fn whole_level(
    texture: &Texture,
    mip_level: u32,
) -> (wgpu::TexelCopyTextureInfo<'_>, wgpu::Extent3d) {
    let size = texture.size().mip_level_size(mip_level, texture.dimension());
    (wgpu::TexelCopyTextureInfo { mip_level, ..texture.as_image_copy() }, size)
}

fn layout(stride: u32) -> wgpu::TexelCopyBufferLayout {
    wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(stride), rows_per_image: None }
}

/// A mappable buffer for one [`Resident`].
pub(crate) struct Download {
    from: Resident,
    staging: Buffer,
    /// The bytes of a row, those from one row to the next in `staging`, and the rows. A buffer is one row.
    row: usize,
    stride: usize,
    rows: usize,
}

impl Download {
    pub fn new(gpu: &Gpu, from: Resident) -> Result<Self> {
        let (row, rows) = match &from {
            Resident::Buffer(buffer) => (buffer.size() as usize, 1),
            Resident::Texture(texture, level) => {
                let size = whole_level(texture, *level).1;
                (row_bytes(texture.format(), size.width) as usize, size.height as usize)
            }
        };
        let stride = row.next_multiple_of(256);
        let usage = BufferUsages::MAP_READ | BufferUsages::COPY_DST;
        Ok(Self {
            from,
            staging: gpu.buffer("read-back", stride * rows, usage)?,
            row,
            stride,
            rows,
        })
    }

    fn record(&self, encoder: &mut CommandEncoder) {
        match &self.from {
            Resident::Buffer(buffer) => {
                encoder.copy_buffer_to_buffer(buffer, 0, &self.staging, 0, None)
            }
            Resident::Texture(texture, level) => {
                let (place, size) = whole_level(texture, *level);
                let to = wgpu::TexelCopyBufferInfo {
                    buffer: &self.staging,
                    layout: layout(self.stride as u32),
                };
                encoder.copy_texture_to_buffer(place, to, size);
            }
        }
    }

    /// Once it is mapped.
    fn take(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(self.row * self.rows);
        for line in self.staging.get_mapped_range(..).map_err(|_| lost())?.chunks(self.stride) {
            bytes.extend_from_slice(&line[..self.row]);
        }
        self.staging.unmap();
        Ok(bytes)
    }
}

impl Gpu {
    /// A 2-D texture. Unless it holds depths, it can be read by shaders, and copied to and from.
    pub(crate) fn texture(
        &self,
        format: TextureFormat,
        size: [u32; 2],
        mip_level_count: u32,
        mut usage: TextureUsages,
    ) -> Result<Texture> {
        if format.has_color_aspect() {
            usage |=
                TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_SRC | TextureUsages::COPY_DST;
        }
        let flat = flat_texture("respline image", format, size, usage);
        self.scoped(|| {
            Ok(self.device.create_texture(&wgpu::TextureDescriptor { mip_level_count, ..flat }))
        })
    }

    /// Submits some work, and gives the time from then until the device has run it.
    pub(crate) async fn run(&self, record: Recorder<'_>) -> Result<Duration> {
        let commands = self.scoped(|| {
            let mut encoder = self.encoder();
            record(&mut encoder).map(|()| encoder.finish())
        })?;
        let start = Instant::now();
        let submission = self.scoped(|| Ok(submit(&self.queue, commands)))?;
        if CAN_WAIT {
            self.wait_for(&submission.ok_or_else(lost)?)?;
        } else {
            let (sender, done) = oneshot::channel();
            self.queue.on_submitted_work_done(move || sender.send(()).unwrap_or(()));
            done.await.map_err(|_| lost())?;
        }
        let time = start.elapsed();
        self.take_error().await.map(|()| time)
    }

    /// Runs some work, and gives the bytes that each download then finds.
    pub(crate) async fn run_and_read(
        &self,
        record: Recorder<'_>,
        downloads: &[Download],
    ) -> Result<Vec<Vec<u8>>> {
        let mut answers = Vec::new();
        let record_and_copy = &mut |encoder: &mut CommandEncoder| {
            record(encoder)?;
            for download in downloads {
                download.record(encoder);
                let (sender, answer) = oneshot::channel();
                encoder.map_buffer_on_submit(
                    &download.staging,
                    wgpu::MapMode::Read,
                    ..,
                    |result| drop(sender.send(result)),
                );
                answers.push(answer);
            }
            Ok(())
        };
        self.run(record_and_copy).await?;
        let mut contents = Vec::new();
        for (download, mut answer) in downloads.iter().zip(answers) {
            // Outside a browser the wait has given the answer, unless none will ever come.
            let mapped =
                if CAN_WAIT { answer.try_recv().ok().flatten() } else { answer.await.ok() };
            mapped.and_then(Result::ok).ok_or_else(lost)?;
            contents.push(download.take()?);
        }
        Ok(contents)
    }
}
