//! The lines that start a Y4M stream and each of its frames.

use crate::Result;
use crate::error::{ensure, invalid};
use crate::files::images::errors::{damaged, unsupported};
use crate::files::images::format::Y4M_MARK;
use std::io::{BufRead, Read};

/// The next line with its end, or as much of it as there is.
pub(super) fn read_line(input: &mut dyn BufRead, line: &mut Vec<u8>) -> Result<()> {
    const LONGEST: u64 = 4096;
    line.clear();
    input.take(LONGEST).read_until(b'\n', line)?;
    Ok(())
}

/// Where a plane's samples lie along one axis, in pixels.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Siting {
    pub spacing: u32,
    /// The first one's distance from the picture's edge.
    pub offset: f64,
}

impl Siting {
    pub const EACH_PIXEL: Self = Self { spacing: 1, offset: 0.5 };
    const BETWEEN: Self = Self { spacing: 2, offset: 1.0 };
    const ON_THE_FIRST: Self = Self { spacing: 2, offset: 0.5 };
}

#[derive(Clone)]
pub(in crate::files::images) struct Header {
    pub size: [u32; 2],
    pub(super) bits: usize,
    /// None for mono.
    pub(super) chroma: Option<[Siting; 2]>,
    pub(super) is_full_range: bool,
    /// A pixel's width over its height, if that is stated.
    pixel_shape: Option<f64>,
    /// As they were written, each with its letter.
    fields: Vec<String>,
}

/// The bits and the chroma that a name such as `420p10` stands for.
fn sampling(name: &str) -> Option<(usize, Option<[Siting; 2]>)> {
    let [each, between, first] = [Siting::EACH_PIXEL, Siting::BETWEEN, Siting::ON_THE_FIRST];
    let (kind, bits) = match name.strip_prefix("mono") {
        Some(bits) => ("mono", bits),
        None if name.ends_with(|last: char| last.is_ascii_digit()) => {
            name.split_once('p').filter(|(kind, _)| kind.len() == 3).unwrap_or((name, ""))
        }
        None => (name, ""),
    };
    let chroma = match kind {
        "mono" => None,
        // The deep forms state no siting. This is that of nearly all H.264, HEVC and AV1.
        "420" if !bits.is_empty() => Some([first, between]),
        "420" | "420jpeg" => Some([between, between]),
        "420mpeg2" => Some([first, between]),
        "420paldv" => Some([first, first]),
        "422" => Some([first, each]),
        "444" => Some([each, each]),
        _ => return None,
    };
    let bits = if bits.is_empty() { 8 } else { bits.parse().ok()? };
    (8..=16).contains(&bits).then_some((bits, chroma))
}

/// The fraction of small terms that is nearest.
fn fraction(value: f64) -> String {
    let error = |below: &u16| {
        let above = value * f64::from(*below);
        (1e9 * (above.round() / above - 1.0).abs()) as u64
    };
    let below = (1..=u16::MAX).min_by_key(error).unwrap_or(1);
    format!("{}:{below}", (value * f64::from(below)).round())
}

impl Header {
    pub fn read(input: &mut dyn BufRead) -> Result<Self> {
        let mut line = Vec::new();
        read_line(input, &mut line)?;
        if !line.ends_with(b"\n") {
            return Err(damaged("its header does not end"));
        }
        let line = String::from_utf8_lossy(&line);
        let fields: Vec<String> = line.split_ascii_whitespace().skip(1).map(Into::into).collect();
        let field = |start: &str| fields.iter().find_map(|field| field.strip_prefix(start));
        let [width, height] = ["W", "H"].map(|letter| {
            let len = field(letter).and_then(|len| len.parse().ok()).filter(|len| *len > 0);
            len.ok_or_else(|| damaged("its header states no size"))
        });
        ensure!(
            matches!(field("I"), None | Some("p" | "?")),
            "the video is interlaced, and resizing would mix its fields; give ffmpeg -vf bwdif first, \
             or -vf setfield=prog if it is only marked so"
        );
        let name = field("C").unwrap_or("420jpeg");
        let (bits, chroma) = sampling(name).ok_or_else(|| {
            unsupported(&format!("Y4M with the sampling {}", name.escape_debug()))
        })?;
        let pixel_shape = (field("A").map(|shape| {
            let (across, down) = shape.split_once(':')?;
            Some(f64::from(across.parse::<u32>().ok()?) / f64::from(down.parse::<u32>().ok()?))
        }))
        .map(|shape| shape.ok_or_else(|| invalid!("its pixel shape is not of the form A16:15")))
        .transpose()?;
        Ok(Self {
            size: [width?, height?],
            bits,
            chroma,
            is_full_range: field("XCOLORRANGE=") == Some("FULL"),
            pixel_shape: pixel_shape.filter(|shape| shape.is_normal()),
            fields,
        })
    }

    /// The same video at another size. `steps` are its present pixels for each new one.
    pub(super) fn resized(&self, size: [u32; 2], steps: [f64; 2]) -> Self {
        let pixel_shape = self.pixel_shape.map(|shape| shape * steps[0] / steps[1]);
        let field = |field: &String| match (field.chars().next(), pixel_shape) {
            (Some('W'), _) => format!("W{}", size[0]),
            (Some('H'), _) => format!("H{}", size[1]),
            (Some('A'), Some(shape)) if steps[0] != steps[1] => format!("A{}", fraction(shape)),
            _ => field.clone(),
        };
        Self { size, pixel_shape, fields: self.fields.iter().map(field).collect(), ..*self }
    }

    pub(super) fn line(&self) -> String {
        format!("{Y4M_MARK} {}\n", self.fields.join(" "))
    }

    /// Luma's, and then any others.
    pub(super) fn plane_sizes(&self) -> Vec<[u32; 2]> {
        let chroma =
            self.chroma.map(|siting| [0, 1].map(|i| self.size[i].div_ceil(siting[i].spacing)));
        [Some(self.size), chroma, chroma].into_iter().flatten().collect()
    }
}
