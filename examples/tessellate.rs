//! Tessellates 10,000 curves on the GPU, and compares the result with the reference's.

use respline::{Backend, Curve, Curves, Engine, Result, Tessellate};
use std::time::Instant;

/// Five points along a spiral that each curve enters somewhere else.
fn points(index: u32) -> Vec<[f64; 2]> {
    let angles = (0..5).map(|k| f64::from(index) * 0.37 + f64::from(k * k) * 0.9);
    angles
        .map(|angle| [angle.cos(), angle.sin()].map(|x| 500.0 + x * (50.0 + angle % 400.0)))
        .collect()
}

fn curve(index: u32) -> Result<Curve> {
    let points = points(index);
    match index % 4 {
        0 => Curve::bezier(&points[..4]),
        1 => Curve::rational_bezier(&points, &[1.0, 2.0, 0.5, 2.0, 1.0]),
        2 => Curve::catmull_rom(&points, 0.5, false),
        _ => Curve::natural(&points, true),
    }
}

fn main() -> std::result::Result<(), Box<dyn std::error::Error>> {
    let curves: Curves = (0..10_000).map(curve).collect::<Result<_>>()?;
    let options = Tessellate::tolerance(0.25);
    for backend in [Backend::Gpu, Backend::Reference] {
        let engine = Engine::new(backend).map_err(|error| error.to_string())?;
        let start = Instant::now();
        let polylines = engine.tessellate(&curves, &options)?;
        println!("{engine}: {} vertices in {:.0?}", polylines.vertex_count(), start.elapsed());
        println!("  {}", engine.compare_polylines(&curves, &options, &polylines)?.check()?);
    }
    Ok(())
}
