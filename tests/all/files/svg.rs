//! SVG through `respline tessellate`.

use crate::support::command::{Folder, Ran};
use crate::support::expected::numbers;
use crate::support::*;
use respline::files::{Drawing, DrawingOptions, LengthUnit};
use respline::{Limits, Tessellate};
use resvg::usvg::roxmltree::Document;
use serde_json::{Value, json};

const DRAWING: &str = include_str!("../../../samples/drawing.svg");
const FEATURES: &str = include_str!("../../data/features.svg");
const SQUARE: &str = r#"d="M1 1H9V9H1Z""#;

fn page(attributes: &str, content: &str) -> String {
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape" {attributes}>{content}</svg>"#
    )
}

pub fn svg(content: &str) -> String {
    page(r#"width="100" height="100""#, content)
}

/// The run, and what it wrote to a file with this extension.
pub fn convert(input: &str, extension: &str, options: &str) -> (Ran, String) {
    let folder = Folder::new();
    folder.write("in", input);
    let ran = folder.run(&format!("tessellate in -o out.{extension} {options}"));
    ran.says(0, &[]);
    (ran, String::from_utf8(folder.read(&format!("out.{extension}"))).unwrap())
}

pub fn to_json(input: &str, options: &str) -> Value {
    serde_json::from_str(&convert(input, "json", options).1).unwrap()
}

pub fn to_svg(input: &str, options: &str) -> String {
    convert(input, "svg", options).1
}

/// An attribute of each element with this name.
fn attributes(svg: &str, element: &str, attribute: &str) -> Vec<String> {
    let document = Document::parse(svg).unwrap();
    let elements = document.descendants().filter(|node| node.has_tag_name(element));
    let found = elements.map(|node| node.attributes().find(|found| found.name() == attribute));
    found.map(|found| found.map_or("", |found| found.value()).to_owned()).collect()
}

pub fn render(svg: &str) -> tiny_skia::Pixmap {
    let tree = resvg::usvg::Tree::from_str(svg, &Default::default(), &Default::default()).unwrap();
    let size = tree.size().to_int_size();
    let mut pixmap = tiny_skia::Pixmap::new(size.width(), size.height()).unwrap();
    resvg::render(&tree, Default::default(), &mut pixmap.as_mut());
    pixmap
}

#[track_caller]
pub fn assert_same_look(before: &str, after: &str) {
    let (before, after) = (render(before), render(after));
    assert_eq!((before.width(), before.height()), (after.width(), after.height()));
    let far = before.data().iter().zip(after.data()).filter(|(a, b)| a.abs_diff(**b) > 64).count();
    assert!(
        before.data().iter().any(|code| *code > 0) && far * 2000 < before.data().len(),
        "{far}"
    );
}

#[test]
fn an_svg_comes_out_looking_the_same() {
    let tiger = shared("svg").map(|folder| folder.join("Ghostscript_Tiger.svg"));
    let tiger = tiger.map(|path| std::fs::read_to_string(path).unwrap());
    for input in tiger.iter().map(String::as_str).chain([DRAWING, FEATURES]) {
        let (ran, output) = convert(input, "svg", "--tolerance 0.02");
        assert!(!ran.messages.contains("warning"), "{}", ran.messages);
        assert_same_look(input, &output);
        assert_same_look(input, &to_svg(&output, "--units mm --tolerance 0.005"));
    }
}

#[test]
fn each_subpath_is_a_polyline() {
    let input = svg(r#"<text>a</text><path transform="scale(2)" d="M0 0H3V3ZM1 1L2 1"/>"#);
    let (ran, output) = convert(&input, "json", "");
    ran.says(0, &["warning", "text"]);
    assert_eq!(
        serde_json::from_str::<Value>(&output).unwrap(),
        json!({"polylines": [[[0, 0], [6, 0], [6, 6], [0, 0]], [[2, 2], [4, 2]]]})
    );
}

#[test]
fn an_output_that_exists_is_not_replaced() {
    let folder = Folder::new();
    folder.write("in.svg", DRAWING);
    folder.run("tessellate in.svg -o out.json").says(0, &[]);
    folder.run("tessellate in.svg -o out.json").says(1, &["--overwrite"]);
}

#[test]
fn colours_follow_css() {
    let sheet = "<style>:root{--known:#00f} .a{fill:#0f0;fill:shiny(1)} .b{fill:#0f0!important}
        @media (prefers-color-scheme: dark){path{fill:#fff}}</style>";
    for (declared, fill, is_understood) in [
        (r##"fill="#f00" style="fill:#f00;fill:color(display-p3 1 0 0)""##, "#ff0000", true),
        (r##"fill="#000" style="fill: light-dark(#00f, #fff)""##, "#0000ff", true),
        (r#"style="fill:light-dark(red,rgb(0, 0, 255));color-scheme:dark""#, "#0000ff", true),
        (r#"fill="var(--c,#f00)""#, "#ff0000", true),
        (r#"style="fill:var(--c, var(--known, red))""#, "#0000ff", true),
        (r#"style="--g:255;fill:rgb(0 var(--g) 0)""#, "#00ff00", true),
        (r#"fill="rgb(255 0 0 / 50%)""#, "#ff000080", true),
        (r#"fill="hsl(120deg 100% 50%)" fill-opacity="20%""#, "#00ff0033", true),
        (r#"fill="oklch(62.8% 0.2577 29.23)""#, "#ff0000", true),
        (r#"style="fill:none;fill:color(srgb 1 0 0)""#, "#ff0000", true),
        (r#"style="cursor:url(a/*b);fill:red""#, "#ff0000", true),
        (r#"fill="LightSlateGrey""#, "#778899", true),
        (r##"fill="currentColor" color="#123""##, "#112233", true),
        (r#"class="b" style="fill:red""#, "#00ff00", true),
        (r#"class="a" fill="red""#, "#00ff00", false),
        (r#"fill="red" style="fill:shiny(1)""#, "#ff0000", false),
        (r#"fill="shiny""#, "#008080", false),
        (r#"fill="red" style="--c:var(--c);fill:var(--c)""#, "#008080", false),
    ] {
        let input = svg(&format!(r#"{sheet}<g fill="teal"><path {SQUARE} {declared}/></g>"#));
        let (ran, output) = convert(&input, "json", "--labels");
        let output: Value = serde_json::from_str(&output).unwrap();
        assert_eq!(output["labels"][0]["fill"], fill, "{declared}");
        assert_eq!(ran.messages.contains("warning"), !is_understood, "{declared}");
    }
}

#[test]
fn the_physical_size_is_kept() {
    let content = r#"<circle cx="100" cy="100" r="100"/><path d="M0 0H200"/>"#;
    let input = page(r#"width="400mm" height="35cm" viewBox="0 0 400 350""#, content);
    for (units, side) in [("--units mm", 200.0), ("--units in", 200.0 / 25.4), ("", 755.905_512)] {
        let end = numbers(&to_json(&input, units)["polylines"][1])[2];
        assert!((end - side).abs() < 1e-6, "{end}");
        let output = to_svg(&input, units);
        assert_eq!(attributes(&output, "svg", "width"), ["400mm"]);
        assert_eq!(attributes(&output, "svg", "height"), ["35cm"]);
        assert_eq!(attributes(&output, "svg", "viewBox"), ["0 0 400 350"]);
        assert_eq!(attributes(&output, "path", "d")[1], "M0,0 200,0");
    }
    let circle = to_json(&input, "--units mm --tolerance 0.1 --compact")["polylines"][0].take();
    let error = error_from_circle(&circle, [100.0; 2], 100.0);
    assert!((0.08..=0.1).contains(&error), "{error}");

    let without_height = page(r#"width="400mm" viewBox="0 0 400 350""#, content);
    assert_eq!(attributes(&to_svg(&without_height, ""), "svg", "height"), ["350mm"]);
    let in_css = page(r#"style="width:400mm;height:35cm" viewBox="0 0 400 350""#, content);
    assert_eq!(to_svg(&in_css, ""), to_svg(&input, ""));
    let in_ems = svg(r#"<line style="font:700 20px/2 serif;font-size:odd" x2="1em"/>"#);
    assert_eq!(to_json(&in_ems, "")["polylines"], json!([[[0, 0], [20, 0]]]));
    let labelled = convert(&input, "json", "--units mm --labels").1;
    assert_eq!(
        to_json(&labelled, "--units px")["polylines"][1],
        to_json(&input, "")["polylines"][1]
    );
}

/// Over the vertices and the middles of the segments.
fn error_from_circle(polyline: &Value, [x, y]: [f64; 2], radius: f64) -> f64 {
    let vertices = numbers(polyline);
    let segments = vertices.windows(4).step_by(2);
    let points = segments.flat_map(|v| [[v[0], v[1]], [v[0].midpoint(v[2]), v[1].midpoint(v[3])]]);
    points.map(|point| ((point[0] - x).hypot(point[1] - y) - radius).abs()).fold(0.0, f64::max)
}

#[test]
fn arcs_and_map_coordinates_keep_a_fine_tolerance() {
    let far = [500_000.25, 4_600_000.5];
    for (content, centre, radius) in [
        (r#"<path d="M1 0A1 1 0 0 1 0 1" transform="scale(1000)"/>"#, [0.0; 2], 1000.0),
        (r#"<circle cx="500000.25" cy="4600000.5" r="3"/>"#, far, 3.0),
        (r#"<circle cx="500000.25" cy="4600000.5" r="200000"/>"#, far, 200_000.0),
        (r#"<circle r="6400000"/>"#, [0.0; 2], 6_400_000.0),
        (r#"<path d="M500000.15 4600000.5a.1 .1 0 1 0 .2 0"/>"#, far, 0.1),
        (
            r#"<ellipse rx="7" ry="14" transform="matrix(0 10 5 0 500000.25 4600000.5)"/>"#,
            far,
            70.0,
        ),
    ] {
        for options in ["--compact", "--backend gpu"] {
            let options = format!("--tolerance 0.01 --verify {options}");
            let (ran, output) = convert(&svg(content), "json", &options);
            assert!(!ran.messages.contains("warning"), "{}", ran.messages);
            let output: Value = serde_json::from_str(&output).unwrap();
            let error = error_from_circle(&output["polylines"][0], centre, radius);
            assert!(error <= 0.01, "{content}: {error}");
        }
    }
    let line = svg(r#"<path d="M4600000.23 0h.01l.1 .2"/>"#);
    assert_eq!(
        to_json(&line, "--tolerance 0.01")["polylines"][0],
        json!([[4600000.23, 0], [4600000.24, 0], [4600000.34, 0.2]])
    );
}

const LAYERS: &str = r##"
    <g id="layer1" inkscape:groupmode="layer" inkscape:label="Cut">
      <g id="parts"><path id="lid" inkscape:label="Lid" d="M0 0H4V4ZM1 1H2" fill="none" stroke="red" transform="scale(2)"/></g>
    </g>
    <g id="layer2" inkscape:groupmode="layer" inkscape:label="&quot;&gt;&lt;script&gt;&amp;">
      <rect id="logo" width="2" height="2" fill="#00f" fill-rule="evenodd"><title>&lt;b&gt;</title></rect>
    </g>"##;

#[test]
fn groups_ids_and_labels_stay_as_text() {
    let output = to_svg(&svg(LAYERS), "");
    assert_eq!(attributes(&output, "g", "id"), ["layer1", "parts", "layer2"]);
    assert_eq!(attributes(&output, "g", "groupmode"), ["layer", "", "layer"]);
    assert_eq!(attributes(&output, "g", "label"), ["Cut", "", "\"><script>&"]);
    assert_eq!(attributes(&output, "path", "id"), ["lid", "logo"]);
    assert_eq!(attributes(&output, "path", "label"), ["Lid", ""]);
    assert!(output.contains("<title>&lt;b&gt;</title>") && !output.contains("<script"));
    assert_eq!(to_svg(&output, ""), output);
}

#[test]
fn labels_describe_each_polyline_and_read_back() {
    let input = svg(LAYERS);
    let text = convert(&input, "json", "--labels").1;
    let labelled: Value = serde_json::from_str(&text).unwrap();
    let lid = |closed: bool| json!({"id": "lid", "label": "Lid", "layer": "Cut", "shape": 0, "closed": closed, "fill": null, "stroke": "#ff0000", "stroke-width": 2});
    let logo = json!({"id": "logo", "label": "<b>", "layer": "\"><script>&", "shape": 1, "closed": true, "fill": "#0000ff", "fill-rule": "evenodd", "stroke": null});
    assert_eq!(labelled["labels"], json!([lid(true), lid(false), logo]));
    assert_eq!(to_json(&input, ""), json!({"polylines": labelled["polylines"]}));
    assert_eq!(to_json(&text, "--labels"), labelled);
    assert_eq!(to_json(&text, ""), to_json(&input, ""));
    let drawn = to_svg(&text, "");
    assert_eq!(attributes(&drawn, "g", "label"), ["Cut", "\"><script>&"]);
    assert_eq!(attributes(&drawn, "path", "stroke"), ["#ff0000", "none"]);

    let folder = Folder::new();
    for (labels, words) in [
        (r#"[]"#, "0 labels for 1 curves"),
        (r#"[{"colour": 1}]"#, "label 0: unknown key \"colour\""),
        (r#"[{"fill": "shiny"}]"#, "label 0: \"shiny\" is not a colour"),
    ] {
        folder.write("in", format!(r#"{{"polylines": [[[0,0],[1,1]]], "labels": {labels}}}"#));
        folder.run("tessellate in -o out.json").says(1, &[words]);
    }
}

#[test]
fn hidden_shapes_give_no_polyline_and_unpainted_ones_can_be_left_out() {
    let input = svg(&format!(
        r##"<path {SQUARE} visibility="hidden"/><path {SQUARE} style="display:none;display:odd"/>
        <g visibility="collapse"><path {SQUARE}/><path id="shown" {SQUARE} visibility="visible"/></g>
        <g display="none"><path {SQUARE} display="inline"/></g><defs><path {SQUARE}/></defs>
        <path id="guide" {SQUARE} fill="none"/><g opacity="0"><path id="clear" {SQUARE}/></g>
        <switch><foreignObject/><path id="line" {SQUARE} fill="none" stroke="red"/><path {SQUARE}/></switch>"##
    ));
    let ids = |options: &str| -> Value {
        let labels = to_json(&input, options)["labels"].take();
        labels.as_array().unwrap().iter().map(|label| label["id"].clone()).collect()
    };
    assert_eq!(ids("--labels"), json!(["shown", "guide", "clear", "line"]));
    assert_eq!(ids("--labels --painted-only"), json!(["shown", "line"]));
}

#[test]
fn stroke_effects_focal_radii_and_rendering_hints_are_kept() {
    let input = svg(
        r##"<radialGradient id="g" fr="0.2"><stop stop-color="red"/><stop offset="1"/></radialGradient>
        <path d="M0 0L1 1" transform="scale(100)" stroke="red" vector-effect="non-scaling-stroke" shape-rendering="crispEdges"/>
        <rect width="9" height="9" fill="url(#g)"/>"##,
    );
    let output = to_svg(&input, "");
    assert_eq!(attributes(&output, "path", "stroke-width")[0], "1");
    assert_eq!(attributes(&output, "path", "shape-rendering"), ["crispEdges", ""]);
    assert_eq!(attributes(&output, "radialGradient", "fr"), ["0.2"]);
    assert_eq!(to_json(&input, "--labels")["labels"][0]["stroke-width"], 1);
}

#[test]
fn markers_follow_a_stroke_that_does_not_scale() {
    // The marker is a line of length 1, on a stroke of width 4.
    for (size, transform, units, length) in [
        ("100", "scale(10)", "strokeWidth", 4.0),
        ("300", "scale(10)", "strokeWidth", 4.0),
        ("50mm", "scale(10)", "strokeWidth", 4.0),
        ("100", "scale(7 1)", "strokeWidth", 4.0 * 7.0 / 5.0),
        ("100", "scale(10)", "userSpaceOnUse", 10.0),
    ] {
        let input = page(
            &format!(r#"width="{size}" height="{size}" viewBox="0 0 100 100""#),
            &format!(
                r#"<marker id="m" markerUnits="{units}"><path d="M0 0H1"/></marker>
                <path d="M0 0H5" transform="{transform}" stroke="red" stroke-width="4"
                    vector-effect="non-scaling-stroke" marker-start="url(#m)"/>"#
            ),
        );
        let found = to_json(&input, "")["polylines"][1][1][0].as_f64().unwrap();
        assert!((found - length).abs() < 1e-4, "{size}, {transform}, {units}: {found}");
    }
}

#[test]
fn whatever_changes_the_look_and_is_not_carried_gets_a_warning() {
    let path = |attributes: &str| format!("<path {SQUARE} {attributes}/>");
    for (content, words) in [
        ("<image href='a.png'/>".into(), "images"),
        ("<foreignObject/>".into(), "foreign objects"),
        ("<script>1</script>".into(), "scripts"),
        ("<style>@import url(a.css);</style>".into(), "style sheets in other files"),
        ("<style>path:nth-child(2){fill:red}</style>".into(), "selector"),
        ("<use href='other.svg#a'/>".into(), "<use>"),
        ("<g id='a'><use href='#a'/></g>".into(), "<use> of itself"),
        ("<path d='M0 0H5L?'/>".into(), "after an error"),
        (format!("<path {SQUARE}><animate attributeName='x'/></path>"), "animation"),
        (format!("<svg width='5' height='5'>{}</svg>", path("")), "clipping"),
        (format!("<pattern id='p'/>{}", path("fill='url(#p)'")), "patterns"),
        (path("fill='url(#missing)'"), "not in the file"),
        (path("fill='color(rec2020 0 1 0)'"), "outside sRGB"),
        (path("clip-path='circle(2px)'"), "clipping"),
        (path("mask='url(#m)'"), "masks"),
        (path("style='filter:blur(2px)'"), "filters"),
        (path("style='rotate:5deg'"), "rotate"),
        (path("transform='wobble(2)'"), "wobble"),
        (
            path(
                "stroke='red' stroke-dasharray='1' pathLength='9' vector-effect='non-scaling-stroke'",
            ),
            "pathLength",
        ),
        (path("stroke-width='calc(1px + 2%)'"), "stroke-width"),
    ] {
        convert(&svg(&content), "svg", "").0.says(0, &["warning", words]);
    }
}

/// A path of 2,000 cubics under levels of ten `<use>`.
pub fn copied_path(levels: usize) -> String {
    copied(&format!(r#"<path d="M0 0{}"/>"#, "c1 1 2 1 3 0".repeat(2000)), levels)
}

fn copied(content: &str, levels: usize) -> String {
    let path = format!(r#"<g id="n0">{content}</g>"#);
    let level = |n: usize| {
        format!(r#"<g id="n{}">{}</g>"#, n + 1, format!(r##"<use href="#n{n}"/>"##).repeat(10))
    };
    let groups: String = (0..levels).map(level).collect();
    svg(&format!(r##"<defs>{path}{groups}</defs><use href="#n{levels}"/>"##))
}

#[test]
fn copies_and_depth_are_counted_against_a_limit() {
    let marker = |n: usize| {
        format!(
            r#"<marker id="m{}"><path d="M0 0{}" marker-mid="url(#m{n})"/></marker>"#,
            n + 1,
            "h1".repeat(99)
        )
    };
    let markers: String = (0..9).map(marker).collect();
    let entity = |n: usize| format!(r#"<!ENTITY e{} "{}">"#, n + 1, format!("&e{n};").repeat(10));
    let entities: String = (0..8).map(entity).collect();
    let nested = |levels: usize| {
        format!("{}<path {SQUARE}/>{}", "<g>".repeat(levels), "</g>".repeat(levels))
    };
    let folder = Folder::new();
    for (input, words) in [
        (copied_path(5), "limit of 4194304 (--max-copies)"),
        (
            copied(&format!("<path {SQUARE}><title>{}</title></path>", "a".repeat(10_000)), 5),
            "--max-copies",
        ),
        (
            copied(
                &format!("<style>path{{stroke-dasharray:{}}}</style><path/>", "1 ".repeat(5000)),
                5,
            ),
            "--max-copies",
        ),
        (copied(&"<desc/>".repeat(20_000), 5), "--max-copies"),
        (copied_path(300), "--max-copies"),
        (svg(&format!(r#"{markers}<path {SQUARE} marker-end="url(#m9)"/>"#)), "--max-copies"),
        (
            format!(r#"<!DOCTYPE svg [<!ENTITY e0 "<g/><g/>">{entities}]>{}"#, svg("&e8;")),
            "--max-copies",
        ),
        (svg(&nested(200_000)), "limit of 1024 levels"),
    ] {
        folder.write("in", input);
        folder.run("tessellate in -o out.json").says(1, &[words]);
    }
    folder.write("in", copied_path(1));
    folder.run("tessellate in -o out.json --max-copies 20000").says(1, &["limit of 20000"]);
    assert_eq!(to_json(&copied_path(1), "")["polylines"].as_array().unwrap().len(), 10);
    let slow = format!("<style>a {}path{{fill:red}}</style>{}", "g ".repeat(20), nested(1000));
    convert(&svg(&slow), "svg", "").0.says(0, &["selectors that take too long"]);
}

#[test]
fn damaged_svg_ends_in_an_error_or_in_files_that_read_back() {
    let folder = Folder::new();
    let limits = Limits::default().max_elements(1 << 20);
    let engine = cpu().with_limits(limits);
    let options = DrawingOptions::default().unit(LengthUnit::Millimetre);
    let mut results = [0; 2];
    let labelled = convert(&svg(LAYERS), "json", "--labels").1;
    for bytes in [FEATURES, &labelled].iter().flat_map(|text| damaged(text.as_bytes(), 900)) {
        folder.write("in", bytes);
        let result =
            Drawing::read_with(&folder.path("in"), &options, &limits).and_then(|drawing| {
                let flat = drawing.tessellate(&engine, &Tessellate::tolerance(0.1))?.labels(true);
                for output in ["out.svg", "out.json"].map(|name| folder.path(name)) {
                    flat.write(&output, true).unwrap();
                    Drawing::read(&output, &limits).unwrap();
                }
                Ok(())
            });
        results[usize::from(result.is_ok())] += 1;
    }
    assert!(results[0] > 200 && results[1] > 100, "{results:?}");
}

#[test]
fn a_file_with_no_physical_size_says_what_its_millimetres_rest_on() {
    let drawing = page(r#"viewBox="0 0 144 144""#, r#"<path d="M0 0H144"/>"#);
    let (ran, json) =
        convert(&format!("<!-- Generator: Adobe Illustrator -->{drawing}"), "json", "--units mm");
    ran.says(0, &["states no physical size", "counts 72"]);
    assert!(json.contains("[38.1,0]"), "{json}");
    assert!(
        !convert(&drawing, "json", "--units mm")
            .0
            .says(0, &["no physical size"])
            .messages
            .contains("72")
    );
    let sized = page(r#"width="2in" height="2in""#, r#"<path d="M0 0H144"/>"#);
    for (input, options) in [(&drawing, ""), (&sized, "--units mm")] {
        assert!(!convert(input, "json", options).0.messages.contains("warning"));
    }
}

#[test]
fn styles_that_multiply_are_counted_first_and_a_class_for_each_path_is_cheap() {
    let repeated =
        |count: usize, part: &dyn Fn(usize) -> String| (0..count).map(part).collect::<String>();
    let paths = |count: usize| repeated(count, &|i| format!(r#"<path class="c{i}" d="M0 0H9"/>"#));
    let styled =
        |rules: String, count: usize| svg(&format!("<style>{rules}</style>{}", paths(count)));

    // If each rule were tried on each path, this would be far past the limit.
    let classes = styled(repeated(20_000, &|i| format!(".c{i}{{fill:#{i:06}}}")), 20_000);
    assert_eq!(to_json(&classes, "--labels")["labels"][19_999]["fill"], "#019999");

    let folder = Folder::new();
    folder.write("stars.svg", styled("*{fill:red}".repeat(5000), 5000));
    let dashes = "1 ".repeat(20_000);
    folder.write(
        "dashes.svg",
        svg(&format!(r#"<g stroke="red" stroke-dasharray="{dashes}">{}</g>"#, paths(20_000))),
    );
    folder.run("tessellate stars.svg -o out.svg").says(1, &["its style sheets", "--max-copies"]);
    folder.run("tessellate dashes.svg -o out.svg").says(1, &["its dash arrays", "--max-copies"]);
}
