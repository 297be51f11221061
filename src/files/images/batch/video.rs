//! A batch's options, as they apply to a video.

use super::budget::Budget;
use super::choice::choose_model;
use super::listing::Conversion;
use super::options::Batch;
use super::report::Written;
use crate::error::{ensure, invalid};
use crate::files::images::format::Stream;
use crate::files::images::video::{Header, Passed, Video};
use crate::files::images::warnings::Warnings;
use crate::files::output::{STANDARD_OUTPUT, is_standard_stream, write_unless_present};
use crate::raster::Geometry;
use crate::{Engine, Light, Result};
use std::io::BufReader;

fn check_options(batch: &Batch, file: &Conversion) -> Result<()> {
    for (is_given, option, instead) in [
        (file.format.is_some(), "an image format", "name the output .y4m or -"),
        (batch.encoding.storage.is_chosen(), "--channels or --depth", "use ffmpeg's -pix_fmt"),
        (batch.canvas.is_some(), "--fit pad", "use --fit contain, and ffmpeg's filter pad"),
        (
            batch.resize.filter.light != Light::Encoded,
            "--light",
            "its planes are not amounts of light",
        ),
    ] {
        ensure!(!is_given, "video cannot go with {option}; {instead}");
    }
    Ok(())
}

/// `report` is told how much is done, and says whether to go on. The result
/// is None if a file was in the way.
pub(super) fn convert_video(
    batch: &Batch,
    engine: &Engine,
    budget: &Budget,
    Stream { bytes, len }: Stream,
    file: &Conversion,
    warnings: &Warnings,
    report: &(dyn Fn(f64) -> bool + Sync),
) -> Result<Option<Written>> {
    check_options(batch, file)?;
    let mut input = Box::new(BufReader::new(bytes));
    let header = Header::read(&mut input)?;
    let geometry = batch.resize.geometry(header.size[0], header.size[1], &engine.limits)?;
    let Geometry::Upright(grids) = geometry else {
        return Err(invalid!(
            "video cannot go with --rotate; use ffmpeg's filter transpose or rotate"
        ));
    };
    // Raw frames do not tell how they were once compressed.
    let model = choose_model(&batch.resize, &geometry, || Ok(false), warnings)?;
    let (resize, matrix, verifies) = (&batch.resize, batch.matrix, batch.verify);
    let video = Video { input, header, engine, resize, grids, matrix, verifies };
    if video.has_odd_side() {
        warnings
            .add("a side of the output is odd, which most encoders refuse at this chroma sampling");
    }
    let _share = budget.take(video.bytes_held());
    let share_of_frame = len.map_or(0.0, |len| video.frame_bytes() as f64 / len as f64);
    let go_on = &|frames: u64| report(frames as f64 * share_of_frame);

    let mut passed = Passed::default();
    if is_standard_stream(&file.output) {
        passed = video
            .pass(&mut std::io::stdout(), go_on)
            .map_err(|error| error.in_file(STANDARD_OUTPUT))?;
    } else {
        let replaces = file.output.exists();
        let is_written = write_unless_present(&file.output, batch.overwrite, |out| {
            passed = video.pass(out, go_on)?;
            // A part of the video is better than none, but must not take the place of a whole file.
            let is_dropped = passed.frames == 0 || replaces;
            let failure = passed.failure.take_if(|failure| is_dropped || failure.is_interruption());
            failure.map_or(Ok(()), |failure| Err(failure.in_file(&file.input)))
        })?;
        if !is_written {
            return Ok(None);
        }
    }
    let Passed { frames, difference, failure } = passed;
    match failure {
        Some(failure) if frames > 0 => {
            Err(failure.about(format_args!("after {frames} whole frames, which were written")))
        }
        Some(failure) => Err(failure),
        None => Ok(Some(Written { difference, model, enlarges: geometry.enlarges(), frames })),
    }
}
