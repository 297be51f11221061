//! Command lines written for release 4cc6706, which use each of its flags and named values.
//!
//! They must go on working as they are, so this file shares nothing with the other tests. Do not
//! edit it: `.ci/run` checks its hash.

use std::path::Path;
use std::process::{Command, Stdio};

/// A folder with the inputs, which the command runs in.
struct Scratch(tempfile::TempDir);

impl Scratch {
    fn new() -> Self {
        let scratch = Self(tempfile::tempdir().unwrap());
        let write =
            |name: &str, text: &str| std::fs::write(scratch.path().join(name), text).unwrap();
        write("list", "in/a.bmp\n");
        write(
            "arch.json",
            r#"{"curves": [{"type": "bezier", "points": [[0,0],[1,2],[3,2],[4,0]]}]}"#,
        );
        write("line.csv", "t,v\n0,0\n1,2\n2,4\n");
        write("commas.csv", "t;v\n0;0,5\n2;2,5\n");
        std::fs::create_dir(scratch.path().join("in")).unwrap();
        let ramp = |x: u32, y: u32| respline::image::Rgb([30 * x as u8, 40 * y as u8, 90]);
        respline::image::RgbImage::from_fn(8, 6, ramp)
            .save(scratch.path().join("in/a.bmp"))
            .unwrap();
        scratch
    }

    fn path(&self) -> &Path {
        self.0.path()
    }

    /// Checks the exit status, and returns standard output and then standard error.
    #[track_caller]
    fn run(&self, status: i32, words: &str) -> String {
        let mut command = Command::new(env!("CARGO_BIN_EXE_respline"));
        command.args(words.split_whitespace()).current_dir(self.path());
        let list = std::fs::File::open(self.path().join("list")).unwrap();
        let output = command.stdin(Stdio::from(list)).output().unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert_eq!(output.status.code(), Some(status), "{words}: {text}");
        text
    }

    /// The size of what `resize` makes of the 8×6 image.
    #[track_caller]
    fn resized(&self, options: &str) -> (u32, u32) {
        self.run(0, &format!("resize in/a.bmp -o b.bmp --overwrite {options}"));
        respline::image::image_dimensions(self.path().join("b.bmp")).unwrap()
    }

    /// The vertices that `tessellate` makes of the arch.
    #[track_caller]
    fn vertices(&self, options: &str) -> usize {
        self.run(0, &format!("tessellate arch.json -o b.json --overwrite {options}"));
        let text = std::fs::read(self.path().join("b.json")).unwrap();
        let file: serde_json::Value = serde_json::from_slice(&text).unwrap();
        file["polylines"][0].as_array().unwrap().len()
    }
}

const KERNELS: &str = "nearest box linear quadratic catmull-rom mitchell b-spline lanczos2 \
    lanczos3 lanczos4 spline3 area-spline ewa-lanczos mitchell:0.2,0.4 keys:-0.75 duff:0.5";
const EDGES: &str = "clamp reflect mirror wrap constant constant:9 renormalize";

/// `--flag value` for each of the values.
fn each(flag: &str, values: &str) -> Vec<String> {
    values.split_whitespace().map(|value| format!("--{flag} {value}")).collect()
}

#[test]
fn every_command_has_help_and_takes_every_back_end() {
    let scratch = Scratch::new();
    for words in
        ["--help", "-h", "help", "resize -h", "tessellate -h", "interpolate -h", "adapters -h"]
    {
        assert!(scratch.run(0, words).contains("Usage"));
    }
    for words in ["--version", "-V"] {
        assert!(scratch.run(0, words).starts_with("respline "));
    }
    let adapters = scratch.run(0, "adapters");
    let api = adapters.split(' ').next().unwrap();
    for choice in [each("backend", "auto gpu cpu reference"), each("adapter", api)].concat() {
        for job in [
            "resize in -o out --scale 2",
            "tessellate arch.json -o b.json",
            "interpolate line.csv -o b.csv",
        ] {
            assert!(
                scratch
                    .run(0, &format!("{job} {choice} --overwrite --verify"))
                    .contains("verified")
            );
        }
    }
}

#[test]
fn resize_takes_every_size_and_filter() {
    let scratch = Scratch::new();
    for (options, size) in [
        ("--scale 2", (16, 12)),
        ("--width 4", (4, 3)),
        ("--height 12", (16, 12)),
        ("--width 4 --height 4", (4, 4)),
        ("--width 4 --height 4 --fit stretch", (4, 4)),
        ("--width 4 --height 4 --fit contain", (4, 3)),
        ("--width 4 --height 4 --fit cover", (4, 4)),
        ("--scale 1 --crop 0.5,1,5,2", (5, 2)),
        ("--rotate -90", (6, 8)),
    ] {
        assert_eq!(scratch.resized(options), size, "{options}");
    }
    let filters = [
        each("kernel", KERNELS),
        each("edge", EDGES),
        each("light", "encoded linear sigmoid"),
        each("alpha", "straight premultiplied none"),
        each("anti-ringing", "0 0.5 1"),
    ];
    for filter in filters.concat() {
        assert_eq!(scratch.resized(&format!("--scale 2 {filter}")), (16, 12));
    }
}

#[test]
fn resize_takes_every_output_and_batch_flag() {
    let scratch = Scratch::new();
    for format in "png apng jpg jpeg jpe jfif webp tiff tif gif bmp exr".split(' ') {
        scratch.run(0, &format!("resize in --output out --scale 2 --format {format}"));
        assert!(scratch.path().join(format!("out/a.{format}")).is_file());
    }
    let options = [
        each("quality", "1 100"),
        each("compression", "fast best"),
        each("background", "white black #102030 #123 1,2,3"),
        each("jobs", "1 3"),
        ["--lossless", "--strip", "--max-pixels 192"].map(String::from).to_vec(),
    ];
    for option in options.concat() {
        let said = scratch
            .run(0, &format!("resize in -o out --scale 2 --format webp --overwrite {option}"));
        assert!(said.contains("resized 1 image"), "{said}");
    }
    scratch.run(1, "resize in -o small --scale 2 --max-pixels 191");
    scratch.run(1, "resize in -o out --scale 2");
    assert!(scratch.run(0, "resize in -o out --scale 2 --skip-existing").contains("1 skipped"));
    for (list, quiet, out) in [("list", "-q", "one"), ("-", "--quiet", "two")] {
        let words = format!("resize --files-from {list} --base . -o {out} --scale 2 {quiet}");
        assert!(!scratch.run(0, &words).contains("resized"));
        assert!(scratch.path().join(out).join("in/a.bmp").is_file());
    }
}

#[test]
fn tessellate_takes_every_flag() {
    let scratch = Scratch::new();
    for (options, vertices) in [
        ("--segments 3", 4),
        ("--steps 5", 6),
        ("--spacing 1", 7),
        ("--tolerance 9", 2),
        ("--tolerance 9 --compact -q", 2),
    ] {
        assert_eq!(scratch.vertices(options), vertices, "{options}");
    }
    assert!(!scratch.run(0, "tessellate arch.json --output b.svg --quiet").contains("tessellated"));
    assert_eq!(scratch.vertices("--steps 5 --max-elements 6 --max-text-bytes 100"), 6);
    scratch.run(1, "tessellate arch.json -o c.json --steps 5 --max-elements 5");
    scratch.run(1, "tessellate arch.json -o c.json --max-text-bytes 9");
}

#[test]
fn interpolate_takes_every_flag() {
    let scratch = Scratch::new();
    let prints = |options: &str, rows: &str| {
        assert_eq!(scratch.run(0, &format!("interpolate {options}")), format!("t,v\n{rows}\n"));
    };
    for method in each("method", "natural monotone catmull-rom linear") {
        prints(&format!("line.csv {method} --at 0.5"), "0.5,1");
    }
    for edge in each("edge", EDGES) {
        prints(&format!("line.csv --kernel linear {edge} --at 0.5,1"), "0.5,1\n1,2");
    }
    prints("line.csv --count 2 -q", "0,0\n2,4");
    prints("line.csv --step 1.5 --quiet --decimal point", "0,0\n1.5,3");
    prints("line.csv --at -1 --outside clamp --max-elements 9 --max-text-bytes 99", "-1,0");
    prints("line.csv --at -1 --outside extend", "-1,-2");
    prints("commas.csv --at 1 --decimal comma", "1,1.5");
    prints("commas.csv --at 1 --decimal detect", "1,1.5");
    scratch.run(1, "interpolate line.csv --at -1 --outside error");
    for output in ["-o b.csv", "--output b.svg", "-o b.csv --overwrite"] {
        scratch.run(0, &format!("interpolate line.csv {output}"));
    }
    assert!(scratch.path().join("b.csv").is_file() && scratch.path().join("b.svg").is_file());
}
