//! What the subcommands share.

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

/// A line on standard error. Unlike `eprintln!`, it does not panic if that is closed.
pub fn say(message: impl Display) {
    let _ = writeln!(std::io::stderr(), "{message}");
}

/// `1 curve`, `2 curves`.
pub fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

#[derive(clap::Args)]
#[command(next_help_heading = "Back end")]
pub struct EngineArguments {
    /// auto (a hardware GPU if there is one, else cpu), gpu, cpu or reference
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
