//! A kept scene's frames by Vello, on a device of its own wgpu's.

use crate::scenes::{Mark, SIZE, Shape, view};
use vello::kurbo::Affine;
use vello::peniko::{Color, Fill};
use vello::{AaConfig, RenderParams, Renderer, Scene, wgpu};

const EXTENT: wgpu::Extent3d =
    wgpu::Extent3d { width: SIZE[0], height: SIZE[1], depth_or_array_layers: 1 };

pub struct WithVello {
    device: wgpu::Device,
    queue: wgpu::Queue,
    renderer: Renderer,
    target: wgpu::Texture,
    kept: Scene,
    /// The kept scene under a frame's view.
    moved: Scene,
}

impl WithVello {
    /// On the adapter with this name, on this backend.
    pub fn new(name: &str, backend: &str) -> Self {
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
        let is_same = |adapter: &wgpu::Adapter| {
            adapter.get_info().name == name && adapter.get_info().backend.to_str() == backend
        };
        let adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
        let adapter = adapters.into_iter().find(is_same).expect("Vello finds the adapter");
        let descriptor = wgpu::DeviceDescriptor {
            required_features: adapter.features() & wgpu::Features::CLEAR_TEXTURE,
            required_limits: adapter.limits(),
            ..Default::default()
        };
        let (device, queue) =
            pollster::block_on(adapter.request_device(&descriptor)).expect("the adapter opens");
        let target = device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: EXTENT,
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: wgpu::TextureFormat::Rgba8Unorm,
            usage: wgpu::TextureUsages::STORAGE_BINDING | wgpu::TextureUsages::COPY_SRC,
            view_formats: &[],
        });
        let renderer = Renderer::new(&device, Default::default()).expect("Vello starts");
        Self { device, queue, renderer, target, kept: Scene::new(), moved: Scene::new() }
    }

    pub fn keep(&mut self, shapes: &[Shape]) {
        self.kept.reset();
        for Shape { path, mark, colour: [red, green, blue, alpha] } in shapes {
            let (colour, map) = (Color::from_rgba8(*red, *green, *blue, *alpha), Affine::IDENTITY);
            match mark {
                Mark::Stroke(pen) => self.kept.stroke(pen, map, colour, None, path),
                Mark::NonZero => self.kept.fill(Fill::NonZero, map, colour, None, path),
                Mark::EvenOdd => self.kept.fill(Fill::EvenOdd, map, colour, None, path),
            }
        }
    }

    pub fn paint(&mut self, frame: u32, antialiasing_method: AaConfig) {
        self.moved.reset();
        self.moved.append(&self.kept, Some(view(frame)));
        let [width, height] = SIZE;
        let params = RenderParams { base_color: Color::WHITE, width, height, antialiasing_method };
        let target = self.target.create_view(&Default::default());
        (self.renderer.render_to_texture(&self.device, &self.queue, &self.moved, &target, &params))
            .expect("Vello paints");
        self.wait();
    }

    fn wait(&self) {
        self.device.poll(wgpu::PollType::wait_indefinitely()).expect("the device works");
    }

    pub fn pixels(&self) -> Vec<u8> {
        let buffer = &self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: u64::from(4 * SIZE[0] * SIZE[1]),
            usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
            mapped_at_creation: false,
        });
        let layout =
            wgpu::TexelCopyBufferLayout { bytes_per_row: Some(4 * SIZE[0]), ..Default::default() };
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let destination = wgpu::TexelCopyBufferInfo { buffer, layout };
        encoder.copy_texture_to_buffer(self.target.as_image_copy(), destination, EXTENT);
        self.queue.submit([encoder.finish()]);
        buffer.map_async(wgpu::MapMode::Read, .., |mapped| mapped.expect("the buffer maps"));
        self.wait();
        buffer.get_mapped_range(..).expect("the buffer is mapped").to_vec()
    }
}
