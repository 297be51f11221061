//! The arguments of `respline resize`, and the batch that they describe.

use super::model::Chosen;
use crate::common::{EngineArguments, Failure, usage};
use crate::terminal::say;
use respline::files::{
    Batch, Channels, ColourMatrix, Compression, Depth, Summary, TextEncoding, read_path_list_with,
};
use respline::{Alpha, Edge, Error, Filter, Fit, Kernel, Light, Limits, Model, Precision, Resize};
use std::io::IsTerminal;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
#[command(group = clap::ArgGroup::new("size").args(["scale", "width", "height", "rotate", "model", "format", "channels", "depth"]).required(true).multiple(true))]
pub struct Arguments {
    /// Image files, folders of them and Y4M videos, or - for standard input
    #[arg(value_name = "INPUT", required_unless_present = "files_from")]
    inputs: Vec<PathBuf>,
    /// A folder; or for one input a file, or - for standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    /// Multiply both sides by F, such as 0.5 or 4x
    #[arg(long, value_name = "F", value_parser = factor, conflicts_with_all = ["width", "height"], help_heading = "Size")]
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
    /// sources, auto to choose between those for each file, or fast. Or run a network from a .pth,
    /// .safetensors, .onnx or .param file, by default at its own scale
    #[arg(long, value_name = "auto|fast|best|jpeg|FILE", help_heading = "Filter")]
    model: Option<PathBuf>,
    /// How the GPU stores the layers of a network from a file: half moves half the bytes, and has a wider bound
    #[arg(long, value_name = "full|half", default_value = "full", help_heading = "Filter")]
    precision: Precision,
    /// nearest, box, linear, quadratic, catmull-rom, mitchell, b-spline, lanczos2, lanczos3,
    /// lanczos4, spline3, area-spline, ewa-lanczos, sinc, mitchell:B,C, keys:A or duff:B [default: lanczos3]
    #[arg(long, value_name = "NAME", help_heading = "Filter")]
    kernel: Option<Kernel>,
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
    /// How a video becomes RGB for a network from a file [default: bt709 from 1280 wide or over 576
    /// high, and else bt601]
    #[arg(long, value_name = "bt601|bt709|bt2020", help_heading = "Filter")]
    matrix: Option<ColourMatrix>,

    /// png, jpg, webp, avif, tiff, gif, bmp, tga or exr [default: each input's own; jpg for HEIC,
    /// png for JPEG XL]
    #[arg(long, value_name = "EXT", help_heading = "Output")]
    format: Option<String>,
    /// Name each output by a pattern of {name}, {width} and {height}, such as '{name}-x4'
    #[arg(long, value_name = "PATTERN", help_heading = "Output")]
    name: Option<String>,
    /// Give every output these channels [default: each input's own]
    #[arg(long, value_name = "grey|grey-alpha|rgb|rgba", help_heading = "Output")]
    channels: Option<Channels>,
    /// Give every output this depth [default: each input's own]
    #[arg(long, value_name = "8|16|float", help_heading = "Output")]
    depth: Option<Depth>,
    /// For JPEG, AVIF and lossy WebP [default: 90; 78 for AVIF]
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
    pub files_from: Option<PathBuf>,
    /// That list's encoding, such as shift_jis [default: what it states, or the names as they stand]
    #[arg(long, value_name = "NAME", requires = "files_from", help_heading = "Batch")]
    encoding: Option<TextEncoding>,
    /// Keep the subfolders that inputs have below this folder
    #[arg(long, value_name = "FOLDER", help_heading = "Batch")]
    base: Option<PathBuf>,
    /// The most pixels in an image, in or out
    #[arg(long, value_name = "N", default_value_t = 1 << 30, help_heading = "Batch")]
    pub max_pixels: u64,
    /// Threads, and files in work at once [default: the cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024), help_heading = "Batch")]
    pub jobs: Option<u16>,
    /// Print only errors, and the result of --verify
    #[arg(short, long, help_heading = "Batch")]
    pub quiet: bool,

    #[command(flatten)]
    pub engine: EngineArguments,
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

fn factor(text: &str) -> Result<f64, &'static str> {
    text.trim_matches(['x', 'X', '×']).parse().map_err(|_| "it needs a number, as in 0.5, 2 or 4x")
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
        let mut filter = Filter::new(self.kernel.clone().unwrap_or_default())
            .light(self.light)
            .alpha(self.alpha);
        if let Some(edge) = self.edge {
            filter = filter.edge(edge);
        }
        Ok(resize
            .no_enlarge(self.no_enlarge)
            .rotate(self.rotate.unwrap_or(0.0))
            .filter(filter.anti_ringing(self.anti_ringing)))
    }

    /// Whether nothing was said about how to enlarge, and a model could go with the other options.
    pub fn could_use_a_model(&self) -> bool {
        self.model.is_none()
            && self.kernel.is_none()
            && self.resize().is_ok_and(|resize| resize.model(Model::Auto).check().is_ok())
    }

    /// After an interruption.
    pub fn how_to_go_on(&self, summary: &Summary) -> String {
        match (&summary.remaining, self.overwrite) {
            (Some(list), _) => format!(
                "to go on with the files that remain, replace the inputs by: --files-from \"{}\" --base \"{}\"",
                list.display(),
                self.output.display()
            ),
            (None, true) => "any output that was not reached is as it was".into(),
            (None, false) => "add --skip-existing to go on from here".into(),
        }
    }

    pub fn chooses_models(&self) -> bool {
        self.model.as_ref().is_some_and(|model| model.as_os_str() == "auto")
    }

    pub fn batch(&self, limits: &Limits) -> Result<Batch, Failure> {
        let resize = self.resize().map_err(usage)?;
        resize.check().map_err(usage)?;
        if self.output.as_os_str() == "-" && std::io::stdout().is_terminal() {
            return Err(usage(Error::Invalid(
                "standard output is a terminal; send it to a file or a pipe".into(),
            )));
        }
        let mut listed = Vec::new();
        if let Some(list) = &self.files_from {
            let warnings;
            (listed, warnings) = read_path_list_with(list, self.encoding, limits)?;
            for warning in warnings.iter().filter(|_| !self.quiet) {
                say(format_args!("warning: {}: {warning}", list.display()));
            }
        }
        let mut batch = Batch::new(self.inputs.iter().chain(&listed), &self.output, resize)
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
        if let Some(pattern) = &self.name {
            batch = batch.name(pattern).map_err(usage)?;
        }
        if let Some(channels) = self.channels {
            batch = batch.channels(channels);
        }
        if let Some(depth) = self.depth {
            batch = batch.depth(depth);
        }
        if let Some(matrix) = self.matrix {
            batch = batch.matrix(matrix);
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
