//! Standard error, which shows respline's messages and nothing else.

use indicatif::ProgressDrawTarget;
use std::fmt::Display;
use std::fs::File;
use std::io::Write;
use std::sync::OnceLock;

/// Standard error as it was, once others' writes to it go nowhere.
static OURS: OnceLock<File> = OnceLock::new();

/// A line on standard error. Unlike `eprintln!`, it does not panic if that is closed.
///
/// Names and cells come from files, so control characters are escaped. A message goes on only on indented lines.
pub fn say(message: impl Display) {
    let escaped = |line: &str| -> String {
        line.chars()
            .map(|c| if c.is_control() { c.escape_debug().to_string() } else { c.into() })
            .collect()
    };
    let text =
        message.to_string().split("\n  ").map(escaped).collect::<Vec<_>>().join("\n  ") + "\n";
    _ = match OURS.get() {
        Some(mut file) => file.write_all(text.as_bytes()),
        None => std::io::stderr().write_all(text.as_bytes()),
    };
}

pub fn progress_target() -> ProgressDrawTarget {
    #[cfg(unix)]
    if let Some(Ok(file)) = OURS.get().map(File::try_clone) {
        return ProgressDrawTarget::term(
            console::Term::read_write_pair(std::io::stdin(), file),
            20,
        );
    }
    ProgressDrawTarget::stderr()
}

/// A panic on any thread but the first comes back as an error, and a decoder's complaints come back as its
/// file's. Their own texts are for programmers, who can set `RESPLINE_PANICS`.
pub fn quieten_decoders() {
    if std::env::var_os("RESPLINE_PANICS").is_some() {
        return;
    }
    std::panic::set_hook(Box::new(|panic| {
        if std::thread::current().name() == Some("main") {
            say(format_args!("error: internal error in respline; please report it: {panic}"));
        }
    }));
    // The AV1 decoder writes to standard error, and has no setting for that.
    #[cfg(unix)]
    if let (Ok(ours), Ok(nowhere)) =
        (rustix::io::dup(std::io::stderr()), File::options().write(true).open("/dev/null"))
    {
        OURS.get_or_init(|| ours.into());
        _ = rustix::stdio::dup2_stderr(nowhere);
    }
}
