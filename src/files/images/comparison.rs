//! Comparing two image files.

use super::codec::{Decoding, Demand, Encoding};
use super::errors::unsupported;
use super::format::{ImageFormat, Opened};
use super::picture::{Description, Frame, Picture};
use super::pixels::{Layout, Pixels};
use super::placed::in_frame;
use super::to_rgb::expand_palette;
use super::warnings::Warnings;
use crate::error::{ensure, invalid};
use crate::files::output::write_whole;
use crate::raster::{Format, Source};
use crate::similarity::Pair;
use crate::{Image, Limits, Result, Similarity};
use std::path::Path;

/// Two image files, read as a [`Batch`](super::Batch) reads them and set upright, and how alike they are.
/// Animations are compared frame by frame.
///
/// ```no_run
/// use respline::{Limits, files::Comparison};
/// let comparison = Comparison::read("a.png".as_ref(), "b.jpg".as_ref(), &Limits::default())?;
/// println!("{}", comparison.similarity());
/// comparison.write_differences("where.png".as_ref(), false)?;
/// # Ok::<(), respline::Error>(())
/// ```
#[derive(Debug)]
pub struct Comparison {
    frames: [Vec<Frame>; 2],
    similarity: Similarity,
    warnings: Vec<String>,
}

impl Comparison {
    /// Reads and compares two files of one size, in any formats.
    pub fn read(a: &Path, b: &Path, limits: &Limits) -> Result<Self> {
        let mut warnings = Vec::new();
        let mut read = |path: &Path| {
            let own = Warnings::new(true);
            let read = read_upright(path, limits, &own);
            warnings
                .extend(own.take().iter().map(|warning| format!("{}: {warning}", path.display())));
            read.map_err(|error| error.in_file(path))
        };
        let ((a, first), (b, second)) = (read(a)?, read(b)?);
        ensure!(a.len() == b.len(), "the images differ in frames: {} and {}", a.len(), b.len());
        let [is_light, other_is_light] =
            [&a, &b].map(|frames| frames[0].pixels.layout().sample_type.is_float());
        let both_have_alpha = [&a, &b].iter().all(|frames| frames[0].pixels.layout().has_alpha());
        for (differs, what) in [
            (is_light != other_is_light, "one holds floats and the other codes"),
            (first.colour.icc != second.colour.icc, "their colour profiles differ"),
            (both_have_alpha && first.alpha != second.alpha, "their kinds of alpha differ"),
        ] {
            warnings.extend(
                differs.then(|| format!("{what}; the samples are compared as they are stored")),
            );
        }
        let frames = [a, b];
        let each = pairs(&frames).map(|pair| Ok(pair?.similarity())).collect::<Result<Vec<_>>>()?;
        Ok(Self { frames, similarity: Similarity::of_frames(&each), warnings })
    }

    /// The scores. For animations, they are those of all the frames together.
    pub fn similarity(&self) -> Similarity {
        self.similarity
    }

    /// What was lost in reading, and what makes equal samples look unequal.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Writes a grey picture of each pixel's largest difference, in the format that the path names.
    /// Black is none, and white is the largest of all. Any difference is above black.
    pub fn write_differences(&self, path: &Path, overwrite: bool) -> Result<()> {
        let format = ImageFormat::from_path(path).ok_or_else(|| {
            invalid!("name the picture with an image's extension, such as .png").in_file(path)
        })?;
        let layout = self.frames[0][0].pixels.layout();
        let mut grey = Image::<u8>::new(layout.width, layout.height, 1)?;
        let largest = self.similarity.largest() as f32;
        for pair in pairs(&self.frames).filter(|_| largest > 0.0) {
            for (code, difference) in
                grey.samples_mut().iter_mut().zip(pair?.differences()?.samples())
            {
                *code = (*code).max((255.0 * (difference / largest)).ceil() as u8);
            }
        }
        let pixels = Pixels::U8(grey);
        format.check_size(pixels.layout())?;
        let encoding = Encoding { lossless: true, ..Encoding::default() };
        write_whole(path, overwrite, |out| {
            format.encode(
                pixels.into(),
                &Description::default(),
                None,
                &encoding,
                out,
                &Warnings::default(),
            )
        })
    }
}

fn pairs([a, b]: &[Vec<Frame>; 2]) -> impl Iterator<Item = Result<Pair<'_>>> {
    fn source(frame: &Frame) -> Source<'_> {
        let Layout { width, channels, sample_type, .. } = frame.pixels.layout();
        Source::packed(frame.pixels.bytes(), width as usize, Format::plain(sample_type, channels))
    }
    a.iter().zip(b).map(|(a, b)| Pair::new(source(a), source(b)))
}

fn read_upright(
    path: &Path,
    limits: &Limits,
    warnings: &Warnings,
) -> Result<(Vec<Frame>, Description)> {
    let Opened::Image(format, input) = Opened::new(path)? else {
        return Err(unsupported("comparing video"));
    };
    let admit = &mut |Demand { layout: Layout { width, height, .. }, frames, .. }: Demand| {
        limits.check_pixels("the input", width.into(), height.into())?;
        limits.check_frames(frames as f64, f64::from(width) * f64::from(height))
    };
    let Picture { mut content, description, orientation, window, .. } = format
        .decode(input, &mut Decoding { path, admit, draft_divisor: &|_| 1, limits, warnings })?;
    if let Some(palette) = description.palette.clone() {
        content = content.map(move |rows| expand_palette(rows, &palette, false))?;
    }
    if let Some(window) = window {
        content = in_frame(content, window, warnings)?;
    }
    Ok((content.turned(orientation)?.into_frames()?.collect::<Result<_>>()?, description))
}
