//! Draws curves off screen, with multisampling. Nothing is read back but the picture.
//!
//! ```text
//! cargo run --release --example render_curves -- OUT.png              10,000 stroked curves
//! cargo run --release --example render_curves -- OUT.png families     the splines side by side
//! cargo run --release --example render_curves -- OUT.png DRAWING.svg  solid fills and strokes
//! ```

mod canvas;
#[path = "../common/device.rs"]
mod device;
mod scenes;
#[path = "../../src/files/drawings/svg/subpaths.rs"]
mod subpaths;
mod svg;

use respline::{Affine, Backend, Curve, Engine, Error};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn run(output: &str, scene: Option<&str>) -> Result<()> {
    // A renderer would pass its own device to `Gpu::new`.
    let engine = Engine::new(Backend::Gpu)?;
    let gpu = engine.gpu().ok_or("there is no GPU")?;
    let picture = match scene {
        None => scenes::draw(gpu, scenes::flow()?),
        Some("families") => scenes::draw(gpu, scenes::families()?),
        Some(path) => svg::draw(gpu, &std::fs::read(path)?),
    }?;
    picture.save(output)?;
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
