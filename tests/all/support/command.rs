//! Running the command in a scratch folder.

use super::noise;
use respline::image;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// A scratch folder that the command runs in.
pub struct Folder(tempfile::TempDir);

pub struct Ran {
    pub status: i32,
    pub out: String,
    pub messages: String,
}

impl Ran {
    #[track_caller]
    pub fn says(&self, status: i32, words: &[&str]) -> &Self {
        assert!(
            self.status == status && words.iter().all(|word| self.messages.contains(word)),
            "{}: {}",
            self.status,
            self.messages
        );
        self
    }
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(&name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn image(&self, name: impl AsRef<Path>) {
        let mut bytes = std::io::Cursor::new(Vec::new());
        let format = image::ImageFormat::from_path(&name).unwrap_or(image::ImageFormat::Png);
        image::RgbImage::from_raw(24, 16, noise::<u8>(24, 16, 3, 1).into_vec())
            .unwrap()
            .write_to(&mut bytes, format)
            .unwrap();
        self.write(name, bytes.into_inner());
    }

    pub fn command(&self, words: &str) -> Command {
        if ["gpu", "check", "adapter"].iter().any(|word| words.contains(word)) {
            super::note_gpu_test();
        }
        let mut command = Command::new(env!("CARGO_BIN_EXE_respline"));
        command.args(words.split_whitespace()).current_dir(self.0.path()).stdin(Stdio::null());
        command
    }

    pub fn run(&self, words: &str) -> Ran {
        finish(&mut self.command(words))
    }

    /// Every file below a folder, hidden ones too.
    pub fn files(&self, name: &str) -> Vec<String> {
        let root = self.path(name);
        let files = walkdir::WalkDir::new(&root)
            .sort_by_file_name()
            .into_iter()
            .flatten()
            .filter(|entry| entry.file_type().is_file());
        files
            .map(|entry| {
                entry.path().strip_prefix(&root).unwrap().to_string_lossy().replace('\\', "/")
            })
            .collect()
    }
}

pub fn finish(command: &mut Command) -> Ran {
    let output = command.output().unwrap();
    let [out, messages] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert!(!messages.contains("panicked"), "{messages}");
    Ran { status: output.status.code().unwrap_or(-1), out, messages }
}

pub fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}
