//! `respline tessellate --clip`.

use super::svg::{assert_same_look, convert, svg, to_json, to_svg};
use crate::support::command::Folder;
use crate::support::expected::{assert_close, numbers};
use serde_json::json;

const AXES: &str = r#"<clipPath id="a"><rect x="10" y="10" width="80" height="50"/></clipPath>"#;

fn in_axes(content: &str) -> String {
    svg(&format!(r#"{AXES}<g clip-path="url(#a)" fill="none" stroke="red">{content}</g>"#))
}

#[test]
fn a_line_is_cut_by_a_circle() {
    let input = svg(
        r#"<clipPath id="c"><circle cx="50" cy="50" r="25"/></clipPath><path d="M-20 35H120" clip-path="url(#c)"/>"#,
    );
    let (ran, output) = convert(&input, "json", "--clip --verify");
    assert!(!ran.messages.contains("warning"), "{}", ran.messages);
    let output: serde_json::Value = serde_json::from_str(&output).unwrap();
    assert_close(&numbers(&output["polylines"]), &[30.0, 35.0, 70.0, 35.0], 0.04, "line");
    convert(&input, "json", "").0.says(0, &["left out: clipping", "--clip"]);
}

#[test]
fn pieces_keep_their_order_their_direction_and_their_vertices() {
    for (path, right) in [
        (
            "M100 20.1H50.3V80H30V30.7H0",
            json!([[[90, 20.1], [50.3, 20.1], [50.3, 60]], [[30, 60], [30, 30.7], [10, 30.7]]]),
        ),
        // Along an edge, through a corner, wholly outside, and a loop that starts inside.
        ("M0 60H100", json!([[[10, 60], [90, 60]]])),
        ("M0 0L20 20", json!([[[10, 10], [20, 20]]])),
        ("M0 20L20 0M0 70H99", json!([])),
        ("M20 20H40V80H20Z", json!([[[20, 60], [20, 20], [40, 20], [40, 60]]])),
    ] {
        assert_eq!(
            to_json(&in_axes(&format!(r#"<path d="{path}"/>"#)), "--clip")["polylines"],
            right,
            "{path}"
        );
    }
}

#[test]
fn a_fill_is_closed_along_the_clip_and_its_stroke_is_not() {
    let input = in_axes(
        r#"<path id="p" d="M20 20H40V80H20Z" fill="blue"/><path d="M50 20H60V30Z" fill="blue"/>"#,
    );
    let output = to_json(&input, "--clip --labels");
    let field = |key: &str| {
        output["labels"]
            .as_array()
            .unwrap()
            .iter()
            .map(|label| label[key].clone())
            .collect::<serde_json::Value>()
    };
    assert_eq!(field("closed"), json!([true, false, true]));
    assert_eq!(field("fill"), json!(["#0000ff", null, "#0000ff"]));
    assert_eq!(field("stroke"), json!([null, "#ff0000", "#ff0000"]));
    assert_eq!(to_svg(&input, "--clip").matches(r#"id="p""#).count(), 1);
}

#[test]
fn clipped_drawings_look_the_same() {
    let disc = r#"<circle cx="50" cy="50" r="45" fill="teal" clip-path="url(#c)"/>"#;
    let ring = r#"d="M20 20H80V80H20ZM40 40H60V60H40Z""#;
    for content in [
        format!(r#"<clipPath id="c"><path {ring} clip-rule="evenodd"/><circle r="30"/></clipPath>{disc}"#),
        format!(r#"<clipPath id="c" clip-rule="evenodd"><path {ring}/></clipPath><rect x="30" y="30" width="40" height="40" clip-path="url(#c)"/>"#),
        format!(r##"<defs><path id="p" {ring}/></defs><clipPath id="c" transform="rotate(20)"><use href="#p" x="9" transform="scale(.8)"/></clipPath>{disc}"##),
        format!(r#"{AXES}<clipPath id="c" clip-path="url(#a)"><circle cx="30" cy="50" r="30"/></clipPath>{disc}"#),
        format!(r#"{AXES}<clipPath id="c"><circle cx="30" cy="50" r="30" clip-path="url(#a)"/><rect y="80" width="99" height="9"/></clipPath>{disc}"#),
        format!(r#"<clipPath id="c" clipPathUnits="objectBoundingBox"><rect x=".2" width=".3" height=".6"/></clipPath>{disc}"#),
        format!(r##"{AXES}<g transform="rotate(15)" style="clip-path:url(#a)"><svg x="30" y="5" width="50" height="70" viewBox="0 0 10 14"><circle cx="7" cy="7" r="6"/></svg></g>"##),
        format!(r##"{AXES}<defs><circle id="d" r="40"/></defs><use href="#d" x="20" y="30" clip-path="url(#a)"/>"##),
        r##"<symbol id="s" viewBox="0 0 4 4"><circle r="5"/></symbol><use href="#s" x="20" y="20" width="50" height="50"/>"##.into(),
        in_axes(r#"<circle cx="50" cy="50" r="30" fill="gold" opacity=".5" stroke-width="2"/>"#),
    ] {
        let input = if content.starts_with("<svg") { content } else { svg(&content) };
        let (ran, output) = convert(&input, "svg", "--clip --tolerance 0.02");
        assert!(!ran.messages.contains("warning") && !output.contains("clip"), "{input}: {}", ran.messages);
        println!("{input}");
        assert_same_look(&input, &output);
    }
}

#[test]
fn a_clip_that_cannot_be_followed_gets_a_warning_and_cuts_nothing() {
    for (clip, value, words) in [
        ("", "inset(5px)", "no clipPath"),
        ("", "url(#c)", "no clipPath"),
        (r#"<clipPath id="c"><text>a</text></clipPath>"#, "url(#c)", "by text"),
        (r#"<clipPath id="c" clipPathUnits="objectBoundingBox"/>"#, "url(#c)", "of a group"),
        (
            r#"<clipPath id="c" clip-path="url(#c)"><circle r="99"/></clipPath>"#,
            "url(#c)",
            "clips itself",
        ),
    ] {
        let input = svg(&format!(r#"{clip}<g clip-path="{value}"><path d="M1 2H30"/></g>"#));
        let (ran, output) = convert(&input, "json", "--clip");
        ran.says(0, &["warning", words]);
        assert!(output.contains("[[1,2],[30,2]]"), "{output}");
    }
}

#[test]
fn clip_paths_that_multiply_meet_the_limit_on_copies() {
    let children = (1..30)
        .map(|i| {
            format!(r#"<circle r="9" transform="rotate({i}) translate(1)" clip-path="url(#c)"/>"#)
        })
        .collect::<String>();
    let folder = Folder::new();
    folder.write("in.svg", svg(&format!(r#"<clipPath id="c">{children}</clipPath>{children}"#)));
    folder
        .run("tessellate in.svg -o out.json --clip --max-copies 10000")
        .says(1, &["clip paths", "--max-copies"]);
}
