//! Networks from files. A container's crate only parses it: nothing in a file is executed.

mod architecture;
mod arithmetic;
mod compact;
mod esrgan;
mod ncnn;
mod numbers;
mod onnx;
mod onnx_messages;
mod span;
mod state_dict;

use super::Network;
use crate::error::invalid;
use crate::{Error, Result};
use state_dict::StateDict;
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// An ESRGAN that holds both `params` and `params_ema` has 134 MB.
const MOST_BYTES: u64 = 512 << 20;

impl Network {
    /// Reads a `.pth`, safetensors or ONNX file; or either of ncnn's `.param` and `.bin`, with the
    /// other beside it. The architecture and its sizes are found from the file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let extension = path.extension().unwrap_or_default();
        let beside = |other: &str| {
            let is_upper_case = extension.to_ascii_uppercase() == extension;
            path.with_extension(if is_upper_case { other.to_uppercase() } else { other.into() })
        };
        let network = if extension.eq_ignore_ascii_case("param") {
            Self::from_ncnn(&read(path)?, &read(&beside("bin"))?)
        } else if extension.eq_ignore_ascii_case("bin") && beside("param").exists() {
            Self::from_ncnn(&read(&beside("param"))?, &read(path)?)
        } else {
            Self::from_bytes(&read(path)?)
        };
        network.map_err(|error| error.in_file(path))
    }

    /// Reads what a `.pth`, safetensors or ONNX file holds.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        check_size(bytes.len() as u64)?;
        match bytes {
            // The length of a header in JSON.
            [_, _, _, _, 0, 0, 0, 0, b'{', ..] => {
                architecture::read(StateDict::of_safetensors(bytes)?)
            }
            // A zip, or a pickle.
            [b'P', b'K', ..] | [0x80, 2..=5, ..] => {
                architecture::read(StateDict::of_pytorch(bytes)?)
            }
            // The field that holds the format's version.
            [0x08, ..] => Ok(Self::new("ONNX graph", onnx::read(bytes)?)),
            _ if bytes.starts_with(ncnn::MAGIC.as_bytes()) => Err(invalid!(
                "it is ncnn's graph alone; name it .param, and put its .bin beside it"
            )),
            [] => Err(invalid!("it is empty")),
            _ => Err(invalid!(
                "it is not a .pth, safetensors or ONNX file, nor a .bin with ncnn's .param beside it"
            )),
        }
    }

    /// Reads what ncnn's two files hold.
    pub fn from_ncnn(param: &[u8], bin: &[u8]) -> Result<Self> {
        check_size(param.len() as u64 + bin.len() as u64)?;
        Ok(Self::new("ncnn graph", ncnn::read(param, bin)?))
    }
}

fn check_size(bytes: u64) -> Result<()> {
    if bytes <= MOST_BYTES {
        return Ok(());
    }
    Err(Error::TooLarge(format!("a network's file may have at most {} MiB", MOST_BYTES >> 20)))
}

fn read(path: &Path) -> Result<Vec<u8>> {
    let read = || {
        let file = File::open(path)?;
        let len = file.metadata()?.len();
        check_size(len)?;
        let mut bytes = Vec::with_capacity(len as usize);
        // A pipe has no length.
        file.take(MOST_BYTES + 1).read_to_end(&mut bytes)?;
        Ok(bytes)
    };
    read().map_err(|error: Error| error.in_file(path))
}
