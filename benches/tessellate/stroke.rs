//! Stroking on `cpu`, with SVG's default joins and caps.
//!
//! lyon's better time counts, on one thread or on all. It reuses its memory, takes many curves as
//! one path, and makes vertices of a position and nothing else.

use crate::TOLERANCE;
use crate::common::{Report, Timed, medians, wall};
use crate::flatten::cpu;
use crate::scene::{Point, Scene, Share, parts};
use lyon_tessellation::{BuffersBuilder, StrokeOptions, StrokeTessellator, VertexBuffers};
use respline::{Curves, Limits, Stroke, StrokeMesh};

const WIDTH: f32 = 2.0;

#[derive(Default)]
struct Part {
    tessellator: StrokeTessellator,
    mesh: VertexBuffers<Point, u32>,
}

fn with_lyon(Part { tessellator, mesh }: &mut Part, share: Share) {
    use lyon_tessellation::path::traits::Build;
    mesh.clear();
    let options = StrokeOptions::tolerance(TOLERANCE as f32).with_line_width(WIDTH);
    let position = |vertex: lyon_tessellation::StrokeVertex| vertex.position().to_array();
    let mut out = BuffersBuilder::new(mesh, position);
    let mut path = tessellator.builder(&options, &mut out);
    for [a, b, c] in share.quadratics.iter().map(|points| points.map(Into::into)) {
        path.begin(a);
        path.quadratic_bezier_to(b, c);
        path.end(false);
    }
    for [a, b, c, d] in share.cubics.iter().map(|points| points.map(Into::into)) {
        path.begin(a);
        path.cubic_bezier_to(b, c, d);
        path.end(false);
    }
    Build::build(path).expect("lyon strokes them");
}

/// The times of ours and of lyon, and the vertices and indices that lyon made.
fn race(scene: &Scene, ours: Timed) -> ([f64; 2], [usize; 2]) {
    let mut alone = [Part::default()];
    let mut shared = parts();
    let times = medians(&mut [
        Box::new(ours),
        wall(|| scene.share_among(&mut alone, with_lyon)),
        wall(|| scene.share_among(&mut shared, with_lyon)),
    ]);
    let [Part { mesh, .. }] = &alone;
    ([times[0], times[1].min(times[2])], [mesh.vertices.len(), mesh.indices.len()])
}

pub fn mesh(report: &mut Report, group: &'static str, scene: &Scene) {
    let engine = cpu();
    let mut curves = Curves::new();
    let mut mesh = StrokeMesh::default();
    let ours = wall(|| {
        scene.fill(&mut curves);
        let strokes = [Stroke::new(WIDTH)];
        engine.stroke_mesh_into(&curves, &strokes, TOLERANCE, &mut mesh).expect("it runs");
    });
    let (times, [vertices, indices]) = race(scene, ours);
    let bytes = (size_of_val(mesh.vertices()) + size_of_val(mesh.indices())) as f64;
    let remark = format!(
        "bytes {:.2} of theirs, or {:.2} if their vertices had a curve too",
        bytes / (8 * vertices + 4 * indices) as f64,
        bytes / (12 * vertices + 4 * indices) as f64,
    );
    report.compare(group, scene.name, "lyon_tessellation", times, &remark);
}

/// A new batch from a `Curve` for each, and a new list of triangles.
pub fn list(report: &mut Report, group: &'static str, scene: &Scene) {
    let engine = cpu().with_limits(Limits::default().max_elements(1 << 30));
    let ours = wall(|| {
        let curves: Curves = scene.curves().collect();
        engine.stroke(&curves, &[Stroke::new(WIDTH)], TOLERANCE).expect("it runs");
    });
    report.compare(group, scene.name, "lyon_tessellation", race(scene, ours).0, "");
}
