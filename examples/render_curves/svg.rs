//! An SVG's solid fills and strokes: stencil, then cover. One job makes every fill's outline, and
//! one every stroke.

use crate::Result;
use crate::canvas::{Canvas, STROKE_VERTEX};
use crate::device::{bind, buffer};
use crate::subpaths::subpaths;
use bytemuck::{Pod, Zeroable};
use respline::image::RgbaImage;
use respline::{Affine, Cap, Curve, Curves, Gpu, Join, Stroke, Tessellate, wgpu};
use usvg::{LineCap, LineJoin};
use wgpu::{BufferUsages as Usage, CompareFunction, StencilOperation};

const TOLERANCE: f64 = 0.1;

/// How a layer marks the stencil.
#[derive(Clone, Copy)]
enum Marking {
    NonZero,
    EvenOdd,
    Stroke,
}

#[derive(Default)]
struct Layers {
    fills: Curves,
    lines: Curves,
    strokes: Vec<Stroke>,
    markings: Vec<Marking>,
    covers: Vec<Cover>,
    ranges: Vec<CurveRange>,
}

/// The rectangle that paints a layer where its stencil is marked.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Cover {
    bounds: [f32; 4],
    colour: [f32; 4],
}

/// A layer's curves. The shader turns this into the arguments of their draw, in place.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct CurveRange {
    first: u32,
    end: u32,
    is_stroke: u32,
    padding: u32,
}

impl Layers {
    fn add(
        &mut self,
        marking: Marking,
        paint: &usvg::Paint,
        opacity: f32,
        bounds: usvg::Rect,
        curves: Vec<Curve>,
    ) {
        let usvg::Paint::Color(colour) = paint else {
            return eprintln!("left out: a paint that is not a solid colour");
        };
        let is_stroke = matches!(marking, Marking::Stroke);
        let batch = if is_stroke { &mut self.lines } else { &mut self.fills };
        let first = batch.len() as u32;
        self.ranges.push(CurveRange {
            first,
            end: first + curves.len() as u32,
            is_stroke: is_stroke.into(),
            padding: 0,
        });
        batch.extend(curves);
        let [r, g, b] = [colour.red, colour.green, colour.blue].map(|c| f32::from(c) / 255.0);
        self.covers.push(Cover {
            bounds: [
                bounds.left() - 2.0,
                bounds.top() - 2.0,
                bounds.right() + 2.0,
                bounds.bottom() + 2.0,
            ],
            colour: [r, g, b, opacity],
        });
        self.markings.push(marking);
    }

    fn path(&mut self, path: &usvg::Path, opacity: f32) -> Result<()> {
        let Some(data) =
            path.data().clone().transform(path.abs_transform()).filter(|_| path.is_visible())
        else {
            return Ok(());
        };
        let curves = subpaths(&data, Affine::IDENTITY)?;
        if let Some(fill) = path.fill() {
            let marking = if fill.rule() == usvg::FillRule::EvenOdd {
                Marking::EvenOdd
            } else {
                Marking::NonZero
            };
            self.add(
                marking,
                fill.paint(),
                opacity * fill.opacity().get(),
                data.bounds(),
                curves.iter().cloned().map(Curve::close).collect(),
            );
        }
        if let Some(stroke) = path.stroke() {
            let t = path.abs_transform();
            let limit = stroke.miterlimit().get();
            let width = stroke.width().get() * (t.sx * t.sy - t.kx * t.ky).abs().sqrt();
            let join = match stroke.linejoin() {
                LineJoin::Miter | LineJoin::MiterClip => Join::Miter(limit),
                LineJoin::Round => Join::Round,
                LineJoin::Bevel => Join::Bevel,
            };
            let cap = match stroke.linecap() {
                LineCap::Butt => Cap::Butt,
                LineCap::Round => Cap::Round,
                LineCap::Square => Cap::Square,
            };
            let bounds = data
                .bounds()
                .outset(width * limit, width * limit)
                .ok_or("a stroke is too large")?;
            self.add(
                Marking::Stroke,
                stroke.paint(),
                opacity * stroke.opacity().get(),
                bounds,
                curves,
            );
            self.strokes.resize(self.lines.len(), Stroke::new(width).join(join).cap(cap));
        }
        Ok(())
    }

    fn group(&mut self, group: &usvg::Group, opacity: f32) -> Result<()> {
        group.children().iter().try_for_each(|child| match child {
            usvg::Node::Group(group) => self.group(group, opacity * group.opacity().get()),
            usvg::Node::Path(path) => self.path(path, opacity),
            _ => Ok(()),
        })
    }
}

fn stencil(
    compare: CompareFunction,
    front: StencilOperation,
    back: StencilOperation,
) -> wgpu::StencilState {
    let face =
        |pass_op| wgpu::StencilFaceState { compare, pass_op, ..wgpu::StencilFaceState::IGNORE };
    wgpu::StencilState { front: face(front), back: face(back), read_mask: 0xff, write_mask: 0xff }
}

pub fn draw(gpu: &Gpu, svg: &[u8]) -> Result<RgbaImage> {
    use StencilOperation::{DecrementWrap, IncrementClamp, IncrementWrap, Invert, Zero};
    let tree = usvg::Tree::from_data(svg, &Default::default(), &Default::default())?;
    let canvas = Canvas::new(
        gpu,
        [tree.size().width(), tree.size().height()].map(|side| side.ceil() as u32),
    )?;
    let mut layers = Layers::default();
    let mut encoder = gpu.device().create_command_encoder(&Default::default());
    layers.group(tree.root(), 1.0)?;
    if layers.ranges.is_empty() {
        return canvas.finish(encoder, |_| {});
    }

    let fills = gpu.plan_curves(&layers.fills, &Tessellate::tolerance(TOLERANCE))?;
    let strokes = gpu.plan_strokes(&layers.lines, &layers.strokes, TOLERANCE)?;
    fills.record(&mut encoder);
    strokes.record(&mut encoder);

    let draws = buffer(gpu, &layers.ranges, Usage::STORAGE | Usage::INDIRECT);
    let stroke_draw = buffer(gpu, &[0_u32], Usage::STORAGE | Usage::COPY_DST);
    let (arguments, offset) = strokes.draw_arguments();
    encoder.copy_buffer_to_buffer(arguments, offset, &stroke_draw, 0, 4);
    let write_draws = gpu.device().create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: None,
        layout: None,
        module: &canvas.module,
        entry_point: None,
        compilation_options: Default::default(),
        cache: None,
    });
    let mut pass = encoder.begin_compute_pass(&Default::default());
    pass.set_pipeline(&write_draws);
    pass.set_bind_group(
        0,
        &bind(
            gpu,
            &write_draws.get_bind_group_layout(0),
            &[(3, &draws), (4, fills.curve_offsets()), (5, strokes.vertices()), (6, &stroke_draw)],
        ),
        &[],
    );
    pass.dispatch_workgroups(layers.ranges.len().div_ceil(64) as u32, 1, 1);
    drop(pass);

    let attributes = &wgpu::vertex_attr_array![0 => Float32x4, 1 => Float32x4];
    let layer = || wgpu::VertexBufferLayout {
        array_stride: 32,
        step_mode: wgpu::VertexStepMode::Instance,
        attributes,
    };
    let mark = |entry, vertices, front, back| {
        canvas.pipeline(entry, vertices, stencil(CompareFunction::Always, front, back), false)
    };
    let marks = [
        mark("mark_fill", layer(), IncrementWrap, DecrementWrap),
        mark("mark_fill", layer(), Invert, Invert),
        mark("mark_stroke", STROKE_VERTEX, IncrementClamp, IncrementClamp),
    ];
    let outlines = [0, 1].map(|i| {
        bind(
            gpu,
            &marks[i].get_bind_group_layout(0),
            &[(1, fills.vertices()), (2, fills.indices())],
        )
    });
    let cover =
        canvas.pipeline("cover", layer(), stencil(CompareFunction::NotEqual, Zero, Zero), true);
    let covers = buffer(gpu, &layers.covers, Usage::VERTEX);
    canvas.finish(encoder, |pass| {
        for (i, marking) in (0..).zip(&layers.markings) {
            let outline = outlines.get(*marking as usize);
            pass.set_pipeline(&marks[*marking as usize]);
            pass.set_bind_group(0, outline, &[]);
            pass.set_vertex_buffer(
                0,
                if outline.is_some() {
                    covers.slice(32 * i..)
                } else {
                    strokes.vertices().slice(..)
                },
            );
            pass.draw_indirect(&draws, 16 * i);
            pass.set_pipeline(&cover);
            pass.set_vertex_buffer(0, covers.slice(32 * i..));
            pass.draw(0..6, 0..1);
        }
    })
}

#[test]
fn drawings_look_like_resvgs_rendering() {
    use std::io::Write;
    let engine = respline::Engine::new(respline::Backend::Gpu).unwrap();
    let star = br#"<svg xmlns="http://www.w3.org/2000/svg" width="200" height="100" stroke="navy" stroke-width="7" stroke-opacity=".5">
        <path d="M50 8L75 90 10 38H90L25 90Z" fill="gold"/><path d="M150 8Q190 60 175 90L110 38H190L125 90" fill="red" fill-rule="evenodd"/></svg>"#;
    let tiger = std::fs::read(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../shared/data/svg/Ghostscript_Tiger.svg"
    ));
    let tiger = tiger.inspect_err(|_| {
        drop(writeln!(std::io::stderr(), "NOT CHECKED: ../shared/data/svg is absent"))
    });
    // At its own 200 pixels it is mostly edges and hairlines, which would compare the anti-aliasing.
    let enlarged = |svg: Vec<u8>| {
        String::from_utf8(svg)
            .unwrap()
            .replacen("<svg ", r#"<svg width="1000" height="1000" "#, 1)
            .into_bytes()
    };
    for svg in tiger.map(enlarged).into_iter().chain([star.to_vec()]) {
        let ours = draw(engine.gpu().unwrap(), &svg).unwrap();
        let mut theirs = tiny_skia::Pixmap::new(ours.width(), ours.height()).unwrap();
        theirs.fill(tiny_skia::Color::WHITE);
        resvg::render(
            &usvg::Tree::from_data(&svg, &Default::default(), &Default::default()).unwrap(),
            Default::default(),
            &mut theirs.as_mut(),
        );
        // Four samples a pixel give an edge only five shades.
        let differences: Vec<f64> =
            ours.iter().zip(theirs.data()).map(|(a, b)| a.abs_diff(*b).into()).collect();
        let [mean, far] =
            [differences.iter().sum(), differences.iter().filter(|d| **d > 96.0).count() as f64]
                .map(|sum| sum / differences.len() as f64);
        println!("mean difference {mean:.3}; {:.4}% of samples differ by over 96", 100.0 * far);
        assert!(mean < 1.5 && far < 5e-4);
    }
}
