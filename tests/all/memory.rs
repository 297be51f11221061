//! Peak memory, each case in a process of its own.
#![cfg(target_os = "linux")]

use crate::support::command::Folder;
use crate::support::*;
use respline::files::Batch;
use respline::*;

const MB: usize = 1 << 20;

fn kilobytes(key: &str) -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    status
        .lines()
        .find_map(|line| line.strip_prefix(key))
        .unwrap()
        .trim_end_matches("kB")
        .trim()
        .parse()
        .unwrap()
}

/// Runs the calling test again alone, and there checks how far `work` raises the peak.
fn takes_at_most(bytes: usize, work: impl FnOnce()) {
    if std::env::var_os("RESPLINE_ALONE").is_some() {
        // The driver and its shader compiler are loaded first: they are not the job's memory.
        Engine::from(gpu()).resize(noise::<u8>(90, 90, 1, 1).view(), &Resize::to(2, 2)).unwrap();
        let before = kilobytes("VmHWM:");
        work();
        let taken = (kilobytes("VmHWM:") - before) << 10;
        return assert!(taken <= bytes, "{} MB, not {}", taken / MB, bytes / MB);
    }
    let name = std::thread::current().name().unwrap().to_owned();
    let output = std::process::Command::new(std::env::current_exe().unwrap())
        .args([&name, "--exact"])
        .env("RESPLINE_ALONE", "1")
        // Each thread has its own bands in work.
        .env("RAYON_NUM_THREADS", "2")
        .output()
        .unwrap();
    let text = String::from_utf8_lossy(&output.stdout);
    assert!(text.contains("1 passed"), "{text}");
}

#[test]
fn a_tall_line_becomes_a_square_in_little_memory() {
    takes_at_most(100 * MB, || {
        for engine in engines() {
            let square = engine
                .resize(
                    ImageView::new(&vec![77_u8; 1_000_000], 1, 1_000_000, 1).unwrap(),
                    &Resize::to(1000, 1000),
                )
                .unwrap();
            assert!(square.samples().iter().all(|sample| *sample == 77), "{engine}");
        }
    });
}

#[test]
fn a_huge_square_becomes_a_pixel_in_little_more_than_its_own_memory() {
    takes_at_most(400_000_000 + 200 * MB, || {
        let square = Image::from_vec(vec![77_u8; 400_000_000], 20_000, 20_000, 1).unwrap();
        // The reference is slow. Its working values for an eighth would take four times the whole.
        let eighth = ImageView::new(&square.samples()[..50_000_000], 20_000, 2500, 1).unwrap();
        for (engine, source) in
            [(reference(), eighth), (cpu(), square.view()), (gpu().into(), square.view())]
        {
            assert_eq!(
                engine.resize(source, &Resize::to(1, 1)).unwrap().samples(),
                [77],
                "{engine}"
            );
        }
    });
}

#[test]
fn a_million_cubics_take_their_input_and_output() {
    // About 19 vertices of 8 bytes each, and 108 bytes a cubic in the batch.
    takes_at_most(1_000_000 * (20 * 8 + 128) + 16 * MB, || {
        let mut random = random(1);
        let curves: Curves = (0..1_000_000)
            .map(|_| Curve::bezier(&[0; 4].map(|_| [random() * 100.0, random() * 100.0])).unwrap())
            .collect();
        assert!(
            cpu().tessellate(&curves, &Tessellate::tolerance(0.25)).unwrap().vertex_count()
                > 18_000_000
        );
    });
}

#[test]
fn a_hundred_megapixels_are_written_and_read_in_bands() {
    takes_at_most(60 * MB, || {
        let folder = Folder::new();
        folder.image("small.png");
        for (from, to, side) in [
            ("small.png", "large.jpg", 10_000),
            ("large.jpg", "large.png", 9_000),
            ("large.png", "thumbnail.png", 100),
        ] {
            let batch = Batch::new(
                [folder.path(from)],
                folder.path(to),
                Resize::to(side, side).filter(Kernel::LINEAR),
            );
            let summary = batch.run(&cpu(), |_| std::ops::ControlFlow::Continue(())).unwrap();
            assert_eq!(summary.written, 1);
        }
    });
}

#[test]
fn a_header_past_the_limit_is_refused_before_its_memory_is_taken() {
    takes_at_most(20 * MB, || {
        let folder = Folder::new();
        folder.image("a.bmp");
        let mut bytes = folder.read("a.bmp");
        bytes[18..26].copy_from_slice(&60_000_u32.to_le_bytes().repeat(2));
        folder.write("a.bmp", bytes);
        let mut message = String::new();
        let note = |event: files::Event| {
            message += &format!("{event:?}");
            std::ops::ControlFlow::Continue(())
        };
        Batch::new([folder.path("a.bmp")], folder.path("b.png"), Resize::scale(0.01))
            .run(&cpu(), note)
            .unwrap();
        assert!(message.contains("--max-pixels"), "{message}");
    });
}

#[test]
fn a_model_upscales_24_megapixels_within_input_and_output() {
    takes_at_most(24_000_000 * 5 + 256 * MB, || {
        let source = Image::from_vec(vec![77_u8; 24_000_000], 6000, 4000, 1).unwrap();
        for engine in [cpu(), gpu().into()] {
            let result =
                engine.resize(source.view(), &Resize::scale(2.0).model(Model::Fast)).unwrap();
            assert_eq!(result.samples()[95_999_999], 77, "{engine}");
        }
    });
}

#[test]
fn copies_past_the_limit_are_refused_before_their_memory_is_taken() {
    takes_at_most(20 * MB, || {
        let folder = Folder::new();
        folder.write("a.svg", crate::files::svg::copied_path(5));
        let error = files::Drawing::read(&folder.path("a.svg"), &Limits::default()).unwrap_err();
        assert!(error.to_string().contains("--max-copies"), "{error}");
    });
}

#[test]
fn two_million_rows_take_three_times_their_file() {
    use std::io::Write;
    const ROWS: u64 = 2_000_000;
    takes_at_most(3 * 27 * ROWS as usize, || {
        let folder = Folder::new();
        let mut file =
            std::io::BufWriter::new(std::fs::File::create(folder.path("t.csv")).unwrap());
        // The costliest kind: an exact x, out of order, and a column with a gap.
        for row in (0..ROWS).rev() {
            let y = if row == 9 { "NA".into() } else { format!("{:.4}", (row % 10) as f64) };
            writeln!(file, "{},{y}", 1_700_000_000_000_000_000 + row).unwrap();
        }
        assert!(file.into_inner().unwrap().metadata().unwrap().len() <= 27 * ROWS);
        let table =
            files::Table::read(&folder.path("t.csv"), files::Decimal::Detect, &Limits::default())
                .unwrap();
        let rows = files::OutputRows::count(1001);
        let result =
            table.interpolate_rows(&reference(), &Method::Natural, Outside::Error, &rows).unwrap();
        result.write(&folder.path("plot.svg"), false).unwrap();
    });
}

/// Whole, each of this network's layers would take 770 MB.
#[test]
fn a_network_takes_twelve_megapixels_in_little_more_than_their_own_memory() {
    takes_at_most(2 * 36_000_000 + 150 * MB, || {
        let resize =
            Resize::scale(1.0).network(&crate::network::samples::compact(16, 2, 1).network());
        let source = Image::from_vec(vec![77_u8; 36_000_000], 4000, 3000, 3).unwrap();
        let result = cpu().resize(source.view(), &resize).unwrap();
        let pixel = |x: usize, y: usize| &result.samples()[(y * 4000 + x) * 3..][..3];
        assert_eq!(pixel(10, 10), pixel(3990, 2990));
    });
}
