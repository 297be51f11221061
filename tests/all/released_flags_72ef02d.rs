//! Command lines written for release 72ef02d, which use each flag and named value that it added, and
//! the JSON that it stored.
//!
//! They must go on working as they are, so this file shares nothing with the other tests. Do not
//! edit it: `.ci/run` checks its hash.

use respline::image;
use serde_json::{Value, json};
use std::path::PathBuf;
use std::process::Command;

const NURBS: &str = include_str!("../data/nurbs-v1.json");
const LABELS: &str = include_str!("../data/labels-v1.json");
const DRAWING: &str = r##"<svg xmlns="http://www.w3.org/2000/svg">
  <path id="corner" d="M0 0H96V96" fill="none" stroke="red"/><path d="M0 9H9" fill="none"/>
  <use href="#corner" x="96"/></svg>"##;

/// A folder with the inputs, which the command runs in.
struct Scratch(tempfile::TempDir);

impl Scratch {
    fn new() -> Self {
        let scratch = Self(tempfile::tempdir().unwrap());
        for (name, text) in [
            ("nurbs.json", NURBS),
            ("labels.json", LABELS),
            ("drawing.svg", DRAWING),
            ("days.csv", "v,day\n0,01/02/24\n4,03/02/24\n"),
            ("iso.csv", "day,v\n2024-02-01,0\n2024-02-03,4\n"),
        ] {
            std::fs::write(scratch.path(name), text).unwrap();
        }
        image::RgbImage::from_pixel(8, 6, image::Rgb([30, 60, 90]))
            .save(scratch.path("a.png"))
            .unwrap();
        scratch
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Checks the exit status, and returns standard output.
    #[track_caller]
    fn run(&self, status: i32, words: &str) -> Vec<u8> {
        let mut command = Command::new(env!("CARGO_BIN_EXE_respline"));
        command.args(words.split_whitespace()).current_dir(self.0.path());
        let output =
            command.stdin(std::fs::File::open(self.path("a.png")).unwrap()).output().unwrap();
        let messages = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(status), "{words}: {messages}");
        output.stdout
    }

    /// What `resize` makes of the 8×6 image.
    #[track_caller]
    fn resized(&self, options: &str) -> image::RgbaImage {
        self.run(0, &format!("resize a.png -o b.png --overwrite {options}"));
        image::open(self.path("b.png")).unwrap().into_rgba8()
    }

    #[track_caller]
    fn tessellated(&self, arguments: &str) -> Value {
        self.run(0, &format!("tessellate -o b.json --overwrite {arguments}"));
        serde_json::from_slice(&std::fs::read(self.path("b.json")).unwrap()).unwrap()
    }

    /// The lines that `interpolate` prints after the header.
    #[track_caller]
    fn interpolated(&self, arguments: &str) -> Vec<String> {
        let text =
            String::from_utf8(self.run(0, &format!("interpolate --method linear {arguments}")));
        text.unwrap().lines().skip(1).map(String::from).collect()
    }
}

#[test]
fn resize_takes_each_new_flag() {
    let scratch = Scratch::new();
    for options in ["--model fast", "--model best", "--model jpeg", "--kernel sinc", "--draft"] {
        let large = scratch.resized(&format!("--scale 2 {options}"));
        assert_eq!((large.dimensions(), large[(5, 5)].0), ((16, 12), [30, 60, 90, 255]));
    }
    assert_eq!(scratch.resized("--width 16 --no-enlarge").dimensions(), (8, 6));
    let padded = scratch.resized("--width 8 --height 10 --fit pad --background transparent");
    assert_eq!((padded.dimensions(), padded[(0, 0)][3], padded[(4, 5)][3]), ((8, 10), 0, 255));

    scratch.resized("--scale 1 --dpi 254 --keep-dates");
    let dots_a_metre = [b"pHYs".as_slice(), &10_000_u32.to_be_bytes()].concat();
    assert!(
        std::fs::read(scratch.path("b.png")).unwrap().windows(8).any(|bytes| bytes == dots_a_metre)
    );
    let date = |name: &str| scratch.path(name).metadata().unwrap().modified().unwrap();
    assert_eq!(date("b.png"), date("a.png"));

    for format in ["avif", "tga"] {
        scratch.run(0, &format!("resize a.png -o out --scale 1 --format {format}"));
        let piped = scratch.run(0, &format!("resize out/a.{format} -o - --scale 2 --format png"));
        assert_eq!(image::load_from_memory(&piped).unwrap().width(), 16);
    }
    assert_eq!(
        image::load_from_memory(&scratch.run(0, "resize - -o - --scale 3")).unwrap().width(),
        24
    );
}

#[test]
fn tessellate_takes_each_new_flag() {
    let scratch = Scratch::new();
    for (unit, inch) in [("px", 96.0), ("mm", 25.4), ("in", 1.0)] {
        let file =
            scratch.tessellated(&format!("drawing.svg --units {unit} --labels --painted-only"));
        assert_eq!((&file["units"], &file["labels"][0]["id"]), (&json!(unit), &json!("corner")));
        assert_eq!(file["polylines"].as_array().unwrap().len(), 2);
        assert!((file["polylines"][0][1][0].as_f64().unwrap() - inch).abs() < 1e-5);
    }
    for (flag, vertices) in [("--keep-corners", 3), ("--keep-corners=100", 2)] {
        let file =
            scratch.tessellated(&format!("drawing.svg --spacing 500 {flag} --max-copies 99"));
        assert_eq!(file["polylines"][0].as_array().unwrap().len(), vertices);
    }
    scratch.run(1, "tessellate drawing.svg -o c.json --max-copies 1");
}

#[test]
fn interpolate_takes_each_new_flag() {
    let scratch = Scratch::new();
    assert_eq!(scratch.interpolated("days.csv --x day --dates dmy --step 1d").len(), 3);
    assert_eq!(scratch.interpolated("days.csv --x 2 --dates mdy --step 1mo").len(), 3);
    assert_eq!(scratch.interpolated("days.csv --x 2 --dates ymd --step 12mo").len(), 3);
    let rows = scratch.interpolated("iso.csv --at 2024-02-02,2024-02-09 --outside empty");
    assert_eq!(rows, ["2024-02-02,2", "2024-02-09,"]);
}

#[test]
fn each_shell_has_completions() {
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let script = Scratch::new().run(0, &format!("completions {shell}"));
        assert!(String::from_utf8(script).unwrap().contains("tessellate"), "{shell}");
    }
}

#[test]
fn stored_nurbs_and_labels_open_whole() {
    let scratch = Scratch::new();
    let right = json!([[[5, 0], [3, 4], [0, 5]], [[0, 0], [2, 3], [4, 4], [6, 3], [8, 0]]]);
    assert_eq!(
        scratch.tessellated("nurbs.json --segments 2 --backend reference")["polylines"],
        right
    );
    let stored: Value = serde_json::from_str(LABELS).unwrap();
    let again = scratch.tessellated("labels.json --labels");
    assert_eq!([&again["polylines"], &again["units"]], [&stored["polylines"], &stored["units"]]);
    // A later release may add keys.
    for (i, label) in stored["labels"].as_array().unwrap().iter().enumerate() {
        for (key, value) in label.as_object().unwrap() {
            assert_eq!(&again["labels"][i][key], value, "{key} of label {i}");
        }
    }
}
