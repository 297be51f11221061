//! How alike two images are.

use crate::error::ensure;
use crate::raster::{Format, SampleType, Source};
use crate::{Edge, Image, ImageView, Result, Sample, json, parallel};
use std::fmt;
use std::ops::Range;

/// SSIM's window is a Gaussian of this deviation, cut off at this radius.
const DEVIATION: f64 = 1.5;
const RADIUS: usize = 5;
/// SSIM's constants, for samples that are scaled to 1.
const C1: f64 = 0.01 * 0.01;
const C2: f64 = 0.03 * 0.03;
const BAND: usize = 128;

/// The PSNR, the SSIM and the largest difference of two images of one size.
///
/// Samples count as they are stored, with white scaled to 1, and every channel counts alike. Grey is
/// three equal colours beside RGB, and an image without alpha is opaque beside one that has some.
///
/// ```
/// use respline::{ImageView, Similarity};
/// let a = ImageView::new(&[10_u8, 20, 30, 40], 2, 2, 1)?;
/// let b = ImageView::new(&[10_u8, 20, 30, 42], 2, 2, 1)?;
/// let similarity = Similarity::between(a, b)?;
/// assert_eq!((similarity.largest(), similarity.psnr().round()), (2.0, 48.0));
/// # Ok::<(), respline::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Similarity {
    mean_square: f64,
    ssim: f64,
    largest: f64,
}

impl Similarity {
    /// Compares two images, whose sample types may differ. A sample that is not finite is an error.
    pub fn between<A: Sample, B: Sample>(a: ImageView<A>, b: ImageView<B>) -> Result<Self> {
        Ok(Pair::new(plain(a), plain(b))?.similarity())
    }

    /// A grey picture of where they differ: each pixel's largest difference, in the units of
    /// [`largest`](Self::largest).
    pub fn differences<A: Sample, B: Sample>(
        a: ImageView<A>,
        b: ImageView<B>,
    ) -> Result<Image<f32>> {
        Pair::new(plain(a), plain(b))?.differences()
    }

    /// The peak signal-to-noise ratio, in dB. It is infinite for equal images.
    pub fn psnr(&self) -> f64 {
        10.0 * self.mean_square.recip().log10()
    }

    /// The structural similarity of Wang and others (2004), in the mean over the channels and over all
    /// 11×11 Gaussian windows inside the image. It is 1 for equal images. A smaller image gets a smaller window.
    pub fn ssim(&self) -> f64 {
        self.ssim
    }

    /// The largest difference of a sample, in codes of the coarser sample type, or between floats as they are.
    pub fn largest(&self) -> f64 {
        self.largest
    }

    /// `{"psnr", "ssim", "largest"}`. An infinite PSNR is `null`.
    pub fn to_json(&self) -> String {
        let members = [("psnr", self.psnr()), ("ssim", self.ssim), ("largest", self.largest)];
        json::object(&members.map(|(key, value)| (key, json::number(Some(value)))))
    }

    /// That of an animation, from those of its frames.
    #[cfg(feature = "files")]
    pub(crate) fn of_frames(frames: &[Self]) -> Self {
        let mean =
            |part: fn(&Self) -> f64| frames.iter().map(part).sum::<f64>() / frames.len() as f64;
        Self {
            mean_square: mean(|frame| frame.mean_square),
            ssim: mean(|frame| frame.ssim),
            largest: frames.iter().map(Self::largest).fold(0.0, f64::max),
        }
    }
}

impl fmt::Display for Similarity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (psnr, ssim, largest) = (self.psnr(), self.ssim, self.largest as f32);
        write!(f, "PSNR {psnr:.2} dB, SSIM {ssim:.5}, largest difference {largest}")
    }
}

fn plain<T: Sample>(image: ImageView<T>) -> Source {
    image.source(&Format::plain(SampleType::of::<T>(), image.channels()), Edge::Clamp)
}

/// One channel of a row as it is stored, or white throughout for one that the image lacks.
fn stored<'a>(
    image: &'a Source,
    y: usize,
    channel: Option<usize>,
) -> impl Iterator<Item = f64> + 'a {
    let sample_type = image.format.sample_type;
    image.line(y).chunks(image.format.pixel_bytes()).map(move |pixel| {
        channel.map_or(sample_type.one(), |channel| {
            sample_type.read(&pixel[channel * sample_type.bytes()..])
        })
    })
}

/// Two images that can be compared.
pub(crate) struct Pair<'a> {
    images: [Source<'a>; 2],
    /// For each plane that is compared, each image's channel.
    planes: Vec<[Option<usize>; 2]>,
    /// White, in the units of a difference.
    white: f64,
}

impl<'a> Pair<'a> {
    pub fn new(a: Source<'a>, b: Source<'a>) -> Result<Self> {
        ensure!(
            (a.width, a.height) == (b.width, b.height),
            "the images differ in size: {}×{} and {}×{}",
            a.width,
            a.height,
            b.width,
            b.height
        );
        let images = [a, b];
        for (image, which) in images.iter().zip(["first", "second"]) {
            let is_finite = |y: usize| {
                (0..image.format.channels)
                    .flat_map(|c| stored(image, y, Some(c)))
                    .all(f64::is_finite)
            };
            let is_float = image.format.sample_type.is_float();
            if let Some(y) = (0..image.height).find(|y| is_float && !is_finite(*y)) {
                return Err(crate::error::invalid!(
                    "row {y} of the {which} image has a sample that is not finite"
                ));
            }
        }
        let counts = images.each_ref().map(|image| image.format.channels);
        let colours = if counts.iter().all(|count| *count < 3) { 1 } else { 3 };
        let colour = |channel: usize| counts.map(|count| Some(if count < 3 { 0 } else { channel }));
        let mut planes: Vec<_> = (0..colours).map(colour).collect();
        let alphas = counts.map(|count| count.is_multiple_of(2).then(|| count - 1));
        let is_opaque = |(image, alpha): (&Source, Option<usize>)| {
            let white = image.format.sample_type.one();
            (0..image.height).all(|y| stored(image, y, alpha).all(|sample| sample == white))
        };
        // Alpha that only one has, and does not use, would only flatter the means.
        if alphas.iter().all(Option::is_some) || !images.iter().zip(alphas).all(is_opaque) {
            planes.push(alphas);
        }
        let [first, second] = images.each_ref().map(|image| image.format.sample_type);
        let white = if first.bytes() <= second.bytes() { first.one() } else { second.one() };
        Ok(Self { images, planes, white })
    }

    /// A row of a plane in each image, in the units of a difference.
    fn rows(&self, plane: [Option<usize>; 2], y: usize) -> [Vec<f64>; 2] {
        [0, 1].map(|i| {
            let own_white = self.images[i].format.sample_type.one();
            stored(&self.images[i], y, plane[i])
                .map(|sample| sample * self.white / own_white)
                .collect()
        })
    }

    pub fn differences(&self) -> Result<Image<f32>> {
        let Source { width, height, .. } = self.images[0];
        let mut picture = Image::<f32>::new(width as u32, height as u32, 1)?;
        parallel::for_each(picture.samples_mut().chunks_mut(width).enumerate(), |(y, line)| {
            for [a, b] in self.planes.iter().map(|plane| self.rows(*plane, y)) {
                for (x, largest) in line.iter_mut().enumerate() {
                    *largest = largest.max((a[x] - b[x]).abs() as f32);
                }
            }
        });
        Ok(picture)
    }

    pub fn similarity(&self) -> Similarity {
        let Source { width, height, .. } = self.images[0];
        let radius = RADIUS.min((width.min(height) - 1) / 2);
        let gaussian = (0..=2 * radius)
            .map(|i| (-0.5 * ((i as f64 - radius as f64) / DEVIATION).powi(2)).exp());
        let total: f64 = gaussian.clone().sum();
        let window: Vec<f64> = gaussian.map(|weight| weight / total).collect();
        let bands = self
            .planes
            .iter()
            .flat_map(|plane| parallel::ranges(height, BAND).map(move |rows| (*plane, rows)));
        let sums = parallel::map(bands, |(plane, rows)| self.band_sums(plane, rows, &window));
        let planes = self.planes.len() as f64;
        let windows = (width - 2 * radius) as f64 * (height - 2 * radius) as f64;
        let squares: f64 = sums.iter().map(|sums| sums.squares).sum();
        Similarity {
            mean_square: squares / self.white.powi(2) / (planes * width as f64 * height as f64),
            ssim: sums.iter().map(|sums| sums.ssim).sum::<f64>() / (planes * windows),
            largest: sums.iter().map(|sums| sums.largest).fold(0.0, f64::max),
        }
    }

    /// Over the samples of these rows, and the windows whose top row is one of them.
    fn band_sums(&self, plane: [Option<usize>; 2], rows: Range<usize>, window: &[f64]) -> Sums {
        let mut sums = Sums::default();
        // The latest rows, each filtered across.
        let mut across = std::collections::VecDeque::new();
        for y in rows.start..self.images[0].height.min(rows.end + window.len() - 1) {
            let [a, b] = self.rows(plane, y);
            for difference in a.iter().zip(&b).map(|(a, b)| (a - b).abs()).filter(|_| y < rows.end)
            {
                sums.squares += difference * difference;
                sums.largest = sums.largest.max(difference);
            }
            let moments: Vec<Moments> =
                a.iter().zip(&b).map(|(a, b)| moments(a / self.white, b / self.white)).collect();
            across.push_back(
                moments
                    .windows(window.len())
                    .map(|near| weighted(window, near.iter()))
                    .collect::<Vec<_>>(),
            );
            if across.len() == window.len() {
                let at = |x: usize| ssim(weighted(window, across.iter().map(|row| &row[x])));
                sums.ssim += (0..across[0].len()).map(at).sum::<f64>();
                across.pop_front();
            }
        }
        sums
    }
}

#[derive(Default)]
struct Sums {
    squares: f64,
    ssim: f64,
    largest: f64,
}

/// a, b, a² + b² and ab.
type Moments = [f64; 4];

fn moments(a: f64, b: f64) -> Moments {
    [a, b, a * a + b * b, a * b]
}

fn weighted<'a>(window: &[f64], values: impl Iterator<Item = &'a Moments>) -> Moments {
    let add = |sum: Moments, (weight, value): (&f64, &Moments)| {
        std::array::from_fn(|i| sum[i] + weight * value[i])
    };
    window.iter().zip(values).fold([0.0; 4], add)
}

/// From the means of the moments over a window.
fn ssim([a, b, squares, product]: Moments) -> f64 {
    let variances = squares - (a * a + b * b);
    let covariance = product - a * b;
    (2.0 * a * b + C1) * (2.0 * covariance + C2) / ((a * a + b * b + C1) * (variances + C2))
}
