//! One file, from its input to its output.

use super::admission::admit;
use super::budget::Budget;
use super::choice::{choose_model, is_coarse};
use super::listing::Conversion;
use super::no_data::unmasked;
use super::options::Batch;
use super::padding::padded;
use super::prepare::{prepare, resize_of};
use super::remaining::Remaining;
use super::report::{Outcome, Written};
use super::resized::ResizedRows;
use super::steps::{Steps, draft_divisor};
use super::video::convert_video;
use crate::error::ensure;
use crate::files::images::codec::{Decoding, Demand};
use crate::files::images::format::{ImageFormat, Input, InputFormat, Opened, is_named_as_video};
use crate::files::images::picture::{Content, Picture};
use crate::files::images::pixels::{Layout, Pixels};
use crate::files::images::warnings::Warnings;
use crate::files::output::{
    exists_error, is_standard_stream, write_to_standard_output, write_unless_present,
};
use crate::parallel::lock;
use crate::{Difference, Engine, Error, Resize, Result};
use std::cell::Cell;
use std::fs::{File, FileTimes};
use std::io::{BufWriter, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;

pub(super) const THREAD: &str = "respline-batch";

/// One file, and what it is converted with.
pub(super) struct Worker<'a> {
    pub file: &'a Conversion,
    pub batch: &'a Batch,
    pub engine: Engine,
    pub budget: &'a Budget,
    pub remaining: &'a Remaining,
    pub warnings: &'a Warnings,
    /// Is told, from any thread, how much of the file has been resized. It says whether to go on.
    pub report: &'a (dyn Fn(f64) -> bool + Sync),
}

impl Worker<'_> {
    /// A decoder's panic has been made its file's error by now, so any other is respline's own.
    pub fn run(&self) -> Result<Outcome> {
        let result = catch_unwind(AssertUnwindSafe(|| self.convert())).unwrap_or_else(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            Err(Error::Internal(text.or(panic.downcast_ref().copied()).unwrap_or("a panic").into()))
        });
        result.map_err(|error| error.in_file(&self.file.input))
    }

    fn convert(&self) -> Result<Outcome> {
        let Self { file, batch, budget, warnings, report, .. } = *self;
        let is_in_the_way =
            !batch.overwrite && file.output.is_file() && !is_standard_stream(&file.output);
        let written = match (!is_in_the_way).then(|| Opened::new(&file.input)).transpose()? {
            Some(Opened::Image(found, input)) => self.convert_image(found, input)?,
            Some(Opened::Video(stream)) => {
                let written =
                    convert_video(batch, &self.engine, budget, stream, file, warnings, report)?;
                self.remaining.strike(&file.input)?;
                written
            }
            None => None,
        };
        match written {
            Some(written) => Ok(Outcome::Written(written)),
            None if batch.skip_existing => Ok(Outcome::Skipped),
            None => Err(exists_error().in_file(&file.output)),
        }
    }

    /// None if a file was in the way.
    fn convert_image(&self, found: InputFormat, input: Input) -> Result<Option<Written>> {
        let Self { file, batch, warnings, .. } = *self;
        let limits = &self.engine.limits;
        ensure!(
            !is_named_as_video(&file.output),
            "it is {found}, and only Y4M becomes Y4M; ffmpeg makes a video of images"
        );
        let dates = batch.keep_dates.then(|| dates(input.get_ref())).transpose()?;
        let format = file.format.unwrap_or(found.written_as());
        format.check_storage(batch.encoding.storage)?;
        if let Some(named) = ImageFormat::from_path(&file.output).filter(|named| *named != format) {
            warnings.add(format!(
                "it is named as {named} but holds {found}, and the output holds {format}"
            ));
        }

        let mut _share = None;
        let admit = &mut |demand: Demand| {
            _share = Some(self.budget.take(admit(demand, format, batch, &self.engine)?));
            Ok(())
        };
        let draft_divisor = &|size: [u32; 2]| {
            if batch.draft { draft_divisor(&batch.resize, size, limits) } else { 1 }
        };
        let path = &file.input;
        let picture =
            found.decode(input, &mut Decoding { path, admit, draft_divisor, limits, warnings })?;

        let [width, height] = picture.orientation.exchange(picture.stored_size());
        let resize = resize_of(&picture, batch);
        let geometry = resize.geometry(width, height, limits)?;
        let is_coarse = || is_coarse(picture.description.loss, &picture.content);
        let model = choose_model(&resize, &geometry, is_coarse, warnings)?;
        let resize = if let Some(model) = model { resize.model(model) } else { resize };
        let (picture, resize) = prepare(picture, resize, batch, format, &geometry, warnings)?;
        let Steps { before, resize, after } = Steps::new(resize, &picture, batch.verify, limits)?;
        let Picture { content, description, window, .. } = picture;

        let worst = Cell::new(None);
        let mut content = self.resized(content.turned(before)?, resize, &worst)?.turned(after)?;
        if let Some(value) = description.no_data {
            content = content.map(move |rows| unmasked(rows, value))?;
        }
        if let Some(size) = batch.canvas {
            content =
                padded(content, &description, size, batch.surround, batch.encoding.background)?;
        }
        let write = |out: &mut BufWriter<&File>| {
            format.encode(content, &description, window, &batch.encoding, out, warnings)?;
            out.flush()?;
            dates.map_or(Ok(()), |dates| out.get_ref().set_times(dates))?;
            self.remaining.strike(&file.input)
        };
        let is_written = match is_standard_stream(&file.output) {
            true => write_to_standard_output(write).map(|()| true)?,
            false => write_unless_present(&file.output, batch.overwrite, write)?,
        };
        let written =
            Written { difference: worst.get(), model, enlarges: geometry.enlarges(), frames: 0 };
        Ok(is_written.then_some(written))
    }

    /// Its rows or frames are resized as they are asked for. If the batch verifies them, `worst` follows.
    fn resized<'c>(
        &'c self,
        content: Content<'c>,
        resize: Resize,
        worst: &'c Cell<Option<Difference>>,
    ) -> Result<Content<'c>> {
        let (engine, verifies, frames) = (&self.engine, self.batch.verify, content.frame_count());
        let layout @ Layout { sample_type, channels, .. } = content.layout();
        if frames == 1
            && !verifies
            && let Some(plan) = engine.plan_bands(layout.size(), sample_type, channels, &resize)?
        {
            if plan.changes_nothing() {
                return Ok(content);
            }
            return Ok(Content::Rows(Box::new(ResizedRows::new(
                content.into_rows()?,
                plan,
                engine,
            ))));
        }
        // Reporting under the lock keeps the shares in order.
        let (done, report) = (Mutex::new(0.0_f64), self.report);
        let progress = move |share_of_frame: f64| {
            let mut done = lock(&done);
            *done += share_of_frame / frames as f64;
            report(done.min(1.0))
        };
        let resized = move |pixels: Pixels| -> Result<Content> {
            let (pixels, difference) = pixels.resize(engine, &resize, verifies, &progress)?;
            let checked = difference.map(Difference::check).transpose()?;
            worst.set(worst.get().into_iter().chain(checked).reduce(Difference::worse));
            Ok(pixels.into())
        };
        content.map_whole(move |pixels| {
            resized(pixels).map_err(|error| error.in_file(&self.file.input))
        })
    }
}

/// When a file was last changed and, where the system lets that be set, when it was made.
fn dates(file: &File) -> Result<FileTimes> {
    #[cfg(target_os = "macos")]
    use std::os::macos::fs::FileTimesExt;
    #[cfg(windows)]
    use std::os::windows::fs::FileTimesExt;
    let metadata = file.metadata()?;
    let dates = FileTimes::new().set_modified(metadata.modified()?);
    #[cfg(any(windows, target_os = "macos"))]
    let dates = metadata.created().map_or(dates, |created| dates.set_created(created));
    Ok(dates)
}
