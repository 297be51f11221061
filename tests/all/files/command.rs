//! `respline resize`, and the batch behind it. `tests/test_files.py` checks the pixels.

use crate::support::command::{Folder, finish};
use crate::support::*;
use respline::files::{Batch, Event};
use respline::{Engine, Error, Filter, Kernel, Model, Resize, image, wgpu};
use std::ops::ControlFlow;
use std::path::Path;
use std::process::{Command, Stdio};

#[test]
fn a_model_upscales_and_verifies_and_refuses_what_it_cannot_do() {
    let folder = Folder::new();
    folder.image("a.png");
    folder
        .run("resize a.png -o b.png --scale 4 --model best --backend gpu --verify")
        .says(0, &["verified"]);
    folder.run("resize a.png -o c.png --scale 4").says(0, &[]);
    assert_ne!(folder.read("b.png"), folder.read("c.png"));
    folder
        .run("resize a.png -o d.png --scale 2 --model fast --light linear")
        .says(2, &["cannot go with"]);
    folder.run("resize a.png -o d.png --scale 2 --model finest").says(2, &["fast, best or jpeg"]);
}

#[test]
fn the_shared_photos_are_upscaled_and_verified_on_the_gpu() {
    let Some(photos) = shared("photos") else { return };
    let folder = Folder::new();
    finish(folder.command("resize -o out --scale 2 --backend gpu --verify").arg(photos))
        .says(0, &["resized 8 images", "on gpu (", "verified: largest difference"]);
    assert_eq!(image::image_dimensions(folder.path("out/kodak01.png")).unwrap(), (1536, 1024));
}

#[test]
fn a_real_folder_keeps_its_names_and_passes_over_the_rest() {
    let folder = Folder::new();
    let images =
        ["UP.PNG", "a.200.png", "a.300.png", "deep/er/b c.jpg", "no extension", "写真.png"];
    images
        .iter()
        .chain(&[".hidden.png", "._UP.PNG", ".cache/x.png", "out/old.png"])
        .for_each(|name| folder.image(format!("in/{name}")));
    folder.write("in/notes.txt", "BM is not a bitmap");
    #[cfg(unix)]
    std::os::unix::fs::symlink("..", folder.path("in/deep/loop")).unwrap();
    folder
        .run("resize in -o in/out --scale 2")
        .says(0, &["resized 6 images", if cfg!(unix) { "5 passed over" } else { "4 passed over" }]);
    assert_eq!(folder.files("in/out"), [&images[..5], &["old.png", images[5]]].concat());
    folder.run("resize in/a.200.png in/a.300.png -o jpegs --width 5 --format jpg").says(0, &[]);
    assert_eq!(folder.files("jpegs"), ["a.200.jpg", "a.300.jpg"]);
}

#[cfg(target_os = "linux")]
#[test]
fn names_need_not_be_utf8_and_outputs_have_the_usual_permissions() {
    use std::os::unix::ffi::OsStrExt;
    let folder = Folder::new();
    let name = Path::new(std::ffi::OsStr::from_bytes(b"caf\xe9.png"));
    folder.image(Path::new("in").join(name));
    folder.write("list", b"in/caf\xe9.png\r\n");
    folder.run("resize --files-from list -o out --scale 2").says(0, &["resized 1 image"]);
    let [made, usual] = [folder.path("out").join(name), folder.path("list")]
        .map(|path| path.metadata().unwrap().permissions());
    assert_eq!(made, usual);
}

#[test]
fn clashes_are_found_before_any_work() {
    let folder = Folder::new();
    ["in/0.png", "in/a.png", "in/a.jpg"].iter().for_each(|name| folder.image(name));
    folder
        .run("resize in -o out --scale 2 --format png")
        .says(2, &["a.jpg and", "a.png would both"]);
    assert!(!folder.path("out").exists());
}

#[test]
fn nothing_is_replaced_unless_asked() {
    let folder = Folder::new();
    ["in/a.png", "in/b.png"].iter().for_each(|name| folder.image(name));
    folder.write("out/a.png", "precious");
    folder.run("resize in -o out --scale 2").says(1, &["a.png", "--overwrite", "resized 1 image"]);
    folder.run("resize in -o out --scale 2 --skip-existing").says(0, &["2 skipped"]);
    assert_eq!(folder.read("out/a.png"), b"precious");
    assert_eq!(
        folder
            .run("resize in -o out --scale 2 --overwrite --quiet --backend cpu")
            .says(0, &[])
            .messages,
        ""
    );
    assert_eq!(image::image_dimensions(folder.path("out/a.png")).unwrap(), (48, 32));
}

#[test]
fn a_bad_file_is_named_and_the_rest_go_on() {
    let folder = Folder::new();
    folder.image("in/good.png");
    folder.write("in/cut.png", &folder.read("in/good.png")[..600]);
    folder.write("in/liar.jpg", folder.read("in/good.png"));
    folder.write("in/empty.jpg", "");
    folder.write("in/phone.jpg", b"\0\0\0\x18ftypheic\0\0\0\0mif1heic");
    folder.write("in/web.avif", b"\0\0\0\x18ftypavif\0\0\0\0mif1avif");
    folder.write("in/camera.NEF", b"MM\0*\0\0\0\x08");
    let causes = [
        "cut.png: it is truncated",
        "empty.jpg: the file is empty",
        "phone.jpg: it is truncated",
        "web.avif: it is truncated",
        "camera.NEF: camera raw",
        "absent.png",
        "holds PNG",
    ];
    folder
        .run("resize in absent.png -o out --scale 2")
        .says(1, &causes)
        .says(1, &["resized 2 images", "6 failed"]);
    assert_eq!(folder.files("out"), ["good.png", "liar.jpg"]);
}

#[test]
fn wrong_usage_has_status_2() {
    let folder = Folder::new();
    folder.image("a.png");
    for options in [
        "",
        "--scale 0",
        "--scale nan",
        "--scale 2 --width 3",
        "--width 3 --fit cover",
        "--scale 2 --kernel sharpest",
        "--scale 2 --crop 1,2,3",
        "--scale 2 --anti-ringing 2",
        "--scale 2 --format heic",
        "--scale 2 --format jpg",
        "--scale 2 --backend cpu --adapter x",
    ] {
        folder.run(&format!("resize a.png -o b.png {options}")).says(2, &["error"]);
    }
    folder.run("resize a.png -o b.png --scale 1e9").says(1, &["--max-pixels"]);
    folder
        .run("resize a.png -o b.png --scale 2 --adapter no-such-thing")
        .says(1, &["no adapter matches"]);
    assert_eq!(folder.files(""), ["a.png"]);
}

#[test]
fn with_no_adapter_auto_uses_the_cpu_and_gpu_says_how_to_get_one() {
    let folder = Folder::new();
    folder.image("a.png");
    let run = |words: &str| finish(folder.command(words).env("WGPU_BACKEND", "noop"));
    run("resize a.png -o b.png --scale 2 --backend gpu").says(1, &["mesa-vulkan-drivers"]);
    run("resize a.png -o b.png --scale 2").says(0, &["on cpu ("]);
    assert!(run("adapters").out.starts_with("no GPU adapter was found\nauto picks cpu"));
    assert!(folder.run("adapters").out.contains(&adapter().get_info().name));
}

#[test]
fn workers_share_a_list_and_an_output_folder() {
    let folder = Folder::new();
    let names: Vec<String> = (0..60).map(|i| format!("{}/{:02}.png", i / 20, i % 20)).collect();
    names.iter().for_each(|name| folder.image(format!("in/{name}")));
    folder.write("list", names.iter().map(|name| format!("in/{name}\0")).collect::<String>());
    let start = |_| {
        let mut command = folder.command("resize --files-from - --base in -o out --scale 3 --skip-existing --jobs 1 --backend cpu");
        command
            .stdin(std::fs::File::open(folder.path("list")).unwrap())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    };
    let written = |worker: std::process::Child| {
        let output = worker.wait_with_output().unwrap();
        assert!(output.status.success());
        let said = String::from_utf8(output.stderr).unwrap();
        said.split_once("resized ").unwrap().1.split(' ').next().unwrap().parse::<usize>().unwrap()
    };
    assert_eq!([0; 4].map(start).map(written).iter().sum::<usize>(), 60);
    assert_eq!(folder.files("out"), names);
}

#[cfg(unix)]
#[test]
fn a_failed_write_or_a_kill_leaves_no_partial_file_and_the_batch_resumes() {
    let folder = Folder::new();
    (0..12).for_each(|i| folder.image(format!("in/{i:02}.png")));
    let words = "resize in -o out --scale 40 --backend cpu --skip-existing";
    // A limit on file size fails a write as a full disk does. Unless ignored, its signal kills.
    let limited = |trap: &str| {
        let script = format!("{trap} ulimit -f 16; exec \"$0\" {words}");
        finish(
            Command::new("sh")
                .args(["-c", &script, env!("CARGO_BIN_EXE_respline")])
                .current_dir(folder.path("")),
        )
    };
    limited("trap '' XFSZ;").says(1, &["12 failed", "00.png"]);
    assert_eq!(folder.files("out"), [""; 0]);
    assert_eq!(limited("").status, -1);
    assert!(folder.files("out").iter().all(|name| name.starts_with(".respline-")));
    folder.run(words).says(0, &["resized 12 images"]);
    assert!(image::open(folder.path("out/00.png")).is_ok());
}

#[test]
fn a_batch_stops_when_asked_and_falls_back_when_the_gpu_is_lost() {
    let folder = Folder::new();
    (0..12).for_each(|i| folder.image(format!("in/{i:02}.png")));
    let batch = Batch::new([folder.path("in")], folder.path("out"), Resize::scale(2.0))
        .jobs(1)
        .skip_existing(true);
    let stop_at_the_first = |event: Event| {
        if matches!(event, Event::Written { .. }) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    };
    let done = batch.run(&cpu(), stop_at_the_first).unwrap().written;
    assert!(done <= 2 && folder.files("out").len() == done);

    let gpu = gpu_with(wgpu::Limits::default());
    gpu.device().destroy();
    let engine = Engine::from(gpu);
    let mut warnings = Vec::new();
    assert_eq!(batch.run(&engine, |_| ControlFlow::Continue(())).unwrap().failed, 12 - done);
    let note = |event: Event| {
        if let Event::Warning { message, .. } = event {
            warnings.push(message.to_owned());
        }
        ControlFlow::Continue(())
    };
    let summary = batch.cpu_fallback(true).run(&engine, note).unwrap();
    assert!(
        summary.fell_back
            && summary.written == 12 - done
            && warnings.len() == 1
            && warnings[0].contains("cpu"),
        "{warnings:?}"
    );
}

#[test]
fn damaged_images_end_in_an_error_or_a_result() {
    let folder = Folder::new();
    folder.image("a.png");
    for format in ["png", "jpg", "webp", "tiff", "gif", "bmp", "exr", "avif", "tga"] {
        folder.run(&format!("resize a.png -o whole.{format} --scale 1")).says(0, &[]);
        let whole = folder.read(&format!("whole.{format}"));
        damaged(&whole, 150)
            .iter()
            .enumerate()
            .for_each(|(i, bytes)| folder.write(format!("in/{i}.{format}"), bytes));
        folder.write(format!("halves/a.{format}"), &whole[..whole.len() / 2]);
    }
    let ran = folder.run("resize in -o out --scale 1.5 --backend cpu --max-pixels 1000000");
    assert_eq!(
        (ran.status, ran.messages.matches("error: in/").count() + folder.files("out").len()),
        (1, 9 * 150)
    );
    folder.run("resize halves -o out --scale 2").says(1, &["9 failed"]);
}

#[test]
fn one_long_image_shows_progress() {
    let folder = Folder::new();
    respline::image::GrayImage::from_fn(60, 700, |x, y| [(x * y) as u8].into())
        .save(folder.path("tall.png"))
        .unwrap();
    for engine in [cpu(), small_gpu().into()] {
        let resize = Resize::scale(2.0).model(Model::Fast);
        let batch = Batch::new([folder.path("tall.png")], folder.path("large.png"), resize);
        let mut shares = Vec::new();
        let summary = batch.overwrite(true).verify(true).run(&engine, |event| {
            if let Event::Progress { share, .. } = event {
                shares.push(share);
            }
            ControlFlow::Continue(())
        });
        assert_eq!(summary.unwrap().written, 1);
        assert!(shares.len() > 3 && shares.is_sorted(), "{engine}: {shares:?}");
        assert!(shares[0] > 0.0 && (0.5..=1.0).contains(&shares[shares.len() - 1]), "{shares:?}");
    }
}

#[test]
fn a_panic_outside_the_decoders_is_not_blamed_on_the_file() {
    static IS_ARMED: std::sync::atomic::AtomicBool = std::sync::atomic::AtomicBool::new(false);
    let weight = |x: f64| {
        assert!(!IS_ARMED.load(std::sync::atomic::Ordering::Relaxed), "the kernel is at fault");
        1.0 - x.abs()
    };
    let folder = Folder::new();
    folder.image("a.png");
    let resize = Resize::scale(2.0).filter(Filter::new(Kernel::custom(1.0, weight).unwrap()));
    IS_ARMED.store(true, std::sync::atomic::Ordering::Relaxed);
    let mut said = String::new();
    let summary =
        Batch::new([folder.path("a.png")], folder.path("b.png"), resize).run(&cpu(), |event| {
            if let Event::Failed { error: error @ Error::File { cause, .. }, .. } = event {
                assert!(matches!(**cause, Error::Internal(_)), "{error}");
                said = error.to_string();
            }
            ControlFlow::Continue(())
        });
    assert_eq!((summary.unwrap().failed, folder.files("")), (1, vec!["a.png".to_owned()]));
    assert!(said.contains("internal error") && said.contains("the kernel is at fault"), "{said}");
}
