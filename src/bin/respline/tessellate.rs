//! `respline tessellate`.

use crate::common::{EngineArguments, Failure, TextArguments, counted, usage};
use crate::terminal::say;
use respline::Tessellate;
use respline::files::{Drawing, DrawingOptions, FlatDrawing, LengthUnit};
use std::path::PathBuf;
use std::process::ExitCode;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
#[command(group = clap::ArgGroup::new("rule").args(["tolerance", "segments", "steps", "spacing", "pitch"]))]
pub struct Arguments {
    /// Curves as .json, or a drawing as .svg; - is standard input
    input: PathBuf,
    /// The polylines, as .json or .svg
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Every point of a curve is within T of its polyline [default: 0.25]
    #[arg(long, value_name = "T")]
    tolerance: Option<f64>,
    /// Spend more time for fewer segments, within the same tolerance
    #[arg(long, conflicts_with_all = ["segments", "steps", "spacing", "pitch"])]
    compact: bool,
    /// N equal parameter steps in each span
    #[arg(long, value_name = "N")]
    segments: Option<u32>,
    /// M equal parameter steps over each whole curve
    #[arg(long, value_name = "M")]
    steps: Option<u32>,
    /// Steps of equal arc length, at most D
    #[arg(long, value_name = "D")]
    spacing: Option<f64>,
    /// A vertex at every multiple of D along each curve, and at its end
    #[arg(long, value_name = "D")]
    pitch: Option<f64>,
    /// With --spacing or --pitch, keep a vertex where spans meet at a turn of more than DEGREES [default: 5]
    #[arg(long, value_name = "DEGREES", num_args = 0..=1, require_equals = true, default_missing_value = "5")]
    keep_corners: Option<f64>,
    /// The unit of T, D and the JSON: px, mm or in [default: px for SVG]
    #[arg(long, value_name = "UNIT")]
    units: Option<LengthUnit>,
    /// Add each polyline's id, layer, paints and closedness to the JSON
    #[arg(long)]
    labels: bool,
    /// Leave out the shapes that have neither fill nor stroke
    #[arg(long)]
    painted_only: bool,
    /// Cut an SVG's shapes by its clip paths and nested viewports
    #[arg(long)]
    clip: bool,
    /// The most elements and segments that an SVG may copy through `use`, markers and styles
    #[arg(long, value_name = "N", default_value_t = 1 << 22, help_heading = "Files")]
    max_copies: u64,
    #[command(flatten)]
    text: TextArguments,
    #[command(flatten)]
    engine: EngineArguments,
}

pub fn run(arguments: Arguments) -> Result<ExitCode, Failure> {
    let Arguments { input, output, text, .. } = &arguments;
    let options = (arguments.segments.map(Tessellate::segments))
        .or(arguments.steps.map(Tessellate::steps))
        .or(arguments.spacing.map(Tessellate::spacing))
        .or(arguments.pitch.map(Tessellate::pitch))
        .unwrap_or(
            Tessellate::tolerance(arguments.tolerance.unwrap_or(0.25)).compact(arguments.compact),
        );
    let options = arguments.keep_corners.map_or(options, |degrees| options.keep_corners(degrees));
    options.check().and_then(|()| FlatDrawing::check_path(output)).map_err(usage)?;
    let engine = arguments.engine.engine(text.limits())?;
    let mut reading =
        DrawingOptions::default().painted_only(arguments.painted_only).clip(arguments.clip);
    if let Some(unit) = arguments.units {
        reading = reading.unit(unit);
    }
    if let Some(encoding) = text.encoding {
        reading = reading.encoding(encoding);
    }
    let drawing =
        Drawing::read_with(input, &reading, &text.limits().max_copies(arguments.max_copies))?;
    text.warn(input, drawing.warnings());
    let flat = drawing.tessellate(&engine, &options).map_err(|error| error.in_file(input))?;
    let flat = flat.labels(arguments.labels);
    if arguments.engine.verify {
        say(format_args!("verified: {}", flat.compare(&engine)?.check()?));
    }
    flat.write(output, text.overwrite)?;
    if !text.quiet {
        let curves = counted(drawing.curves().len(), "curve", "curves");
        let vertices = flat.vertex_count();
        say(format_args!("tessellated {curves} into {vertices} vertices on {engine}"));
    }
    Ok(ExitCode::SUCCESS)
}
