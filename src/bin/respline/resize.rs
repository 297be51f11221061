//! `respline resize`.

use crate::common::{EngineArguments, Failure, counted, quieten_codec_panics, say, usage};
use crate::model::Chosen;
use crate::progress::Progress;
use crate::tally::Tally;
use respline::files::{Batch, Compression, Event, Summary, read_path_list};
use respline::{Alpha, Edge, Engine, Error, Filter, Fit, Kernel, Light, Limits, Precision, Resize};
use std::io::IsTerminal;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

/// The status of a program that Ctrl-C ended.
const INTERRUPTED: u8 = 130;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
#[command(group = clap::ArgGroup::new("size").args(["scale", "width", "height", "rotate", "model"]).required(true).multiple(true))]
pub struct Arguments {
    /// Image files and folders, or - for standard input
    #[arg(value_name = "INPUT", required_unless_present = "files_from")]
    inputs: Vec<PathBuf>,
    /// A folder; or for one image a file, or - for standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    /// Multiply both sides by F
    #[arg(long, value_name = "F", conflicts_with_all = ["width", "height"], help_heading = "Size")]
    scale: Option<f64>,
    /// Reach this width
    #[arg(long, value_name = "W", help_heading = "Size")]
    width: Option<u32>,
    /// Reach this height
    #[arg(long, value_name = "H", help_heading = "Size")]
    height: Option<u32>,
    /// With both sizes: stretch (the default), contain, cover or pad
    #[arg(long, requires = "width", requires = "height", value_parser = framing, help_heading = "Size")]
    fit: Option<Framing>,
    /// Never make a side larger
    #[arg(long, help_heading = "Size")]
    no_enlarge: bool,
    /// Show only this window of the upright source; fractions are allowed
    #[arg(long, value_name = "X,Y,W,H", value_parser = crop, allow_hyphen_values = true, help_heading = "Size")]
    crop: Option<[f64; 4]>,
    /// Turn clockwise. The corners show the edge rule, so try --edge constant
    #[arg(long, value_name = "DEGREES", help_heading = "Size")]
    rotate: Option<f64>,

    /// Upscale with a learned model: best for photos, text and line art, jpeg for compressed
    /// sources, or fast. Or run a network from a .pth, .safetensors, .onnx or .param file, by default at
    /// its own scale
    #[arg(long, value_name = "fast|best|jpeg|FILE", help_heading = "Filter")]
    model: Option<PathBuf>,
    /// How the GPU stores the layers of a network from a file: half moves half the bytes, and has a wider bound
    #[arg(long, value_name = "full|half", default_value = "full", help_heading = "Filter")]
    precision: Precision,
    /// nearest, box, linear, quadratic, catmull-rom, mitchell, b-spline, lanczos2, lanczos3,
    /// lanczos4, spline3, area-spline, ewa-lanczos, sinc, mitchell:B,C, keys:A or duff:B
    #[arg(long, value_name = "NAME", default_value = "lanczos3", help_heading = "Filter")]
    kernel: Kernel,
    /// clamp, reflect, mirror, wrap, constant, constant:VALUE or renormalize [default: clamp, or
    /// reflect where a model upscales]
    #[arg(long, value_name = "NAME", help_heading = "Filter")]
    edge: Option<Edge>,
    /// Filter the samples as encoded, in linear light, or in a sigmoid of it
    #[arg(
        long,
        value_name = "encoded|linear|sigmoid",
        default_value = "encoded",
        help_heading = "Filter"
    )]
    light: Light,
    /// Pull each sample toward the range of its nearest source samples
    #[arg(long, value_name = "0..1", default_value_t = 0.0, help_heading = "Filter")]
    anti_ringing: f64,
    /// What the last of two or four channels is: straight, premultiplied or none (plain data)
    #[arg(long, value_name = "NAME", default_value = "straight", help_heading = "Filter")]
    alpha: Alpha,
    /// Decode JPEG at a fraction of its size when reducing by 4 or more: faster, and not exact
    #[arg(long, help_heading = "Filter")]
    draft: bool,

    /// png, jpg, webp, avif, tiff, gif, bmp, tga or exr [default: each input's own; jpg for HEIC,
    /// png for JPEG XL]
    #[arg(long, value_name = "EXT", help_heading = "Output")]
    format: Option<String>,
    /// For JPEG, AVIF and lossy WebP [default: 90]
    #[arg(long, value_name = "1..100", value_parser = clap::value_parser!(u8).range(1..=100), help_heading = "Output")]
    quality: Option<u8>,
    /// Write WebP without loss
    #[arg(long, conflicts_with = "quality", help_heading = "Output")]
    lossless: bool,
    /// How hard the encoders try
    #[arg(long, value_name = "fast|best", default_value = "fast", help_heading = "Output")]
    compression: Compression,
    /// The colour of padding, and under transparency in JPEG: white, black, #RRGGBB, R,G,B or
    /// transparent [default: white, but a picture with alpha is padded with transparency]
    #[arg(long, value_name = "COLOUR", value_parser = background, help_heading = "Output")]
    background: Option<Background>,
    /// State this print resolution [default: each input's own]
    #[arg(long, value_name = "N", help_heading = "Output")]
    dpi: Option<f64>,
    /// Drop all metadata but colour and resolution
    #[arg(long, help_heading = "Output")]
    strip: bool,
    /// Give each output the date of its input
    #[arg(long, help_heading = "Output")]
    keep_dates: bool,

    /// Replace outputs that exist
    #[arg(long, conflicts_with = "skip_existing", help_heading = "Batch")]
    overwrite: bool,
    /// Pass over inputs whose output exists
    #[arg(long, help_heading = "Batch")]
    skip_existing: bool,
    /// Take more inputs from a list: one a line, or separated by zero bytes
    #[arg(long, value_name = "FILE|-", help_heading = "Batch")]
    files_from: Option<PathBuf>,
    /// Keep the subfolders that inputs have below this folder
    #[arg(long, value_name = "FOLDER", help_heading = "Batch")]
    base: Option<PathBuf>,
    /// The most pixels in an image, in or out
    #[arg(long, value_name = "N", default_value_t = 1 << 30, help_heading = "Batch")]
    max_pixels: u64,
    /// Threads, and files in work at once [default: the cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024), help_heading = "Batch")]
    jobs: Option<u16>,
    /// Print only errors, and the result of --verify
    #[arg(short, long, help_heading = "Batch")]
    quiet: bool,

    #[command(flatten)]
    engine: EngineArguments,
}

#[derive(Clone, Copy, Default)]
struct Framing {
    fit: Fit,
    pads: bool,
}

fn framing(text: &str) -> Result<Framing, &'static str> {
    let pads = text == "pad";
    let fit = if pads { Ok(Fit::Contain) } else { text.parse() };
    Ok(Framing { fit: fit.map_err(|_| "use stretch, contain, cover or pad")?, pads })
}

#[derive(Clone, Copy)]
enum Background {
    Colour([u8; 3]),
    Transparent,
}

fn crop(text: &str) -> Result<[f64; 4], &'static str> {
    let numbers: Option<Vec<f64>> =
        text.split(',').map(|number| number.trim().parse().ok()).collect();
    numbers
        .and_then(|numbers| numbers.try_into().ok())
        .ok_or("it needs four numbers, as in 10,20,640,480")
}

fn background(text: &str) -> Result<Background, &'static str> {
    let hex = text.trim_start_matches('#');
    let parts: Option<Vec<u8>> = match text.to_ascii_lowercase().as_str() {
        "transparent" | "none" => return Ok(Background::Transparent),
        "white" => Some(vec![255; 3]),
        "black" => Some(vec![0; 3]),
        _ if text.contains(',') => {
            text.split(',').map(|part| part.trim().parse::<u8>().ok()).collect()
        }
        _ if hex.len() == 6 => {
            (0..3).map(|i| u8::from_str_radix(hex.get(2 * i..2 * i + 2)?, 16).ok()).collect()
        }
        _ => hex.chars().map(|digit| Some(17 * digit.to_digit(16)? as u8)).collect(),
    };
    let colour = parts.and_then(|parts| parts.try_into().ok());
    colour.map(Background::Colour).ok_or("use white, black, #RRGGBB, R,G,B or transparent")
}

impl Arguments {
    fn resize(&self) -> Result<Resize, Error> {
        let chosen = self.model.as_deref().map(Chosen::find).transpose()?;
        let has_size = self.scale.or(self.rotate).is_some() || self.width.or(self.height).is_some();
        let own_scale = match &chosen {
            Some(Chosen::Network(network)) => network.scale(),
            Some(Chosen::Model(model)) if !has_size => {
                return Err(Error::Invalid(format!(
                    "the model '{model}' needs --scale, --width or --height"
                )));
            }
            _ => 1,
        };
        let mut resize = match (self.width, self.height) {
            (Some(width), Some(height)) => {
                Resize::to(width, height).fit(self.fit.unwrap_or_default().fit)
            }
            (Some(width), None) => Resize::width(width),
            (None, Some(height)) => Resize::height(height),
            (None, None) => Resize::scale(self.scale.unwrap_or(own_scale.into())),
        };
        if let Some([x, y, width, height]) = self.crop {
            resize = resize.crop(x, y, width, height);
        }
        resize = match chosen {
            Some(Chosen::Model(model)) => resize.model(model),
            Some(Chosen::Network(network)) => resize.network(&network).precision(self.precision),
            None => resize,
        };
        let mut filter = Filter::new(self.kernel.clone()).light(self.light).alpha(self.alpha);
        if let Some(edge) = self.edge {
            filter = filter.edge(edge);
        }
        Ok(resize
            .no_enlarge(self.no_enlarge)
            .rotate(self.rotate.unwrap_or(0.0))
            .filter(filter.anti_ringing(self.anti_ringing)))
    }

    fn batch(&self, limits: &Limits) -> Result<Batch, Failure> {
        let resize = self.resize().map_err(usage)?;
        resize.check().map_err(usage)?;
        if self.output.as_os_str() == "-" && std::io::stdout().is_terminal() {
            return Err(usage(Error::Invalid(
                "standard output is a terminal; send it to a file or a pipe".into(),
            )));
        }
        let listed =
            self.files_from.as_ref().map(|list| read_path_list(list, limits)).transpose()?;
        let mut batch =
            Batch::new(self.inputs.iter().chain(listed.iter().flatten()), &self.output, resize)
                .lossless(self.lossless)
                .compression(self.compression)
                .keep_dates(self.keep_dates)
                .draft(self.draft)
                .strip(self.strip)
                .overwrite(self.overwrite)
                .skip_existing(self.skip_existing)
                .verify(self.engine.verify)
                .jobs(self.jobs.unwrap_or(0).into());
        if let Some(format) = &self.format {
            batch = batch.format(format).map_err(usage)?;
        }
        if let Some(quality) = self.quality {
            batch = batch.quality(quality);
        }
        if let Some(dpi) = self.dpi {
            batch = batch.dpi(dpi);
        }
        if let (Some(Framing { pads: true, .. }), Some(width), Some(height)) =
            (self.fit, self.width, self.height)
        {
            batch = batch.pad(width, height);
        }
        batch = match self.background {
            Some(Background::Colour(colour)) => batch.background(colour),
            Some(Background::Transparent) => batch.transparent_background(),
            None => batch,
        };
        Ok(if let Some(base) = &self.base { batch.base(base) } else { batch })
    }
}

/// The first Ctrl-C lets the files in work finish, unless a network from a file has them; a second ends the program at once.
fn watch_for_interrupts() -> &'static AtomicBool {
    static ASKED: AtomicBool = AtomicBool::new(false);
    // Without a handler, Ctrl-C simply ends the program, which is safe too.
    let _ = ctrlc::set_handler(|| {
        if ASKED.swap(true, Relaxed) {
            std::process::exit(INTERRUPTED.into());
        }
        say("\nstopping with every output whole; press Ctrl-C again to stop now");
    });
    &ASKED
}

pub fn run(arguments: Arguments) -> Result<ExitCode, Failure> {
    let start = Instant::now();
    if let Some(jobs) = arguments.jobs {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs.into()).build_global();
        pool.map_err(|error| Error::Io(std::io::Error::other(error)))?;
    }
    let limits = Limits::default().max_pixels(arguments.max_pixels);
    let batch = arguments.batch(&limits)?;
    let engine = arguments.engine.engine(limits)?;
    let interrupted = watch_for_interrupts();
    quieten_codec_panics();

    let mut progress = Progress::new(arguments.quiet);
    let mut warnings = Tally::default();
    let summary = batch.run(&engine, |event| {
        let bar = &progress.bar;
        match event {
            Event::Warning { input, message, .. } => warnings.add(input, message),
            Event::Failed { error, .. } => bar.suspend(|| say(format_args!("error: {error}"))),
            _ => {}
        }
        progress.note(&event);
        if interrupted.load(Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    progress.bar.finish_and_clear();
    let summary = summary.map_err(usage)?;

    if !arguments.quiet {
        warnings.lines().for_each(say);
    }
    if let Some(difference) = summary.difference {
        say(format_args!("verified: {difference}"));
    }
    if !arguments.quiet {
        say(closing_line(&summary, &engine, start));
    }
    if interrupted.load(Relaxed) {
        say("interrupted; add --skip-existing to go on from here");
        return Ok(ExitCode::from(INTERRUPTED));
    }
    // An empty list is a worker's fair share. Folders with no image in them are a mistake.
    if summary.written + summary.skipped + summary.failed == 0 && arguments.files_from.is_none() {
        return Err(Error::Invalid("no images were found".into()).into());
    }
    Ok(ExitCode::from(u8::from(summary.failed > 0)))
}

fn closing_line(summary: &Summary, engine: &Engine, start: Instant) -> String {
    let then = if summary.fell_back { ", then on cpu" } else { "" };
    let mut line = format!(
        "resized {} in {:.2} s on {engine}{then}",
        counted(summary.written, "image", "images"),
        start.elapsed().as_secs_f64()
    );
    for (count, what) in [
        (summary.skipped, "skipped"),
        (summary.failed, "failed"),
        (summary.passed_over, "passed over"),
    ] {
        if count > 0 {
            line += &format!("; {count} {what}");
        }
    }
    line
}
