use crate::svg::read;
use resvg::usvg;

#[test]
fn drawings_look_like_resvgs_rendering() {
    use std::io::Write;
    let engine = respline::Engine::new(respline::Backend::Gpu).unwrap();
    let star = br#"<svg xmlns="http://www.w3.org/2000/svg" width="200" height="100" stroke="navy" stroke-width="7" stroke-opacity=".5">
        <path d="M50 8L75 90 10 38H90L25 90Z" fill="gold"/><path d="M150 8Q190 60 175 90L110 38H190L125 90" fill="red" fill-rule="evenodd"/>
        <circle cx="100" cy="72" r="18" fill="none" stroke-width="4" stroke-dasharray="9 4 2" stroke-dashoffset="5"/></svg>"#;
    let clipped = br#"<svg xmlns="http://www.w3.org/2000/svg" width="200" height="100" stroke="teal" fill="none">
        <clipPath id="a"><rect x="5" y="5" width="30.2" height="35"/></clipPath><clipPath id="b"><path transform="translate(0 10)" d="M0 0V20H99V0Z"/></clipPath>
        <g transform="scale(2)" clip-path="url(#a)"><circle cx="30" cy="25" r="20" fill="red" clip-path="url(#b)"/><path d="M0 0L50 50" stroke-width="6" opacity=".5"/></g>
        <circle transform="translate(140 50) scale(4 1)" r="9" stroke-width="8" stroke-dasharray="20 4"/></svg>"#;
    let tiger = std::fs::read(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../shared/data/svg/Ghostscript_Tiger.svg"
    ));
    let tiger = tiger.inspect_err(|_| {
        drop(writeln!(std::io::stderr(), "NOT CHECKED: ../shared/data/svg is absent"))
    });
    for svg in tiger.into_iter().chain([star.to_vec(), clipped.to_vec()]) {
        let (picture, warnings) = read(&svg).unwrap();
        assert!(warnings.is_empty(), "{warnings:?}");
        let ours = crate::paint(engine.gpu().unwrap(), &picture).unwrap();
        let mut theirs = tiny_skia::Pixmap::new(ours.width(), ours.height()).unwrap();
        theirs.fill(tiny_skia::Color::WHITE);
        resvg::render(
            &usvg::Tree::from_data(&svg, &Default::default(), &Default::default()).unwrap(),
            Default::default(),
            &mut theirs.as_mut(),
        );
        let differences: Vec<f64> =
            ours.iter().zip(theirs.data()).map(|(a, b)| a.abs_diff(*b).into()).collect();
        let [mean, far] =
            [differences.iter().sum(), differences.iter().filter(|d| **d > 96.0).count() as f64]
                .map(|sum| sum / differences.len() as f64);
        println!("mean difference {mean:.3}; {:.4}% of samples differ by over 96", 100.0 * far);
        assert!(mean < 1.5 && far < 5e-4);
    }
}

#[test]
fn what_a_scene_cannot_hold_gives_a_warning() {
    for (body, words) in [
        (
            r#"<clipPath id="a"><circle r="5"/></clipPath><path d="M0 0H9V9" clip-path="url(#a)"/>"#,
            "clip",
        ),
        (
            r#"<clipPath id="a"><path d="M0 0H9V9"/></clipPath><path d="M0 0H9V9" clip-path="url(#a)"/>"#,
            "clip",
        ),
        (r#"<path d="M0 0H9V9" stroke="red" opacity=".5"/>"#, "opacity"),
        (r#"<path d="M0 0H9V9" style="mix-blend-mode: multiply"/>"#, "blend mode"),
    ] {
        let svg =
            format!(r#"<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9">{body}</svg>"#);
        let warnings = Vec::from_iter(read(svg.as_bytes()).unwrap().1);
        assert!(warnings.len() == 1 && warnings[0].contains(words), "{warnings:?}");
    }
}
