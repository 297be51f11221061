//! A scene to pan and zoom, for the examples with a window.

use respline::{Cap, Curves, Result, Scene, Stroke, Style};

/// Short cubics around the origin, over a disc whose radius is about 1.
pub fn swirl(count: u32) -> Result<Scene> {
    let step = 3.0 / f64::from(count).sqrt();
    let onward = |[x, y]: [f64; 2]| {
        let heading = y.atan2(x) + 1.3 + 0.9 * (9.0 * x).sin() * (7.0 * y).cos();
        [x + step * heading.cos(), y + step * heading.sin()]
    };
    let mut cubics = Vec::new();
    let mut styles = Vec::new();
    for i in (0..count).map(f64::from) {
        // As a sunflower's seeds lie.
        let radius = (i / f64::from(count)).sqrt();
        let (sin, cos) = (i * 2.399_963_23).sin_cos();
        let mut point = [radius * cos, radius * sin];
        cubics.push([(); 4].map(|()| {
            point = onward(point);
            point
        }));
        let shade = 0.45 + 0.55 * (i * 0.414_213_56).fract();
        let hue = 4.0 * radius + 2.0 * point[0];
        let colour =
            [0.0, 1.3, 2.6].map(|phase| (shade * (140.0 + 110.0 * (hue + phase).cos())) as u8);
        styles.push(Style::stroke(Stroke::new(1.5).cap(Cap::Round), colour));
    }
    let mut curves = Curves::new();
    curves.push_cubics(&cubics)?;
    let mut scene = Scene::new();
    scene.push_curves(&curves, &styles)?;
    Ok(scene)
}
