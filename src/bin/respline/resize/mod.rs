//! `respline resize`.

mod arguments;
mod model;
mod progress;
mod tally;

pub use arguments::Arguments;

use crate::common::{Failure, INTERRUPTED, counted, exit_interrupted, is_closed_pipe, usage};
use crate::terminal::{quieten_decoders, say};
use progress::Progress;
use respline::files::{Event, Summary};
use respline::{Engine, Error, Limits};
use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;
use tally::Tally;

/// The first Ctrl-C lets the files in work finish, unless a network from a file has them; a second ends the program at once.
fn watch_for_interrupts() -> &'static AtomicBool {
    static ASKED: AtomicBool = AtomicBool::new(false);
    // Without a handler, Ctrl-C simply ends the program, which is safe too.
    let _ = ctrlc::set_handler(|| {
        if ASKED.swap(true, Relaxed) {
            exit_interrupted();
        }
        say("");
        say("stopping with every output whole; press Ctrl-C again to stop now");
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
    quieten_decoders();

    let mut progress = Progress::new(arguments.quiet);
    let mut warnings = Tally::default();
    let mut chosen: BTreeMap<String, usize> = BTreeMap::new();
    let mut reader_left = false;
    let summary = batch.run(&engine, |event| {
        let bar = &progress.bar;
        match event {
            Event::Warning { input, message, .. } => warnings.add(input, message),
            Event::Failed { error, .. } if is_closed_pipe(error) => reader_left = true,
            Event::Failed { error, .. } => bar.suspend(|| say(format_args!("error: {error}"))),
            Event::Written { model: Some(model), .. } if arguments.chooses_models() => {
                *chosen.entry(model.to_string()).or_default() += 1;
            }
            _ => {}
        }
        progress.note(&event);
        if interrupted.load(Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    progress.bar.finish_and_clear();
    let summary = summary.map_err(usage)?;
    if reader_left {
        return Ok(ExitCode::SUCCESS);
    }

    if !arguments.quiet {
        warnings.lines().for_each(say);
    }
    if let Some(difference) = summary.difference {
        say(format_args!("verified: {difference}"));
    }
    if !arguments.quiet {
        if summary.enlarged > 0 && arguments.could_use_a_model() {
            say("note: this used Lanczos3; --model auto upscales more sharply");
        }
        say(closing_line(&summary, &chosen, &engine, start));
    }
    if interrupted.load(Relaxed) {
        say(format_args!("interrupted; {}", arguments.how_to_go_on(&summary)));
        return Ok(ExitCode::from(INTERRUPTED));
    }
    // An empty list is a worker's fair share. Folders with no image in them are a mistake.
    if summary.written + summary.skipped + summary.failed == 0 && arguments.files_from.is_none() {
        return Err(Error::Invalid("no images were found".into()).into());
    }
    Ok(ExitCode::from(u8::from(summary.failed > 0)))
}

/// `chosen` counts the files that `--model auto` gave to each model.
fn closing_line(
    summary: &Summary,
    chosen: &BTreeMap<String, usize>,
    engine: &Engine,
    start: Instant,
) -> String {
    let what = match (summary.written, summary.video_frames as usize) {
        (images, 0) => counted(images, "image", "images"),
        (1, frames) => counted(frames, "frame", "frames"),
        (files, _) => format!("{files} files"),
    };
    let then = if summary.fell_back { ", then on cpu" } else { "" };
    let seconds = start.elapsed().as_secs_f64();
    let mut line = format!("resized {what} in {seconds:.2} s on {engine}{then}");
    if !chosen.is_empty() {
        let each: Vec<String> =
            chosen.iter().map(|(model, count)| format!("{model} for {count}")).collect();
        line += &format!("; auto chose {}", each.join(" and "));
    }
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
