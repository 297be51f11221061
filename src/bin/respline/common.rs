//! What the subcommands share.

use crate::terminal::say;
use respline::files::TextEncoding;
use respline::{Backend, Engine, Error, Limits};
use std::fmt::Display;
use std::io::Write;

/// An error, with the exit status that it earns.
pub struct Failure {
    pub error: Error,
    pub status: u8,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self { error, status: 1 }
    }
}

/// Marks an error as the arguments' fault.
pub fn usage(error: Error) -> Failure {
    Failure { error, status: 2 }
}

/// A report on standard output. Its status still counts if the reader, such as `head`, has left.
pub fn print(report: impl Display) -> Result<(), Failure> {
    match writeln!(std::io::stdout(), "{report}") {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::Io(error).into())
        }
        _ => Ok(()),
    }
}

/// `1 curve`, `2 curves`.
pub fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

#[derive(clap::Args)]
#[command(next_help_heading = "Back end")]
pub struct EngineArguments {
    /// auto (cpu, or a hardware GPU where it is timed to win; for tables, reference), gpu, cpu or reference
    #[arg(long, value_name = "NAME", default_value = "auto")]
    backend: Backend,
    /// The GPU whose name contains NAME, or whose API is NAME (vulkan, metal, dx12, gl)
    #[arg(long, value_name = "NAME")]
    adapter: Option<String>,
    /// Also run the f64 reference, print the largest difference, and fail beyond the bound
    #[arg(long)]
    pub verify: bool,
}

impl EngineArguments {
    /// Whether the choice is left to respline.
    pub fn is_auto(&self) -> bool {
        self.backend == Backend::Auto && self.adapter.is_none()
    }

    pub fn engine(&self, limits: Limits) -> Result<Engine, Failure> {
        let engine = match (&self.adapter, self.backend) {
            (None, backend) => Engine::new(backend)?,
            (Some(name), Backend::Auto | Backend::Gpu) => Engine::on_adapter(name)?,
            (Some(_), _) => {
                return Err(usage(Error::Invalid(
                    "--adapter goes only with --backend gpu or auto".into(),
                )));
            }
        };
        Ok(engine.with_limits(limits))
    }
}

/// For the subcommands that read one text file and write another.
#[derive(clap::Args)]
#[command(next_help_heading = "Files")]
pub struct TextArguments {
    /// Replace the output if it exists
    #[arg(long)]
    pub overwrite: bool,
    /// The input's encoding, such as utf-8, shift_jis or windows-1251 [default: what the file states, or UTF-8]
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<TextEncoding>,
    /// The most vertices or samples to make
    #[arg(long, value_name = "N", default_value_t = 1 << 28)]
    max_elements: u64,
    /// The most bytes in the input
    #[arg(long, value_name = "N", default_value_t = 1 << 30)]
    max_text_bytes: u64,
    /// Print only errors, and the result of --verify
    #[arg(short, long)]
    pub quiet: bool,
}

impl TextArguments {
    pub fn limits(&self) -> Limits {
        Limits::default().max_elements(self.max_elements).max_text_bytes(self.max_text_bytes)
    }

    pub fn warn(&self, input: &std::path::Path, warnings: &[String]) {
        for warning in warnings.iter().filter(|_| !self.quiet) {
            say(format_args!("warning: {}: {warning}", input.display()));
        }
    }
}

/// The status of a program that Ctrl-C ended.
pub const INTERRUPTED: u8 = 130;

pub fn exit_interrupted() {
    respline::files::remove_partial_outputs();
    std::process::exit(INTERRUPTED.into());
}

/// Whether a reader such as `head` has left, with all that it wants.
pub fn is_closed_pipe(error: &Error) -> bool {
    match error {
        Error::Io(error) => error.kind() == std::io::ErrorKind::BrokenPipe,
        Error::File { cause, .. } => is_closed_pipe(cause),
        _ => false,
    }
}
