//! Paints curves off screen, and saves the picture.
//!
//! ```text
//! cargo run --release --example render_curves -- OUT.png              10,000 stroked curves
//! cargo run --release --example render_curves -- OUT.png families     the splines side by side
//! cargo run --release --example render_curves -- OUT.png DRAWING.svg  solid fills and strokes
//! ```

#[path = "../common/device.rs"]
mod device;
mod scenes;
mod subpaths;
mod svg;
#[cfg(test)]
mod tests;

use respline::image::RgbaImage;
use respline::{Affine, Backend, Colour, Engine, Gpu, Scene, View, wgpu};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// A scene, and the size in pixels that it is meant for.
type Picture = (Scene, [u32; 2]);

fn paint(gpu: &Gpu, (scene, size): &Picture) -> Result<RgbaImage> {
    let format = wgpu::TextureFormat::Rgba8Unorm;
    let mut painter = gpu.painter(format)?;
    let texture = device::attachment(gpu, format, *size, 1);
    let (view, target) =
        (View::new(*size, Affine::IDENTITY), texture.create_view(&Default::default()));
    // A first frame may be short of room. The second then has what the device counted.
    for _ in 0..2 {
        let mut encoder = gpu.device().create_command_encoder(&Default::default());
        painter.prepare(&mut encoder, scene, &view)?;
        painter.draw_into(&mut encoder, &target, Some(Colour::WHITE))?;
        gpu.queue().submit([encoder.finish()]);
        gpu.device().poll(wgpu::PollType::wait_indefinitely())?;
        if !painter.statistics().was_coarse() {
            break;
        }
    }
    if painter.statistics().was_cut() {
        return Err("the scene needs more room than this device has".into());
    }
    let pixels = device::read_texture(gpu, &texture);
    Ok(RgbaImage::from_raw(size[0], size[1], pixels).ok_or("the picture is short")?)
}

fn run(output: &str, scene: Option<&str>) -> Result<()> {
    // A renderer would pass its own device to `Gpu::new`.
    let engine = Engine::new(Backend::Gpu)?;
    let gpu = engine.gpu().ok_or("there is no GPU")?;
    let picture = match scene {
        None => scenes::flow()?,
        Some("families") => scenes::families()?,
        Some(path) => {
            let (picture, warnings) = svg::read(&std::fs::read(path)?)?;
            warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
            picture
        }
    };
    paint(gpu, &picture)?.save(output)?;
    println!("drew {output} on {engine}");
    Ok(())
}

fn main() -> std::process::ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let result = match arguments.as_slice() {
        [output] => run(output, None),
        [output, scene] => run(output, Some(scene)),
        _ => Err("usage: render_curves OUT.png [families | DRAWING.svg]".into()),
    };
    result.map_err(|error| eprintln!("{error}")).map_or(1, |()| 0).into()
}
