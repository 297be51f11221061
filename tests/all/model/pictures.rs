//! What the models' pictures are like: the faults that upscalers are known for, and their scores.

use crate::model::bounds::MODELS;
use crate::support::*;
use respline::*;

const SCALES: [u32; 3] = [2, 3, 4];

fn every_network() -> impl Iterator<Item = (Model, u32)> {
    MODELS.into_iter().flat_map(|model| SCALES.map(|scale| (model, scale)))
}

fn upscaled<T: Sample>(source: &Image<T>, resize: Resize) -> Image<T> {
    cpu().resize(source.view(), &resize).unwrap()
}

fn by(model: Model, scale: u32) -> Resize {
    Resize::scale(scale.into()).model(model)
}

fn drawn<T: Unit, const N: usize>(side: u32, pixel: impl Fn(f64, f64) -> [f64; N]) -> Image<T> {
    let position = |i: u32| (f64::from(i) + 0.5) / f64::from(side);
    let pixels = (0..side * side).flat_map(|i| pixel(position(i % side), position(i / side)));
    Image::from_vec(pixels.map(T::from_unit).collect(), side, side, N).unwrap()
}

fn reduced<T: Sample>(image: &Image<T>, scale: u32, kernel: Kernel) -> Image<T> {
    upscaled(image, Resize::scale(1.0 / f64::from(scale)).filter(kernel))
}

/// A disc, a ring and a slanted bar.
fn in_shapes(x: f64, y: f64) -> bool {
    let from_middle = (x - 0.45).hypot(y - 0.5);
    from_middle < 0.12 || (0.22..0.3).contains(&from_middle) || (x + 0.3 * y - 1.03).abs() < 0.04
}

/// The shapes in one colour on another, with smooth edges.
fn shapes<const N: usize>(side: u32, ink: [f64; N], paper: [f64; N]) -> Image<u8> {
    let fine = drawn(4 * side, |x, y| if in_shapes(x, y) { ink } else { paper });
    reduced(&fine, 4, Kernel::BOX)
}

fn channel<T: Unit>(image: &Image<T>, c: usize) -> impl Iterator<Item = f64> + Clone {
    image.samples().iter().skip(c).step_by(image.channels()).map(|&sample| sample.into())
}

fn mean(values: impl Iterator<Item = f64> + Clone) -> f64 {
    values.clone().sum::<f64>() / values.count() as f64
}

fn squared_error(a: &Image<u8>, b: &Image<u8>, c: usize) -> f64 {
    mean(channel(a, c).zip(channel(b, c)).map(|(a, b)| (a - b).powi(2)))
}

/// How many decibels nearer than Lanczos3 the model comes to `large`, in one channel.
fn gain(large: &Image<u8>, small: &Image<u8>, model: Model, c: usize) -> f64 {
    let resize = Resize::to(large.width(), large.height());
    let lanczos = squared_error(&upscaled(small, resize.clone()), large, c);
    10.0 * (lanczos / squared_error(&upscaled(small, resize.model(model)), large, c)).log10()
}

#[test]
fn the_reference_gives_what_pytorch_gave() {
    let text = include_str!("../../data/networks.json");
    let expected: serde_json::Value = serde_json::from_str(text).unwrap();
    let numbers = |value: &serde_json::Value| -> Vec<f32> {
        value.as_array().unwrap().iter().map(|number| number.as_f64().unwrap() as f32).collect()
    };
    let source = Image::from_vec(numbers(&expected["source"]), 5, 4, 1).unwrap();
    for (model, scale) in every_network() {
        let filter = Filter::default().edge(Edge::Reflect);
        let result = reference().resize(source.view(), &by(model, scale).filter(filter)).unwrap();
        let right = numbers(&expected[format!("{model}-{scale}")]);
        assert_eq!(result.samples().len(), right.len());
        for (got, right) in result.samples().iter().zip(right) {
            assert!((got - right).abs() < 1e-6, "{model} at {scale}×: {got} and {right}");
        }
    }
}

#[test]
fn a_flat_colour_stays_exactly_that() {
    fn check<T: Unit, const N: usize>(engine: &Engine, resize: &Resize, colour: [f64; N]) {
        let source: Image<T> = drawn(5, |_, _| colour);
        let result = engine.resize(source.view(), resize).unwrap();
        let same = result.samples().chunks(N).all(|pixel| pixel == &source.samples()[..N]);
        assert!(same, "{engine}, {resize:?}");
    }
    for engine in [vec![reference()], cpu_and_gpu()].concat() {
        for (model, scale) in every_network() {
            check::<f32, 3>(&engine, &by(model, scale), [0.1, 0.73, 1234.5]);
        }
        check::<u8, 4>(&engine, &by(Model::Best, 2), [0.9, 0.1, 0.5, 0.3]);
        check::<u16, 1>(&engine, &Resize::scale(2.7).model(Model::Best), [0.999]);
    }
}

#[test]
fn colour_and_brightness_do_not_shift() {
    let mut random = random(1);
    let grain: Vec<f64> = (0..192 * 192).map(|_| 0.1 * random()).collect();
    let large: Image<u8> = drawn(192, |x, y| {
        let grain = grain[(y * 192.0) as usize * 192 + (x * 192.0) as usize];
        let wave = 0.15 * (60.0 * x * y).sin();
        let colour = if in_shapes(x, y) { [0.7, 0.25, 0.2] } else { [0.25, 0.5, 0.4 + 0.3 * x] };
        colour.map(|value| value + wave + grain)
    });
    for (model, scale) in every_network() {
        let small = reduced(&large, scale, Kernel::CATMULL_ROM);
        let result = upscaled(&small, by(model, scale));
        for c in 0..3 {
            let shift = mean(channel(&result, c)) - mean(channel(&small, c));
            assert!(shift.abs() < 0.25, "{model} at {scale}×: {shift} codes");
        }
    }
}

#[test]
fn grey_stays_grey_and_opaque_alpha_changes_nothing() {
    let grey = shapes(40, [0.9], [0.2]);
    let samples = grey.samples().iter().flat_map(|&grey| [grey, grey, grey, 255]).collect();
    let rgba = Image::from_vec(samples, 40, 40, 4).unwrap();
    let [grey, rgba] = [grey, rgba].map(|image| upscaled(&image, by(Model::Best, 3)));
    for (grey, pixel) in grey.samples().iter().zip(rgba.samples().chunks(4)) {
        assert!(pixel[..3].iter().all(|sample| sample.abs_diff(*grey) <= 1) && pixel[3] == 255);
    }
}

#[test]
fn alpha_is_as_sharp_as_colour_and_has_no_fringe() {
    for (model, scale) in every_network() {
        let large = shapes(144, [0.1, 0.2, 0.9, 1.0], [0.0; 4]);
        let mut small = reduced(&large, scale, Kernel::BOX);
        // What lies under full transparency must not show.
        for pixel in small.samples_mut().chunks_mut(4).filter(|pixel| pixel[3] == 0) {
            pixel[..3].copy_from_slice(&[255, 255, 0]);
        }
        let result = upscaled(&small, by(model, scale));
        for pixel in result.samples().chunks(4).filter(|pixel| pixel[3] > 0) {
            assert_eq!(pixel[..3], [25, 51, 229], "{model} at {scale}×");
        }

        let grey = shapes(144, [1.0], [0.0]);
        let as_colour = gain(&grey, &reduced(&grey, scale, Kernel::BOX), model, 0);
        let as_alpha = gain(&large, &small, model, 3);
        assert!(
            as_alpha > as_colour - 0.05 && as_alpha > 1.0,
            "{model} at {scale}×: {as_alpha}, {as_colour}"
        );
    }
}

#[test]
fn wrapped_edges_give_a_texture_that_tiles() {
    let tile = noise::<u16>(20, 20, 3, 1);
    let repeated = |image: &Image<u16>| {
        let rows = image.samples().chunks(3 * image.width() as usize).flat_map(|row| row.repeat(2));
        let samples = rows.collect::<Vec<u16>>().repeat(2);
        Image::from_vec(samples, 2 * image.width(), 2 * image.height(), 3).unwrap()
    };
    for scale in [2.0, 3.5] {
        let resize =
            Resize::scale(scale).filter(Filter::default().edge(Edge::Wrap)).model(Model::Best);
        let tiled = repeated(&upscaled(&tile, resize.clone()));
        let whole = upscaled(&repeated(&tile), resize);
        assert!(tiled.samples().iter().zip(whole.samples()).all(|(a, b)| a.abs_diff(*b) <= 1));
    }
}

#[test]
fn a_thin_line_along_the_border_stays_thin() {
    let large: Image<u8> = drawn(48, |_, y| [if y * 48.0 < 1.0 { 0.1 } else { 0.8 }]);
    let small = reduced(&large, 2, Kernel::CATMULL_ROM);
    let error = |resize: Resize| squared_error(&upscaled(&small, resize), &large, 0);
    let by_default = error(by(Model::Best, 2));
    assert!(by_default < error(Resize::scale(2.0)));
    assert!(by_default < error(by(Model::Best, 2).filter(Filter::default().edge(Edge::Clamp))));
}

#[cfg(feature = "files")]
#[test]
fn strokes_of_text_keep_their_weight_at_4x() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/samples/text.png");
    let text = image::open(path).unwrap().into_luma8();
    for inverted in [false, true] {
        let samples =
            text.iter().map(|&sample| if inverted { 255 - sample } else { sample }).collect();
        let small = Image::from_vec(samples, text.width(), text.height(), 1).unwrap();
        let paper = f64::from(small.samples()[0]);
        let ink = |image: &Image<u8>| mean(channel(image, 0).map(|sample| sample - paper));
        for model in MODELS {
            let weight = ink(&upscaled(&small, by(model, 4))) / ink(&small);
            assert!((weight - 1.0).abs() < 0.04, "{model}: {weight}");
        }
    }
}

#[test]
fn coloured_edges_do_not_bleed() {
    let red = [0.9, 0.1, 0.1];
    for (paper, least_gain) in [
        ([0.1, 0.1, 0.9], 2.0),
        ([0.1, 0.9, 0.1], 2.0),
        ([1.0, 1.0, 1.0], 2.0),
        // As bright as the red, so the network sees no edge. It must do no harm.
        ([0.1, 0.507, 0.1], -0.3),
    ] {
        let large = shapes(144, red, paper);
        for scale in SCALES {
            let small = reduced(&large, scale, Kernel::CATMULL_ROM);
            let result = upscaled(&small, by(Model::Best, scale));
            for c in 0..3 {
                if red[c] == paper[c] {
                    let error = squared_error(&result, &large, c);
                    // Luma's detail reaches every channel a little. Red on blue at 4× is the worst, with 0.503.
                    assert!(
                        error < 0.55,
                        "{paper:?} at {scale}×: a flat channel has the error {error}"
                    );
                } else {
                    let gain = gain(&large, &small, Model::Best, c);
                    assert!(gain > least_gain, "{paper:?} at {scale}×, channel {c}: {gain} dB");
                }
            }
        }
    }
}
