//! Upscales a folder of images: `cargo run --release --example upscale -- INPUT OUTPUT FACTOR`.

use respline::files::{Batch, Event};
use respline::{Backend, Engine, Model, Resize};
use std::ops::ControlFlow;
use std::process::ExitCode;

fn main() -> Result<ExitCode, Box<dyn std::error::Error>> {
    let arguments: Vec<std::ffi::OsString> = std::env::args_os().skip(1).collect();
    let [input, output, factor] = arguments.as_slice() else {
        eprintln!("usage: upscale INPUT OUTPUT FACTOR");
        return Ok(ExitCode::from(2));
    };
    let engine = Engine::new(Backend::Auto)?;
    let resize = Resize::scale(factor.to_string_lossy().parse()?).model(Model::Auto);
    let batch = Batch::new([input], output, resize);
    let summary = batch.run(&engine, |event| {
        match event {
            Event::Written { output, .. } => println!("{}", output.display()),
            Event::Warning { input, message, .. } => eprintln!("{}: {message}", input.display()),
            Event::Failed { error, .. } => eprintln!("{error}"),
            _ => {}
        }
        ControlFlow::Continue(())
    })?;
    println!("{} upscaled on {engine}, {} failed", summary.written, summary.failed);
    Ok(ExitCode::from(u8::from(summary.failed > 0)))
}
