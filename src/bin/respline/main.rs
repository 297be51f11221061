//! The `respline` command: arguments and messages.

mod check;
mod common;
mod compare;
mod interpolate;
mod resize;
mod terminal;
mod tessellate;

use clap::{CommandFactory, Parser, Subcommand};
use common::{Failure, exit_interrupted, is_closed_pipe, print};
use respline::{Backend, Engine};
use std::io::Write;
use std::process::ExitCode;
use terminal::say;

/// Resize and upscale images and video, tessellate curves and resample signals, on the GPU or on SIMD.
///
/// Exit status: 0 all done, 1 some input or check failed, 2 wrong usage.
#[derive(Parser)]
#[command(version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Resize or upscale images, folders of them, and Y4M video
    Resize(Box<resize::Arguments>),
    /// Turn the curves of a JSON or SVG file into polylines
    Tessellate(tessellate::Arguments),
    /// Interpolate the columns of a CSV table
    Interpolate(interpolate::Arguments),
    /// Score one image against another: PSNR, SSIM and the largest difference
    Compare(compare::Arguments),
    /// Prove a GPU: run every family of shader against the reference, and time it
    Check(check::Arguments),
    /// List the GPU adapters, and what `auto` would pick
    Adapters,
    /// Print a script that lets a shell complete the arguments
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

fn completions(shell: clap_complete::Shell) -> Result<ExitCode, Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "respline", &mut script);
    std::io::stdout().write_all(&script).map_err(respline::Error::Io)?;
    Ok(ExitCode::SUCCESS)
}

fn adapters() -> Result<ExitCode, Failure> {
    let lines: Vec<String> = (respline::adapters().iter().map(|adapter| adapter.get_info()))
        .map(|info| {
            let kind = if info.device_type == respline::wgpu::DeviceType::Cpu {
                "software"
            } else {
                "hardware"
            };
            format!(
                "{:<7} {kind}  {} ({})",
                info.backend.to_str(),
                info.name,
                format!("{} {}", info.driver, info.driver_info).trim()
            )
        })
        .collect();
    let found = if lines.is_empty() { "no GPU adapter was found".into() } else { lines.join("\n") };
    let auto = Engine::new(Backend::Auto)?;
    let how = if auto.gpu().is_some() { ", job by job" } else { "" };
    print(format_args!("{found}\nauto picks {auto}{how}"))?;
    Ok(ExitCode::SUCCESS)
}

fn main() -> ExitCode {
    let command = Arguments::parse().command;
    // A batch has its own way to stop. Without a handler, Ctrl-C still ends the program.
    if !matches!(command, Command::Resize(_)) {
        _ = ctrlc::set_handler(exit_interrupted);
    }
    let result = match command {
        Command::Resize(arguments) => resize::run(*arguments),
        Command::Tessellate(arguments) => tessellate::run(arguments),
        Command::Interpolate(arguments) => interpolate::run(arguments),
        Command::Compare(arguments) => compare::run(arguments),
        Command::Check(arguments) => check::run(arguments),
        Command::Adapters => adapters(),
        Command::Completions { shell } => completions(shell),
    };
    result.unwrap_or_else(|Failure { error, status }| {
        if is_closed_pipe(&error) {
            return ExitCode::SUCCESS;
        }
        say(format_args!("error: {error}"));
        ExitCode::from(status)
    })
}
