//! JSON through `respline tessellate`.

use crate::support::command::{Folder, utf16};
use crate::support::expected::{EXPECTED, assert_close, numbers};
use crate::support::*;
use respline::files::Drawing;
use respline::{Limits, Tessellate};
use serde_json::{Value, json};

/// Format version 1, with every type and key. It must open, unchanged, in every later release.
const CURVES: &str = include_str!("../../data/curves-v1.json");
const POLYLINES: &str = include_str!("../../data/polylines-v1.json");
const DRAWING: &str = include_str!("../../../samples/drawing.svg");

fn tessellate(input: impl AsRef<[u8]>, options: &str) -> Value {
    let folder = Folder::new();
    folder.write("in", input);
    folder.run(&format!("tessellate in -o out.json --verify {options}")).says(0, &["verified"]);
    serde_json::from_slice::<Value>(&folder.read("out.json")).unwrap()["polylines"].take()
}

#[test]
fn version_1_files_open_whole() {
    let expected = serde_json::from_str::<Value>(POLYLINES).unwrap()["polylines"].take();
    assert_eq!(expected[0], json!([[0, 0], [2, 1.5], [4, 0]]));
    for backend in ["reference", "cpu", "gpu"] {
        assert_close(
            &numbers(&tessellate(CURVES, &format!("--segments 2 --backend {backend}"))),
            &numbers(&expected),
            1e-5,
            backend,
        );
    }
    assert_close(&numbers(&tessellate(POLYLINES, "")), &numbers(&expected), 1e-6, "polylines");
}

#[test]
fn json_reads_the_same_in_every_encoding() {
    let marked = format!("\u{feff}{}", CURVES.replace('\n', "\r\n"));
    let expected = tessellate(CURVES, "--compact");
    for bytes in [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CURVES, u16::to_le_bytes),
    ] {
        assert_eq!(tessellate(bytes, "--compact"), expected);
    }
}

#[test]
fn map_coordinates_keep_a_fine_tolerance() {
    let curve = |x: f64| json!({"type": "bezier", "points": [[x, 4600000.1], [x + 100.0, 4600200.1], [x + 300.0, 4600200.1], [x + 400.0, 4600000.1]]});
    let polylines = tessellate(
        json!({"curves": [curve(500000.0), curve(700000.7)]}).to_string(),
        "--tolerance 0.01 --backend gpu",
    );
    assert_eq!(polylines[1][0], json!([700000.7, 4600000.1]));
    let top = numbers(&polylines[1]).into_iter().fold(0.0, f64::max);
    assert!((4600150.09..=4600150.1001).contains(&top), "{top}");
}

#[test]
fn a_small_curve_far_along_one_axis_keeps_the_tolerance_or_names_one() {
    let arch = |z: [f64; 3]| {
        json!({"curves": [{"type": "bezier", "points": [[0, 0, z[0]], [1, 2, z[1]], [2, 0, z[2]]]}]}).to_string()
    };
    for z in [1e12, -1e12 - 0.3, 1e30] {
        let vertices = numbers(&tessellate(arch([z; 3]), "--tolerance 0.001"));
        assert!(vertices.len() > 60 && vertices.chunks(3).all(|vertex| vertex[2] == z), "{z}");
    }
    let rising = arch([1e12, 1e12 + 1.0, 1e12 + 2.0]);
    let vertices = numbers(&tessellate(&rising, "--tolerance 0.001"));
    assert!(vertices.chunks(3).all(|vertex| (vertex[2] - 1e12 - vertex[0]).abs() < 2e-4));

    let folder = Folder::new();
    folder.write("in.json", &rising);
    folder.run("tessellate in.json -o out.json --tolerance 1e-5").says(1, &["works is 4.5e-4"]);
    tessellate(&rising, "--tolerance 4.5e-4");
}

#[test]
fn shapes_that_share_an_edge_share_its_vertices_near_the_origin_and_on_a_map() {
    for [x, y] in [[0.0, 0.0], [500_000.0, 4_600_000.0]] {
        let at = |across: f64, down: f64| [x + across + 0.123_456_789, y + down];
        let edge = [at(211.4, 137.82), at(983.75, 2.75), at(365.84, 58.42), at(640.01, 46.53)];
        let around = [
            at(9.0, 9.0),
            at(70.0, 0.0),
            at(700.0, 0.0),
            edge[3],
            edge[2],
            edge[1],
            edge[0],
            at(0.0, 300.0),
            at(5.0, 200.0),
            at(9.0, 9.0),
        ];
        let file = json!({"curves": [
            {"type": "bezier", "points": edge},
            {"type": "nurbs", "degree": 3, "points": around, "knots": [0, 0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3, 3]},
        ]});
        for options in ["--tolerance 0.01", "--tolerance 0.01 --compact"] {
            let polylines = tessellate(file.to_string(), options);
            let mut shared = polylines[0].as_array().unwrap().clone();
            shared.reverse();
            assert!(
                polylines[1].as_array().unwrap().windows(shared.len()).any(|part| part == shared),
                "{x} {options}"
            );
        }
    }
}

#[test]
fn nurbs_in_json_are_scipys() {
    let cases = EXPECTED["nurbs"].as_array().unwrap();
    let field = |key: &str| cases.iter().map(|case| case[key].clone()).collect::<Value>();
    let polylines = tessellate(json!({"curves": field("curve")}).to_string(), "--segments 4");
    assert_close(&numbers(&polylines), &numbers(&field("values")), 1e-4, "nurbs");
}

#[test]
fn keep_corners_keeps_a_rectangles() {
    let rectangle = r#"{"polylines": [[[0,0],[25,0],[25,17],[0,17],[0,0]]]}"#;
    let polyline = &tessellate(rectangle, "--spacing 10 --keep-corners")[0];
    assert_eq!(
        [&polyline[3], &polyline[5], &polyline[8]],
        [&json!([25, 0]), &json!([25, 17]), &json!([0, 17])]
    );
    assert_eq!(
        tessellate(rectangle, "--spacing 10 --keep-corners=100"),
        tessellate(rectangle, "--spacing 10")
    );
}

#[test]
fn errors_name_the_curve_and_the_field() {
    let folder = Folder::new();
    for (curve, words) in [
        (
            r#"{"type": "bezier", "points": [[0,0],[1,1]], "wieghts": [1,1]}"#,
            "curve 1: unknown key \"wieghts\"",
        ),
        (r#"{"type": "bezier", "points": [[0,0],[1,NaN]]}"#, "curve 1: points"),
        (r#"{"type": "bezier", "points": [[0,0],[1,1e999]]}"#, "curve 1: points"),
        (r#"{"type": "bezier", "points": [[0,0],[1,1,1]]}"#, "curve 1: points[1] has 3"),
        (
            r#"{"type": "bezier", "points": [], "points": [[0,0],[1,1]]}"#,
            "curve 1: the key \"points\"",
        ),
        (r#"{"type": "hermite", "points": [[0,0],[1,1]]}"#, "curve 1: tangents is missing"),
        (r#"{"type": "monotone", "points": [[0,0],[0,1]]}"#, "curve 1: points: span 0"),
        (r#"{"type": "nurbs", "degree": 1, "points": [[0,0],[1,1]]}"#, "curve 1: knots is missing"),
        (
            r#"{"type": "nurbs", "degree": 1.5, "points": [[0,0],[1,1]], "knots": [0,0,1,1]}"#,
            "curve 1: degree",
        ),
        (r#"{"type": "spiral", "points": []}"#, "curve 1: type"),
        (
            r#"{"type": "bezier", "points": [[0,0],[2e19,1],[5,5]]}"#,
            "smallest tolerance that works is",
        ),
    ] {
        folder.write(
            "in.json",
            format!(r#"{{"curves": [{{"type": "natural", "points": [[0,0],[1,1]]}}, {curve}]}}"#),
        );
        folder.run("tessellate in.json -o out.json --backend cpu").says(1, &["in.json", words]);
    }
    folder.write("in.json", r#"{"version": 2, "curves": []}"#);
    folder.run("tessellate in.json -o out.json").says(1, &["version is 2"]);
    for options in [
        "-o out.json --tolerance -1",
        "-o out.json --tolerance nan",
        "-o out.json --steps 0",
        "-o out.json --steps 3 --compact",
        "-o out.json --keep-corners",
        "-o out.png",
    ] {
        folder.run(&format!("tessellate in.json {options}")).says(2, &["error"]);
    }
    assert_eq!(folder.files(""), ["in.json"]);
}

#[test]
fn damaged_text_ends_in_an_error_or_a_result() {
    let folder = Folder::new();
    let limits = Limits::default().max_elements(1 << 20);
    let engine = cpu().with_limits(limits);
    let mut results = [0; 2];
    for bytes in [CURVES, DRAWING].iter().flat_map(|text| damaged(text.as_bytes(), 1200)) {
        folder.write("in", bytes);
        let drawn = Drawing::read(&folder.path("in"), &limits).and_then(|drawing| {
            drawing.tessellate(&engine, &Tessellate::tolerance(0.25)).map(drop)
        });
        results[usize::from(drawn.is_ok())] += 1;
    }
    assert!(results[0] > 200 && results[1] > 200, "{results:?}");
}
