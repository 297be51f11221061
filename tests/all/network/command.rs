//! Networks in batches, and on the command line.

use super::samples::{compact, path};
use crate::support::command::Folder;
use crate::support::*;
use respline::files::{Batch, Event};
use respline::*;
use std::ops::ControlFlow;

fn folder() -> Folder {
    let folder = Folder::new();
    folder.image("in.png");
    for name in ["compact-zip.pth", "operators.param", "operators.bin"] {
        folder.write(name, std::fs::read(path(name)).unwrap());
    }
    folder
}

#[test]
fn a_model_from_a_file_has_its_own_scale_unless_a_size_is_given() {
    let folder = folder();
    for (options, size) in [
        ("--model compact-zip.pth", (48, 32)),
        ("--model compact-zip.pth --width 30 --backend gpu --precision half", (30, 20)),
        ("--model operators.param --scale 1 --backend gpu", (24, 16)),
    ] {
        folder
            .run(&format!("resize in.png -o out.png --overwrite --verify {options}"))
            .says(0, &["verified"]);
        assert_eq!(image::image_dimensions(folder.path("out.png")).unwrap(), size);
    }
}

#[test]
fn a_wrong_model_is_a_usage_error_before_any_work() {
    let folder = folder();
    for (model, words) in [
        ("bset", "use auto, fast, best or jpeg, or a file"),
        ("best", "needs --scale"),
        ("absent.pth", "absent.pth: "),
        ("in.png", "in.png: it is not a .pth"),
    ] {
        folder.run(&format!("resize in.png -o out --model {model}")).says(2, &[words]);
    }
    assert!(folder.files("out").is_empty());
}

#[test]
fn one_image_tells_its_progress_and_is_dropped_when_the_batch_is_stopped() {
    let folder = Folder::new();
    let resize = Resize::scale(1.0).network(&compact(64, 4, 1).network());
    for engine in cpu_and_gpu() {
        // It must take many submissions.
        let is_card =
            engine.gpu().is_some() && adapter().get_info().device_type != wgpu::DeviceType::Cpu;
        let [width, height] = if is_card { [3000, 2000] } else { [500, 400] };
        let source = noise::<u8>(width, height, 3, 1);
        image::save_buffer(
            folder.path("in.png"),
            source.samples(),
            width,
            height,
            image::ColorType::Rgb8,
        )
        .unwrap();
        let mut last_share = 0.0;
        let batch = Batch::new([folder.path("in.png")], folder.path("out.png"), resize.clone());
        let summary = batch.run(&engine, |event| {
            if let Event::Progress { share, .. } = event {
                last_share = share;
            }
            if last_share > 0.0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        let summary = summary.unwrap();
        assert!(last_share > 0.0 && last_share < 0.9, "{engine}: {last_share}");
        assert_eq!((summary.written, summary.failed), (0, 0));
        assert_eq!(folder.files(""), ["in.png"]);
    }
}
