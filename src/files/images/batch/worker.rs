//! One file, from its input to its output.

use super::budget::{Budget, Share};
use super::choice::{choose_model, is_coarse};
use super::listing::Conversion;
use super::options::Batch;
use super::padding::padded;
use super::prepare::prepare;
use super::report::{Outcome, Written};
use super::resized::ResizedRows;
use super::steps::{Steps, draft_divisor};
use super::video::convert_video;
use crate::error::ensure;
use crate::files::images::codec::{Decoding, Delivery};
use crate::files::images::errors::catching_codec_panics;
use crate::files::images::format::{ImageFormat, Input, InputFormat, Opened, is_named_as_video};
use crate::files::images::picture::{Content, Frame, Picture};
use crate::files::images::pixels::Layout;
use crate::files::images::rows::Rows;
use crate::files::images::warnings::Warnings;
use crate::files::output::{
    exists_error, is_standard_stream, write_to_standard_output, write_unless_present,
};
use crate::parallel::lock;
use crate::raster::{Learned, Turn};
use crate::{Difference, Engine, Resize, Result};
use std::fs::{File, FileTimes};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::sync::Mutex;

pub(super) const THREAD: &str = "respline-batch";

/// A file that passes through in bands is charged for this many of its rows.
const ROWS_HELD: usize = 256;

/// What one file is converted with.
pub(super) struct Worker<'a> {
    pub batch: &'a Batch,
    pub engine: Engine,
    pub budget: &'a Budget,
}

impl Worker<'_> {
    /// `report` is told, from any thread, how much of the file has been resized. It says whether to go on.
    pub fn run(
        &self,
        file: &Conversion,
        warnings: &Warnings,
        report: &(dyn Fn(f64) -> bool + Sync),
    ) -> Result<Outcome> {
        let result = catching_codec_panics(|| self.convert(file, warnings, report));
        result.map_err(|error| error.in_file(&file.input))
    }

    fn in_the_way(&self, file: &Conversion) -> Result<Outcome> {
        if self.batch.skip_existing {
            Ok(Outcome::Skipped)
        } else {
            Err(exists_error().in_file(&file.output))
        }
    }

    fn convert(
        &self,
        file: &Conversion,
        warnings: &Warnings,
        report: &(dyn Fn(f64) -> bool + Sync),
    ) -> Result<Outcome> {
        let batch = self.batch;
        if !batch.overwrite && file.output.is_file() && !is_standard_stream(&file.output) {
            return self.in_the_way(file);
        }
        let written = match Opened::new(&file.input)? {
            Opened::Image(found, input) => self.convert_image(found, input, file, warnings, report),
            Opened::Video(stream) => {
                convert_video(batch, &self.engine, self.budget, stream, file, warnings, report)
            }
        };
        written?.map_or_else(|| self.in_the_way(file), |written| Ok(Outcome::Written(written)))
    }

    /// None if a file was in the way.
    fn convert_image(
        &self,
        found: InputFormat,
        input: Input,
        file: &Conversion,
        warnings: &Warnings,
        report: &(dyn Fn(f64) -> bool + Sync),
    ) -> Result<Option<Written>> {
        let batch = self.batch;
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

        let mut share = self.budget.share();
        let picture = self.open(input, found, format, &mut share, warnings)?;
        let [width, height] = picture.orientation.exchange(picture.stored_size());
        let geometry = batch.resize.geometry(width, height, limits)?;
        let is_coarse = || is_coarse(picture.description.loss, &picture.content);
        let model = choose_model(&batch.resize, &geometry, is_coarse, warnings)?;
        let (picture, resize) = prepare(picture, batch, format, &geometry, warnings)?;
        let resize = if let Some(model) = model { resize.model(model) } else { resize };
        let Steps { before, resize, after } = Steps::new(resize, &picture, batch.verify, limits)?;
        let Picture { content, description, window, .. } = picture;
        let layout = content.layout().turned(before);
        let plan = if content.is_still() && !batch.verify {
            self.engine.plan_bands(layout.size(), layout.sample_type, layout.channels, &resize)?
        } else {
            None
        };
        let content = match content {
            Content::Rows(rows) => {
                let streams = plan.is_some() && before == Turn::NONE;
                let output = self.output_layout(&resize, layout)?;
                let held = |layout: Layout, streams: bool| {
                    if streams {
                        layout.bytes().min(ROWS_HELD * layout.row_bytes())
                    } else {
                        layout.bytes()
                    }
                };
                let written_as_made =
                    plan.is_some() && after == Turn::NONE && format.is_written_in_bands();
                let held = held(layout, streams).saturating_add(held(output, written_as_made));
                share.take(held.saturating_add(self.working_bytes(layout)));
                Content::Rows(Box::new(InputRows { rows, path: &file.input }))
            }
            frames => frames,
        }
        .turned(before)?;

        let (content, difference) = match plan {
            Some(plan) if plan.changes_nothing() => (content, None),
            Some(plan) => {
                let rows = ResizedRows::new(content.into_rows()?, plan, &self.engine);
                (Content::Rows(Box::new(rows)), None)
            }
            None => {
                let mut frames = content.into_frames()?;
                let worst = self.resize_frames(&mut frames, &resize, report)?;
                (Content::Frames(frames), worst)
            }
        };
        let mut content = content.turned(after)?;
        if let Some(size) = batch.canvas {
            content =
                padded(content, &description, size, batch.surround, batch.encoding.background)?;
        }
        let write = |out: &mut BufWriter<&File>| {
            format.encode(content, &description, window, &batch.encoding, out, warnings)?;
            Ok(dates.map_or(Ok(()), |dates| {
                out.flush().and_then(|()| out.get_ref().set_times(dates))
            })?)
        };
        let is_written = match is_standard_stream(&file.output) {
            true => write_to_standard_output(write).map(|()| true)?,
            false => write_unless_present(&file.output, batch.overwrite, write)?,
        };
        let written = Written { difference, model, enlarges: geometry.enlarges(), frames: 0 };
        Ok(is_written.then_some(written))
    }

    /// About what a network holds while it works on this input. Nothing else holds much.
    fn working_bytes(&self, input: Layout) -> usize {
        let Some(Learned::Network(network)) = &self.batch.resize.learned else { return 0 };
        network.working_bytes(input.width.max(input.height) as usize)
    }

    fn output_layout(&self, resize: &Resize, input: Layout) -> Result<Layout> {
        let geometry = resize.geometry(input.width, input.height, &self.engine.limits)?;
        Ok(input.with_size(geometry.size().map(|len| len as u32)))
    }

    /// Refuses a file whose output cannot be made in `format`, before memory is taken for it.
    fn open(
        &self,
        input: Input,
        found: InputFormat,
        format: ImageFormat,
        share: &mut Share,
        warnings: &Warnings,
    ) -> Result<Picture> {
        let batch = self.batch;
        let limits = &self.engine.limits;
        let mut frames = 0.0;
        let admit = &mut |layout: Layout, delivery: Delivery| {
            let output = self.output_layout(&batch.resize, layout)?;
            let output = batch.canvas.map_or(output, |size| output.with_size(size));
            format.check_size(output)?;
            frames += 1.0;
            let largest =
                [layout, output].map(|layout| f64::from(layout.width) * f64::from(layout.height));
            limits.check_frames(frames, largest[0].max(largest[1]))?;
            if delivery == Delivery::AtOnce {
                let held = layout.bytes().saturating_add(output.bytes());
                share.take(held.saturating_add(self.working_bytes(layout)));
            }
            Ok(())
        };
        let draft_divisor = &|size: [u32; 2]| {
            if batch.draft { draft_divisor(&batch.resize, size, limits) } else { 1 }
        };
        found.decode(input, &mut Decoding { admit, draft_divisor, limits, warnings })
    }

    /// Resizes whole frames, and returns the worst difference if the batch verifies them.
    fn resize_frames(
        &self,
        frames: &mut [Frame],
        resize: &Resize,
        report: &(dyn Fn(f64) -> bool + Sync),
    ) -> Result<Option<Difference>> {
        let mut worst: Option<Difference> = None;
        let frame_count = frames.len() as f64;
        // Reporting under the lock keeps the shares in order.
        let done = Mutex::new(0.0_f64);
        let progress = |share_of_frame: f64| {
            let mut done = lock(&done);
            *done += share_of_frame / frame_count;
            report(done.min(1.0))
        };
        for frame in frames {
            let difference;
            (frame.pixels, difference) =
                frame.pixels.resize(&self.engine, resize, self.batch.verify, &progress)?;
            let checked = difference.map(Difference::check).transpose()?;
            worst = worst.into_iter().chain(checked).reduce(Difference::worse);
        }
        Ok(worst)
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

/// Rows are read while the output is written, so their errors must say which file they are about.
struct InputRows<'a> {
    rows: Box<dyn Rows>,
    path: &'a Path,
}

impl Rows for InputRows<'_> {
    fn layout(&self) -> Layout {
        self.rows.layout()
    }

    fn read(&mut self, rows: &mut [u8]) -> Result<()> {
        self.rows.read(rows).map_err(|error| error.in_file(self.path))
    }
}
