//! `respline check`.

use crate::common::{Failure, print, usage};
use crate::terminal::say;
use indicatif::ProgressBar;
use respline::{Check, Error};
use std::process::ExitCode;
use std::time::Duration;

#[derive(clap::Args)]
pub struct Arguments {
    /// The GPU whose name contains NAME, or whose API is NAME (vulkan, metal, dx12, gl)
    #[arg(long, value_name = "NAME")]
    adapter: Option<String>,
    /// Take small jobs, which suit a software adapter
    #[arg(long)]
    quick: bool,
    /// Run only the jobs whose names contain WORD, such as model or paint
    #[arg(long, value_name = "WORD")]
    only: Option<String>,
    /// Print the report as JSON, to paste into a bug report
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: Arguments) -> Result<ExitCode, Failure> {
    let mut check = Check::new().quick(arguments.quick).only(&arguments.only.unwrap_or_default());
    if let Some(name) = &arguments.adapter {
        check = check.adapter(name);
    }
    // It hides itself when standard error is not a terminal.
    let spinner = ProgressBar::new_spinner().with_message("starting");
    spinner.enable_steady_tick(Duration::from_millis(250));
    let report = check.run(|job| spinner.set_message(job.to_owned()));
    spinner.finish_and_clear();
    let report = report.map_err(|error| match error {
        Error::Invalid(_) => usage(error),
        _ => error.into(),
    })?;
    print(if arguments.json { report.to_json() } else { report.to_string() })?;
    for job in report.jobs().iter().filter(|job| !job.passed()) {
        say(format_args!("error: {job}"));
    }
    Ok(ExitCode::from(u8::from(!report.passed())))
}
