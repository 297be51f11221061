//! One file, from its input to its output.

use super::budget::Budget;
use super::listing::Conversion;
use super::options::Batch;
use crate::files::images::codec::Decoding;
use crate::files::images::errors::damaged;
use crate::files::images::format::ImageFormat;
use crate::files::images::picture::Picture;
use crate::files::images::pixels::{Layout, Pixels};
use crate::files::output::{exists_error, write_unless_present};
use crate::parallel::lock;
use crate::{Alpha, Difference, Engine, Error, Light, Resize, Result, Transfer};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The workers' name, by which the command knows a panic that is reported as an error.
pub(super) const THREAD: &str = "respline-batch";

pub(super) enum Outcome {
    Written(Option<Difference>),
    Skipped,
}

/// What the workers have in common.
pub(super) struct Workers<'a> {
    pub batch: &'a Batch,
    pub engine: &'a Engine,
    pub cpu: Engine,
    pub fell_back: AtomicBool,
    pub budget: Budget,
}

impl Workers<'_> {
    /// `report` is told, from any thread, how much of the file has been resized.
    pub fn run(
        &self,
        file: &Conversion,
        warnings: &mut Vec<String>,
        report: &(dyn Fn(f64) + Sync),
    ) -> Result<Outcome> {
        // Decoders meet any bytes at all, and one that panics must not end the batch.
        let result = catch_unwind(AssertUnwindSafe(|| self.convert(file, warnings, report)))
            .unwrap_or_else(|panic| {
                let cause = panic
                    .downcast_ref::<String>()
                    .map(String::as_str)
                    .or(panic.downcast_ref::<&str>().copied());
                Err(damaged(cause.unwrap_or("its codec gave up")))
            });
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
        warnings: &mut Vec<String>,
        report: &(dyn Fn(f64) + Sync),
    ) -> Result<Outcome> {
        let batch = self.batch;
        let limits = &self.engine.limits;
        if !batch.overwrite && file.output.is_file() {
            return self.in_the_way(file);
        }
        let (found, input) = ImageFormat::open(&file.input)?;
        let format = file.format.unwrap_or(found);
        if let Some(named) = ImageFormat::from_path(&file.output).filter(|named| *named != format) {
            warnings
                .push(format!("it is named as {named} but holds {found}, and so does the output"));
        }

        let mut share = self.budget.share();
        let mut frames = 0.0;
        let mut admit = |layout: Layout| {
            let [width, height] =
                batch.resize.geometry(layout.width, layout.height, limits)?.size();
            let output = Layout { width: width as u32, height: height as u32, ..layout };
            format.check_size(output)?;
            frames += 1.0;
            let largest =
                [layout, output].map(|layout| f64::from(layout.width) * f64::from(layout.height));
            limits.check_frames(frames, largest[0].max(largest[1]))?;
            share.take(layout.bytes().saturating_add(output.bytes()));
            Ok(())
        };
        let mut picture = found.decode(input, &mut Decoding { admit: &mut admit, warnings })?;
        if picture.frames.len() > 1 && !format.is_animated() {
            warnings.push(format!(
                "only the first of {} frames is kept: {format} is not animated",
                picture.frames.len()
            ));
            picture.frames.truncate(1);
        }
        picture.exif.take_if(|_| batch.strip);

        let resize = self.resize_for(&picture, warnings);
        let mut worst = None;
        let frame_count = picture.frames.len() as f64;
        // Reporting under the lock keeps the shares in order.
        let done = Mutex::new(0.0_f64);
        let progress = |share_of_frame: f64| {
            let mut done = lock(&done);
            *done += share_of_frame / frame_count;
            report(done.min(1.0));
        };
        for frame in &mut picture.frames {
            let (pixels, difference) = self.resize(&frame.pixels, &resize, warnings, &progress)?;
            frame.pixels = pixels;
            worst = worst
                .into_iter()
                .chain(difference.map(Difference::check).transpose()?)
                .reduce(Difference::worse);
        }
        if write_unless_present(&file.output, batch.overwrite, |out| {
            format.encode(&picture, &batch.encoding, out, warnings)
        })? {
            Ok(Outcome::Written(worst))
        } else {
            self.in_the_way(file)
        }
    }

    /// The batch's resize, with what this file says about its samples.
    fn resize_for(&self, picture: &Picture, warnings: &mut Vec<String>) -> Resize {
        let mut resize = self.batch.resize.clone();
        let filter = &mut resize.filter;
        if picture.premultiplied && filter.alpha == Alpha::Straight {
            filter.alpha = Alpha::Premultiplied;
        }
        if filter.light != Light::Encoded && filter.transfer == Transfer::SRGB {
            match picture.colour.transfer() {
                Some(transfer) => filter.transfer = transfer,
                None => warnings
                    .push("its transfer curve cannot be read, so it is taken as sRGB".into()),
            }
        }
        resize
    }

    fn resize(
        &self,
        pixels: &Pixels,
        resize: &Resize,
        warnings: &mut Vec<String>,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<(Pixels, Option<Difference>)> {
        let mut fall_back = |cause: &str| {
            if !self.fell_back.swap(true, Relaxed) {
                warnings.push(format!("{cause}; the batch goes on with {}", self.cpu));
            }
        };
        if !self.fell_back.load(Relaxed) {
            match pixels.resize(self.engine, resize, self.batch.verify, progress) {
                Err(error @ Error::Gpu(_)) if self.batch.cpu_fallback => {
                    fall_back(&error.to_string())
                }
                result => {
                    if let Some(cause) = self.engine.gpu_failure() {
                        fall_back(cause);
                    }
                    return result;
                }
            }
        }
        pixels.resize(&self.cpu, resize, self.batch.verify, progress)
    }
}
