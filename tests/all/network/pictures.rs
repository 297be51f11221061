//! What a network's pictures look like.

use super::samples::{compact, sample};
use crate::support::*;
use respline::*;

fn largest_difference(a: &[u8], b: &[u8]) -> u8 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| a.abs_diff(*b)).max().unwrap()
}

fn picture(
    size: [u32; 2],
    channels: usize,
    sample: impl Fn(usize, usize, usize) -> u8,
) -> Image<u8> {
    let width = size[0] as usize;
    let at =
        |index: usize| sample(index / channels % width, index / channels / width, index % channels);
    Image::from_vec(
        (0..width * size[1] as usize * channels).map(at).collect(),
        size[0],
        size[1],
        channels,
    )
    .unwrap()
}

#[test]
fn with_wrap_a_tile_is_the_middle_of_nine() {
    let network = compact(8, 6, 2).network();
    let tile = noise::<u8>(20, 14, 3, 1);
    let nine = picture([60, 42], 3, |x, y, c| tile.samples()[(y % 14 * 20 + x % 20) * 3 + c]);
    let resize = Resize::scale(3.0).network(&network);
    for engine in cpu_and_gpu() {
        let middle =
            engine.resize(nine.view(), &resize.clone().crop(20.0, 14.0, 20.0, 14.0)).unwrap();
        let alone =
            |filter: Filter| engine.resize(tile.view(), &resize.clone().filter(filter)).unwrap();
        assert!(
            largest_difference(
                alone(Filter::default().edge(Edge::Wrap)).samples(),
                middle.samples()
            ) <= 1
        );
        assert!(largest_difference(alone(Filter::default()).samples(), middle.samples()) > 20);
    }
}

/// An orange disc, with this colour under the transparency around it.
fn disc(hidden: u8) -> Image<u8> {
    picture([48, 48], 4, |x, y, c| {
        let alpha =
            ((12.5 - (x as f64 - 23.5).hypot(y as f64 - 23.5)).clamp(0.0, 1.0) * 255.0) as u8;
        if alpha == 0 && c < 3 { hidden } else { [240, 130, 20, alpha][c] }
    })
}

#[test]
fn what_lies_under_transparency_has_no_effect_and_flat_alpha_stays_flat() {
    let resize = Resize::scale(2.0).network(&sample("compact-zip.pth"));
    for engine in cpu_and_gpu() {
        let [black, white] =
            [0, 255].map(|hidden| engine.resize(disc(hidden).view(), &resize).unwrap());
        assert!(black == white, "{engine}");
        let alpha = |x: usize, y: usize| black.samples()[(y * 96 + x) * 4 + 3];
        assert!((0..16).all(|i| alpha(i, 48) == 0 && alpha(40 + i, 48) == 255), "{engine}");
    }
}

#[cfg(feature = "files")]
mod with_real_weights {
    use super::*;

    fn real(name: &str) -> Option<Network> {
        shared("models").map(|folder| Network::load(folder.join(name)).unwrap())
    }

    fn photo(size: [u32; 2]) -> Image<u8> {
        let whole = image::open(shared("files").unwrap().join("cat.jpg")).unwrap();
        let part = whole.crop_imm(
            (whole.width() - size[0]) / 2,
            (whole.height() - size[1]) / 2,
            size[0],
            size[1],
        );
        Image::from_vec(part.into_rgb8().into_raw(), size[0], size[1], 3).unwrap()
    }

    #[test]
    fn each_kind_keeps_its_bounds_and_gives_a_picture_of_its_source() {
        for (name, kind) in [
            ("general-v3-4x.param", "ncnn graph, 4×"),
            ("star-sample-2x.pth", "Compact, 2×"),
            ("span-28-slim-4x.pth", "SPAN, 4×"),
            ("modern-spanimation-2x.onnx", "ONNX graph, 2×"),
            ("esrgan-anime-6b-4x.safetensors", "ESRGAN, 4×"),
        ] {
            let Some(network) = real(name) else { return };
            assert!(network.to_string().starts_with(kind), "{network}");
            let source = photo([20, 16]);
            let resize = Resize::scale(network.scale().into()).network(&network);
            let plan = reference().plan_resize(20, 16, 3, &resize).unwrap();
            for engine in cpu_and_gpu() {
                let result = engine.resize(source.view(), &resize).unwrap();
                let difference =
                    plan.compare(source.view(), result.view()).unwrap().check().unwrap();
                assert_eq!(difference.bound(), 0.6);
                let back = cpu().resize(result.view(), &Resize::to(20, 16)).unwrap();
                let psnr = Similarity::between(source.view(), back.view()).unwrap().psnr();
                assert!(psnr > 22.0, "{name} on {engine}: {psnr}");
            }
        }
    }

    #[test]
    fn alpha_is_as_sharp_as_colour_and_has_no_fringe() {
        let Some(network) = real("general-v3-4x.param") else { return };
        let resize = Resize::scale(4.0).network(&network);
        let source = disc(0);
        let result = cpu().resize(source.view(), &resize).unwrap();
        let as_colour = picture([48, 48], 1, |x, y, _| source.samples()[(y * 48 + x) * 4 + 3]);
        let edge_pixels = |values: &[u8], step: usize| {
            values.iter().step_by(step).filter(|value| (25..230).contains(*value)).count()
        };
        let of_alpha = edge_pixels(&result.samples()[3..], 4);
        let of_colour = edge_pixels(cpu().resize(as_colour.view(), &resize).unwrap().samples(), 1);
        let of_a_kernel =
            edge_pixels(cpu().resize(as_colour.view(), &Resize::scale(4.0)).unwrap().samples(), 1);
        assert!(
            of_alpha <= of_colour + of_colour / 50 && 3 * of_alpha < 2 * of_a_kernel,
            "{of_alpha} {of_colour} {of_a_kernel}"
        );
        let middle = &result.samples()[(96 * 192 + 96) * 4..][..3];
        for pixel in result.samples().chunks(4).filter(|pixel| pixel[3] > 0) {
            assert!(largest_difference(&pixel[..3], middle) <= 6, "{pixel:?}, not {middle:?}");
        }
    }

    /// A crop is cut off from the rest just as a strip is.
    #[test]
    fn esrgan_is_within_three_codes_of_the_whole_picture_where_it_is_cut() {
        let Some(network) = real("esrgan-anime-6b-4x.safetensors") else { return };
        let source = photo([220, 24]);
        let resize = Resize::scale(4.0).network(&network);
        let whole = cpu().resize(source.view(), &resize).unwrap();
        let part = cpu().resize(source.view(), &resize.crop(100.0, 0.0, 20.0, 24.0)).unwrap();
        for (whole, part) in whole.samples().chunks(880 * 3).zip(part.samples().chunks(80 * 3)) {
            assert!(largest_difference(&whole[400 * 3..480 * 3], part) <= 2);
        }
    }
}
