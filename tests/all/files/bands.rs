//! Files that pass through in bands come out as they would from memory.

use crate::support::cases::EDGES;
use crate::support::command::Folder;
use crate::support::*;
use respline::files::{Batch, Event};
use respline::image::{self, DynamicImage};
use respline::*;
use std::ops::ControlFlow;

/// The error, if the file fails.
fn convert(folder: &Folder, engine: &Engine, from: &str, resize: &Resize) -> Option<String> {
    let mut failure = None;
    let batch = Batch::new([folder.path(from)], folder.path("out.png"), resize.clone());
    let note = |event: Event| {
        if let Event::Failed { error, .. } = event {
            failure = Some(error.to_string());
        }
        ControlFlow::Continue(())
    };
    batch.overwrite(true).run(engine, note).unwrap();
    failure
}

/// Several windows of the source, and several of the encoder's waves.
fn large() -> [DynamicImage; 2] {
    let bytes = noise::<u8>(1500, 2300, 3, 1).into_vec();
    let words = noise::<u16>(1100, 2100, 2, 2).into_vec();
    [
        DynamicImage::ImageRgb8(image::ImageBuffer::from_raw(1500, 2300, bytes).unwrap()),
        DynamicImage::ImageLumaA16(image::ImageBuffer::from_raw(1100, 2100, words).unwrap()),
    ]
}

#[test]
fn bands_have_no_seams() {
    let folder = Folder::new();
    let resizes = [
        Resize::scale(0.37),
        Resize::to(900, 2500),
        Resize::to(40, 3),
        Resize::scale(1.0).crop(7.0, 1500.0, 300.0, 200.0),
        Resize::to(300, 200).crop(0.5, 10.25, 1000.0, 1900.5),
        Resize::to(1, 2099),
    ];
    for source in large() {
        source.save(folder.path("in.png")).unwrap();
        for (i, resize) in resizes.iter().enumerate() {
            for edge in [i, i + 3].map(|i| EDGES[i % EDGES.len()]) {
                let resize = resize.clone().filter(Filter::default().edge(edge));
                assert_eq!(convert(&folder, &cpu(), "in.png", &resize), None);
                let whole = cpu().resize_image(&source, &resize).unwrap();
                assert!(image::open(folder.path("out.png")).unwrap() == whole, "{resize:?}");
            }
        }
    }
}

#[test]
fn bands_keep_the_bounds_on_the_gpu() {
    let folder = Folder::new();
    let [source, _] = large();
    source.save(folder.path("in.png")).unwrap();
    let resize = Resize::to(301, 777).filter(Filter::default().edge(Edge::Constant(200.0)));
    assert_eq!(convert(&folder, &gpu().into(), "in.png", &resize), None);
    let result = image::open(folder.path("out.png")).unwrap().into_rgb8();
    let source = source.into_rgb8();
    let plan = reference().plan_resize(1500, 2300, 3, &resize).unwrap();
    let [source, result] = [&source, &result].map(|image| ImageView::try_from(image).unwrap());
    plan.compare(source, result).unwrap().check().unwrap();
}

#[test]
fn damage_below_a_crop_fails_the_input_and_leaves_the_old_output() {
    let folder = Folder::new();
    let [source, _] = large();
    let corner = Resize::scale(1.0).crop(0.0, 0.0, 10.0, 10.0);
    for name in ["in.png", "in.jpg"] {
        source.save(folder.path(name)).unwrap();
        let whole = folder.read(name);
        folder.write(name, &whole[..whole.len() - 5000]);
        folder.write("out.png", "old");
        let error = convert(&folder, &cpu(), name, &corner).unwrap();
        assert!(error.contains(name) && error.contains("truncated"), "{error}");
        assert!(!error.contains("out.png"), "{error}");
        assert_eq!(folder.read("out.png"), b"old");
    }
    assert_eq!(folder.files(""), ["in.jpg", "in.png", "out.png"]);
}
