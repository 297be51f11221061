//! `respline compare`.

use crate::common::{Failure, print, usage};
use crate::terminal::{quieten_decoders, say};
use respline::files::{Comparison, ImageFormat};
use respline::{Error, Limits};
use std::path::PathBuf;
use std::process::ExitCode;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    /// An image file, or - for standard input
    a: PathBuf,
    /// Another of the same size, in any format
    b: PathBuf,
    /// Print {"psnr", "ssim", "largest"}; the PSNR of equal images is null
    #[arg(long)]
    json: bool,
    /// Fail if a sample differs by more than this, in steps of the coarser image's samples
    #[arg(long, value_name = "CODES", value_parser = codes)]
    at_most: Option<f64>,
    /// Write a grey picture of the differences, in which white is the largest
    #[arg(short, long, value_name = "DIFFERENCE.png")]
    output: Option<PathBuf>,
    /// Replace that picture if it exists
    #[arg(long)]
    overwrite: bool,
    /// The most pixels in an image
    #[arg(long, value_name = "N", default_value_t = 1 << 30)]
    max_pixels: u64,
}

fn codes(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|codes| *codes >= 0.0).ok_or("it needs a number of 0 or more")
}

pub fn run(arguments: Arguments) -> Result<ExitCode, Failure> {
    let Arguments { a, b, output, .. } = &arguments;
    let wrong = |message: &str| Err(usage(Error::Invalid(message.into())));
    if [a, b].iter().all(|path| path.as_os_str() == "-") {
        return wrong("only one of the images can come from standard input");
    }
    if output.as_ref().is_some_and(|path| ImageFormat::from_path(path).is_none()) {
        return wrong(
            "name the picture of the differences with an image's extension, such as .png",
        );
    }
    quieten_decoders();
    let limits = Limits::default().max_pixels(arguments.max_pixels);
    // Off the first thread, a decoder's panic is quiet.
    let comparison = rayon::scope(|_| Comparison::read(a, b, &limits))?;
    comparison.warnings().iter().for_each(|warning| say(format_args!("warning: {warning}")));
    let similarity = comparison.similarity();
    print(if arguments.json { similarity.to_json() } else { similarity.to_string() })?;
    if let Some(path) = output {
        comparison.write_differences(path, arguments.overwrite)?;
    }
    match arguments.at_most.filter(|most| similarity.largest() > *most) {
        Some(most) => Err(Error::Invalid(format!(
            "the largest difference, {}, is past --at-most {most}",
            similarity.largest() as f32
        ))
        .into()),
        None => Ok(ExitCode::SUCCESS),
    }
}
