//! What a batch is asked to do.

use super::name::NamePattern;
use super::padding::Surround;
use crate::error::ensure;
use crate::files::images::codec::{Compression, Encoding};
use crate::files::images::format::ImageFormat;
use crate::files::images::storage::{Channels, Depth};
use crate::files::images::ycbcr::ColourMatrix;
use crate::{Limits, Resize, Result};
use std::path::PathBuf;

/// A resize of files and folders into an output folder, or of one file into another.
///
/// Each worker decodes, resizes and encodes a file of its own, so the three overlap. A file that
/// fails is reported, and the rest go on.
///
/// ```no_run
/// use respline::files::{Batch, Event};
/// use respline::{Backend, Engine, Resize};
/// use std::ops::ControlFlow;
/// let batch = Batch::new(["photos"], "large", Resize::scale(4.0));
/// let summary = batch.run(&Engine::new(Backend::Auto)?, |event| {
///     if let Event::Failed { error, .. } = event {
///         eprintln!("{error}");
///     }
///     ControlFlow::Continue(())
/// })?;
/// println!("{} images", summary.written);
/// # Ok::<(), respline::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Batch {
    pub(super) inputs: Vec<PathBuf>,
    pub(super) output: PathBuf,
    pub(super) base: Option<PathBuf>,
    pub(super) resize: Resize,
    /// The format, and the extension as the user spelt it.
    pub(super) format: Option<(ImageFormat, String)>,
    pub(super) name: Option<NamePattern>,
    pub(super) encoding: Encoding,
    pub(super) matrix: Option<ColourMatrix>,
    pub(super) canvas: Option<[u32; 2]>,
    pub(super) surround: Surround,
    pub(super) dpi: Option<f64>,
    pub(super) keep_dates: bool,
    pub(super) draft: bool,
    pub(super) strip: bool,
    pub(super) overwrite: bool,
    pub(super) skip_existing: bool,
    pub(super) verify: bool,
    pub(super) cpu_fallback: bool,
    pub(super) jobs: usize,
}

impl Batch {
    /// Resizes `inputs`, which are files or folders. `output` is a file if there is one input file
    /// and it has an image extension. Otherwise it is a folder, and names and subfolders are kept.
    /// For one image, `-` stands for standard input or output.
    ///
    /// An input that is named, and is not in a folder, may also be a Y4M video. Its frames stream through.
    pub fn new(
        inputs: impl IntoIterator<Item = impl Into<PathBuf>>,
        output: impl Into<PathBuf>,
        resize: Resize,
    ) -> Self {
        Self {
            inputs: inputs.into_iter().map(Into::into).collect(),
            output: output.into(),
            base: None,
            resize,
            format: None,
            name: None,
            encoding: Encoding::default(),
            matrix: None,
            canvas: None,
            surround: Surround::default(),
            dpi: None,
            keep_dates: false,
            draft: false,
            strip: false,
            overwrite: false,
            skip_existing: false,
            verify: false,
            cpu_fallback: false,
            jobs: 0,
        }
    }

    /// Gives each output the path that its input has below `base`. Processes that share a list of
    /// files need this, to keep the subfolders.
    pub fn base(self, base: impl Into<PathBuf>) -> Self {
        Self { base: Some(base.into()), ..self }
    }

    /// Writes every output in the format that this extension names, such as `"jpg"`, and with that
    /// extension. By default each keeps its input's format, but HEIC becomes JPEG and JPEG XL becomes PNG.
    pub fn format(self, extension: &str) -> Result<Self> {
        Ok(Self {
            format: Some((extension.parse()?, extension.trim_start_matches('.').to_owned())),
            ..self
        })
    }

    /// Names each output in a folder by a pattern such as `{name}-x4`. `{name}` is the input's name without
    /// its extension, and `{width}` and `{height}` are the output's. The extension is added; an
    /// image's extension at the pattern's end sets the [`format`](Self::format).
    pub fn name(self, pattern: &str) -> Result<Self> {
        let named = pattern.rsplit_once('.').and_then(|(stem, extension)| {
            Some((stem, extension, extension.parse::<ImageFormat>().ok()?))
        });
        let Some((stem, extension, format)) = named else {
            return Ok(Self { name: Some(NamePattern::new(pattern)?), ..self });
        };
        if let Some((asked, _)) = self.format {
            ensure!(asked == format, "--format says {asked}, but --name says {format}");
        }
        Self { name: Some(NamePattern::new(stem)?), ..self }.format(extension)
    }

    /// Gives every output these channels. Alpha that goes is blended onto the
    /// [`background`](Self::background). A file fails if its output's format cannot hold them.
    pub fn channels(mut self, channels: Channels) -> Self {
        self.encoding.storage.channels = Some(channels);
        self
    }

    /// Gives every output this depth. A file fails if its output's format cannot hold it.
    pub fn depth(mut self, depth: Depth) -> Self {
        self.encoding.storage.depth = Some(depth);
        self
    }

    /// How a video becomes RGB for a [`Network`](crate::Network), and back. The default is BT.709 from
    /// a width of 1280 or above a height of 576, and BT.601 below.
    pub fn matrix(self, matrix: ColourMatrix) -> Self {
        Self { matrix: Some(matrix), ..self }
    }

    /// The quality of JPEG, AVIF and lossy WebP, from 1 to 100. The default is 90, and 78 for AVIF.
    pub fn quality(self, quality: u8) -> Self {
        Self { encoding: Encoding { quality: Some(quality), ..self.encoding }, ..self }
    }

    /// Writes WebP without loss. By default only a lossless WebP stays so.
    pub fn lossless(self, lossless: bool) -> Self {
        Self { encoding: Encoding { lossless, ..self.encoding }, ..self }
    }

    /// How hard the encoders try.
    pub fn compression(self, compression: Compression) -> Self {
        Self { encoding: Encoding { compression, ..self.encoding }, ..self }
    }

    /// The colour under transparent pixels in a format with no alpha, and that of any
    /// [padding](Self::pad). The default is white.
    pub fn background(self, background: [u8; 3]) -> Self {
        Self {
            encoding: Encoding { background, ..self.encoding },
            surround: Surround::Background,
            ..self
        }
    }

    /// Centres each result on a canvas of this size, which cuts off a larger one. The padding is
    /// transparent around a picture with alpha and white around others, unless a
    /// [`background`](Self::background) is chosen.
    pub fn pad(self, width: u32, height: u32) -> Self {
        Self { canvas: Some([width, height]), ..self }
    }

    /// Makes any [padding](Self::pad) transparent, also around a picture with no alpha.
    pub fn transparent_background(self) -> Self {
        Self { surround: Surround::Transparency, ..self }
    }

    /// States this resolution, in pixels to the inch. By default each output keeps its input's.
    pub fn dpi(self, dpi: f64) -> Self {
        Self { dpi: Some(dpi), ..self }
    }

    /// Gives each output its input's date of change and, on Windows and macOS, of creation.
    pub fn keep_dates(self, keep_dates: bool) -> Self {
        Self { keep_dates, ..self }
    }

    /// Lets a JPEG be decoded at a half, a quarter or an eighth of its size, as long as that leaves
    /// the kernel a reduction of 2 or more. It is faster, and the result is close but not exact.
    pub fn draft(self, draft: bool) -> Self {
        Self { draft, ..self }
    }

    /// Drops all metadata but colour and resolution.
    pub fn strip(self, strip: bool) -> Self {
        Self { strip, ..self }
    }

    /// Replaces outputs that exist. By default they make their input fail.
    pub fn overwrite(self, overwrite: bool) -> Self {
        Self { overwrite, ..self }
    }

    /// Passes over inputs whose output exists, and so resumes a batch that was stopped.
    pub fn skip_existing(self, skip_existing: bool) -> Self {
        Self { skip_existing, ..self }
    }

    /// Checks every result against the reference. One that is past its bound fails.
    pub fn verify(self, verify: bool) -> Self {
        Self { verify, ..self }
    }

    /// Finishes on `cpu`, with a warning, if the GPU fails. [`Backend::Auto`](crate::Backend::Auto) always does.
    pub fn cpu_fallback(self, cpu_fallback: bool) -> Self {
        Self { cpu_fallback, ..self }
    }

    /// The most files in work at once. The default, 0, is one more than rayon has threads.
    pub fn jobs(self, jobs: usize) -> Self {
        Self { jobs, ..self }
    }

    pub(super) fn check(&self, limits: &Limits) -> Result<()> {
        self.resize.check()?;
        if let Some((format, _)) = self.format {
            format.check_storage(self.encoding.storage)?;
        }
        ensure!(
            self.encoding.quality.is_none_or(|q| (1..=100).contains(&q)),
            "the quality must be from 1 to 100"
        );
        ensure!(
            self.dpi.is_none_or(|dpi| (1.0..=65_535.0).contains(&dpi)),
            "the resolution must be from 1 to 65535 dpi"
        );
        ensure!(
            !(self.overwrite && self.skip_existing),
            "--overwrite and --skip-existing contradict each other"
        );
        let [width, height] = self.canvas.unwrap_or([1, 1]);
        ensure!(width > 0 && height > 0, "the canvas must be at least 1×1");
        limits.check_pixels("the canvas", width.into(), height.into())
    }
}
