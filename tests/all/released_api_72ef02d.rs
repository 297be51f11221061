//! A program written against release 72ef02d, which uses all of the public API that it added.
//!
//! It must go on compiling and passing as it is, so it shares nothing with the other tests. Do not
//! edit it: `.ci/run` checks its hash.

use respline::files::{
    Batch, DateOrder, Decimal, Drawing, DrawingOptions, Event, ImageFormat, LengthUnit, OutputRows,
    Table, TableOptions,
};
use respline::{
    Affine, Backend, Colour, Coordinate, Curve, Curves, Engine, Error, FillRule, Gpu, GpuImage,
    GpuMips, GpuResize, GpuStatus, GpuStrokeMesh, Image, Kernel, Limits, Method, Model, Outside,
    PaintStatistics, PaintTarget, Painter, PathBuilder, Resize, Result, Scene, Stroke, StrokeMesh,
    StrokeVertex, Style, Tessellate, Units, View, Warp, image, wgpu,
};
use std::fmt::{Debug, Display};
use std::ops::{ControlFlow, Range};
use std::path::Path;
use std::str::FromStr;
use wgpu::{TextureFormat, TextureUsages};

macro_rules! implement {
    ([$($bounds:tt)+]: $($type:ty),+ $(,)?) => {
        const _: fn() = || {
            fn check<T: $($bounds)+>() {}
            $(check::<$type>();)+
        };
    };
}

implement!([Debug + Send + Sync + Unpin]:
    Colour, DateOrder, DrawingOptions, FillRule, GpuMips, GpuStrokeMesh, LengthUnit, Model,
    OutputRows, PaintStatistics, PaintTarget, Painter, PathBuilder, Scene, StrokeMesh, Style,
    TableOptions, Units, View,
);
implement!([Clone]: DrawingOptions, OutputRows, PathBuilder, Scene, StrokeMesh, TableOptions);
implement!([Clone + PartialEq]: PaintTarget, Style);
implement!([Copy]: PaintStatistics);
implement!([Copy + PartialEq]: Colour, View);
implement!([Copy + Eq]: DateOrder, FillRule, LengthUnit, Model, Units);
implement!([Default]: DrawingOptions, PathBuilder, Scene, StrokeMesh, TableOptions);
implement!([FromStr<Err = Error>]: DateOrder, LengthUnit, Model);
implement!([Display]: LengthUnit, Model);
implement!([From<[u8; 3]> + From<[u8; 4]> + From<[f32; 3]> + From<[f32; 4]>]: Colour);
implement!([From<TextureFormat>]: PaintTarget);
implement!([Coordinate]: f32, f64);

const ARCH: [[f64; 2]; 4] = [[0.0, 0.0], [2.0, 8.0], [6.0, 8.0], [8.0, 0.0]];
const FORMAT: TextureFormat = TextureFormat::Rgba8Unorm;

fn arch() -> Result<Curves> {
    Ok(Curves::from_iter([Curve::bezier(&ARCH)?]))
}

/// On GL, dropping one of an adapter's devices stops the others from drawing, so it is kept.
fn device() -> Result<Gpu> {
    let adapters: Vec<wgpu::Adapter> = pollster::block_on(respline::adapters_async());
    let gpu: Gpu = pollster::block_on(Gpu::open_async(&adapters[0]))?;
    std::mem::forget(gpu.clone());
    Ok(gpu)
}

fn texture(gpu: &Gpu, mip_level_count: u32) -> wgpu::Texture {
    gpu.device().create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width: 8, height: 8, depth_or_array_layers: 1 },
        mip_level_count,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: FORMAT,
        usage: TextureUsages::TEXTURE_BINDING
            | TextureUsages::COPY_DST
            | TextureUsages::RENDER_ATTACHMENT,
        view_formats: &[],
        texture_binding_view_dimension: None,
    })
}

fn submit(gpu: &Gpu, record: impl FnOnce(&mut wgpu::CommandEncoder) -> Result<()>) -> Result<()> {
    let mut encoder = gpu.device().create_command_encoder(&Default::default());
    record(&mut encoder)?;
    gpu.queue().submit([encoder.finish()]);
    gpu.device().poll(wgpu::PollType::wait_indefinitely()).unwrap();
    pollster::block_on(gpu.take_error())
}

#[test]
fn models_and_resizes() -> Result<()> {
    let engine = Engine::new(Backend::Auto)?;
    let source = Image::from_vec(vec![90_u8; 12], 4, 3, 1)?;
    for (model, name) in [(Model::Fast, "fast"), (Model::Best, "best"), (Model::Jpeg, "jpeg")] {
        assert_eq!((name.parse::<Model>()?, model.to_string()), (model, name.into()));
        let large = engine.resize(source.view(), &Resize::scale(2.0).model(model))?;
        assert_eq!(large.samples(), [90; 48]);
    }
    assert_eq!(Resize::width(8).no_enlarge(true).output_size(4, 3)?, (4, 3));
    assert_eq!("sinc".parse::<Kernel>()?.radius(), Kernel::SINC.radius());
    let failure: Option<&str> = engine.gpu_failure();
    assert_eq!(failure, None);
    Ok(())
}

#[test]
fn curves_and_meshes() -> Result<()> {
    let knots = [0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0];
    assert_eq!(Curve::nurbs(3_usize, &ARCH, &knots, Some(&[1.0; 4]))?.point(0.5), [4.0, 6.0, 0.0]);
    let circle = Curve::circular_arc([0.0, 0.0], 2.0, 0.0, 90.0)?;
    let ellipse = Curve::elliptic_arc([0.0, 0.0], [3.0, 2.0], 0.0, 0.0, 90.0)?;
    assert!([circle, ellipse].iter().all(|arc| (arc.point(1.0)[1] - 2.0).abs() < 1e-12));

    let mut curves = Curves::new();
    curves.push_lines(&[[[0.0_f32, 0.0], [1.0, 1.0]]])?;
    curves.push_quadratics(&[[[0.0_f64, 0.0], [1.0, 1.0], [2.0, 0.0]]])?;
    curves.push_cubics::<f64, 2>(&[ARCH])?;
    curves.push_hermites(&[ARCH])?;
    let mut path = PathBuilder::new();
    path.move_to([9, 9]).line_to([8, 8]).clear();
    path.move_to([0, 0]).line_to([4.0_f32, 0.0]).quadratic_to([6, 0], [6, 2]);
    path.cubic_to([6, 4], [5, 6], [4, 6]).arc_to([2, 2], 0, false, true, [0, 6]);
    path.arc([0, 3], [3, 3], 0, 90, 90).close();
    curves.push_path(&path)?;
    assert_eq!(curves.len(), 5);
    #[cfg(feature = "kurbo")]
    curves.push_kurbo_path([
        kurbo::PathEl::MoveTo((0.0, 0.0).into()),
        kurbo::PathEl::LineTo((1.0, 0.0).into()),
    ])?;
    #[cfg(feature = "lyon")]
    curves.push_lyon_path(std::iter::empty())?;

    let engine = Engine::new(Backend::Cpu)?;
    let mut mesh: StrokeMesh = engine.stroke_mesh(&curves, &[Stroke::new(1.0)], 0.25_f64)?;
    curves.clear();
    curves.push_lines(&[[[0.0, 0.0], [9.0, 0.0]]])?;
    engine.stroke_mesh_into(&curves, &[Stroke::new(2.0)], 0.25, &mut mesh)?;
    let (vertices, indices): (&[StrokeVertex], &[u32]) = (mesh.vertices(), mesh.indices());
    assert!(indices.len() == 6 && vertices.iter().any(|vertex| vertex.position() == [9.0, 1.0]));

    let corner = Curves::from_iter([Curve::lines(&[[0.0, 0.0], [3.0, 0.0], [3.0, 4.0]])?]);
    let lines = engine.tessellate(&corner, &Tessellate::spacing(9.0).keep_corners(5.0_f64))?;
    assert_eq!(lines.coordinates(), [0.0, 0.0, 3.0, 0.0, 3.0, 4.0]);
    Ok(())
}

fn scene() -> Result<Scene> {
    let stroke = Style::stroke(Stroke::new(2.0), Colour::BLACK)
        .width_units(Units::World)
        .group(1_u32)
        .dashes(&[3.0_f64, 1.0], Units::Pixels)
        .dash_offset(1.0_f64)
        .colours(&[(0.0_f32, [255_u8, 0, 0]), (1.0, [0, 0, 255])])
        .widths(&[(0.0_f32, 1.0_f32), (1.0, 2.0)]);
    let mut scene = Scene::new();
    scene.push_shape(&arch()?, Style::fill(FillRule::EvenOdd, Colour::TRANSPARENT))?;
    scene.clear();
    assert!(scene.is_empty());
    let shapes: Range<usize> = scene.push_curves(&arch()?, std::slice::from_ref(&stroke))?;
    let shape: usize = scene.push_shape(&arch()?, Style::fill(FillRule::NonZero, Colour::WHITE))?;
    scene.push_shape(&arch()?, stroke.clone())?;
    scene.truncate(2_usize);
    scene.set_curves(shapes.start, &arch()?)?;
    scene.set_shape(shape, &arch()?)?;
    scene.set_styles(shapes, &[stroke])?;
    scene
        .set_transform_3d(1, [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]])?;
    scene.set_transform(1, Affine::translation(0.5, 0.0))?;
    assert_eq!(scene.len(), 2);
    Ok(scene)
}

#[test]
fn the_painter() -> Result<()> {
    let (gpu, scene) = (device()?, scene()?);
    let view = View::new([8_u32, 8], Affine::IDENTITY).tolerance(0.1_f64).pixel_ratio(1.0_f64);
    let right: Image<f32> = scene.reference(&view, FORMAT)?;
    assert_eq!(right.samples()[4 * (8 * 2 + 4)..][..4], [1.0; 4]);
    let columns: [[f32; 4]; 4] =
        std::array::from_fn(|i| std::array::from_fn(|k| f32::from(i == k)));
    assert!(scene.reference(&View::camera([8, 8], columns), FORMAT).is_err());

    let mut painter: Painter = gpu.painter(FORMAT)?;
    let target = texture(&gpu, 1).create_view(&Default::default());
    submit(&gpu, |encoder| {
        painter.prepare(encoder, &scene, &view)?;
        painter.draw_into(encoder, &target, Some(Colour::WHITE))
    })?;
    let statistics: PaintStatistics = painter.statistics();
    let counts: [usize; 3] =
        [statistics.uploaded_bytes(), statistics.vertices(), statistics.vertex_bytes()];
    assert!(!counts.contains(&0) && !statistics.was_coarse());
    let _: fn(&Painter, &mut wgpu::RenderPass) = Painter::draw;
    gpu.painter(PaintTarget::new(FORMAT).samples(4_u32).depth(wgpu::DepthStencilState {
        format: TextureFormat::Depth32Float,
        depth_write_enabled: Some(true),
        depth_compare: Some(wgpu::CompareFunction::Less),
        stencil: Default::default(),
        bias: Default::default(),
    }))?;
    Ok(())
}

#[test]
fn the_callers_device() -> Result<()> {
    let gpu = device()?;
    let (source, destination) = (texture(&gpu, 1), texture(&gpu, 2));
    let (from, to) = (GpuImage::texture(&source), GpuImage::texture(&destination));
    let warp: GpuResize =
        gpu.plan_warp(from, to, &Warp::new(Affine::rotation(9.0), 8, 8).filter(Kernel::LINEAR))?;
    let mips: GpuMips = gpu.plan_mips(&destination, Kernel::BOX)?;

    let mut mesh: GpuStrokeMesh = gpu.plan_stroke_mesh(&arch()?, &[Stroke::new(1.0)], 0.25_f64)?;
    mesh.set_curves(&arch()?, &[Stroke::new(2.0)])?;
    mesh.set_transform(Affine::scaling(2.0, 2.0))?;
    let (vertices, triangles): (u32, u32) = mesh.capacity();
    mesh.set_capacity(2 * vertices, 2 * triangles)?;
    let (arguments, _): (&wgpu::Buffer, u64) = mesh.draw_arguments();
    assert!([mesh.vertices(), mesh.indices(), arguments].iter().all(|buffer| buffer.size() > 0));
    let _: fn(&GpuStrokeMesh, &mut wgpu::RenderPass) = GpuStrokeMesh::draw;
    let _: fn(&mut GpuStrokeMesh, wgpu::BufferSlice) -> Result<()> = GpuStrokeMesh::set_points;

    let (sender, status) = std::sync::mpsc::channel::<Result<GpuStatus>>();
    submit(&gpu, |encoder| {
        warp.record(encoder, from, to)?;
        mips.record(encoder, &destination)?;
        mesh.record(encoder);
        mesh.read_status(encoder, move |status| sender.send(status).unwrap())
    })?;
    let status = status.recv().unwrap()?;
    assert!(status.fits() && status.triangles() > 0);
    Ok(())
}

#[test]
fn batches() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let (input, output) = (folder.path().join("a.png"), folder.path().join("b.png"));
    image::RgbImage::from_pixel(8, 6, image::Rgb([9, 9, 9])).save(&input).unwrap();
    let batch = Batch::new([&input], &output, Resize::scale(2.0).model(Model::Fast));
    let batch = batch.dpi(300.0_f64).draft(true).keep_dates(true).pad(20_u32, 20_u32);
    let summary = batch.transparent_background().run(&Engine::new(Backend::Cpu)?, |event| {
        if let Event::Progress { input, share, .. } = event {
            assert!(Path::is_file(input) && (0.0..=1.0_f64).contains(&share));
        }
        ControlFlow::Continue(())
    })?;
    let padded = image::open(&output).unwrap().into_rgba8();
    assert_eq!((summary.written, padded.dimensions(), padded[(0, 0)][3]), (1, (20, 20), 0));
    assert_eq!(
        ["avif".parse::<ImageFormat>()?, "tga".parse()?],
        [ImageFormat::Avif, ImageFormat::Tga]
    );
    Ok(())
}

#[test]
fn drawings_and_tables() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let file = |name: &str, text: &str| {
        let path = folder.path().join(name);
        std::fs::write(&path, text).map(|()| path)
    };
    let (engine, limits) = (Engine::new(Backend::Cpu)?, Limits::default().max_copies(100_u64));
    let svg = file(
        "a.svg",
        r#"<svg xmlns="http://www.w3.org/2000/svg"><path id="a" d="M0 0H96" stroke="red"/><path d="M0 9H9" fill="none"/></svg>"#,
    )?;
    let units = [LengthUnit::Pixel, LengthUnit::Millimetre, LengthUnit::Inch];
    assert_eq!(units.map(|unit| unit.to_string()), ["px", "mm", "in"]);
    let options = DrawingOptions::default().unit("in".parse()?).painted_only(true);
    let drawing: Drawing = Drawing::read_with(&svg, &options, &limits)?;
    let json = folder.path().join("a.json");
    drawing.tessellate(&engine, &Tessellate::segments(1))?.labels(true).write(&json, false)?;
    let written: serde_json::Value = serde_json::from_slice(&std::fs::read(&json)?).unwrap();
    assert_eq!(written["polylines"], serde_json::json!([[[0, 0], [1, 0]]]));
    assert_eq!(written["labels"][0]["id"], "a");

    let orders = [DateOrder::DayFirst, DateOrder::MonthFirst, DateOrder::YearFirst];
    assert_eq!(["dmy".parse::<DateOrder>()?, "mdy".parse()?, "ymd".parse()?], orders);
    let csv = file("a.csv", "v,day\n0,01/02/2024\n4,03/02/2024\n")?;
    let options = TableOptions::default().x("day").dates(orders[0]).decimal(Decimal::Point);
    let table: Table = Table::read_with(&csv, &options, &limits)?;
    for rows in [OutputRows::count(3_u64), OutputRows::step("1d")?, OutputRows::at(["02/02/2024"])?]
    {
        let output = folder.path().join("b.csv");
        table
            .interpolate_rows(&engine, &Method::Linear, Outside::Empty, &rows)?
            .write(&output, true)?;
        let text = std::fs::read_to_string(output)?;
        assert!(
            text.lines().any(|line| ["2,02/02/2024", "02/02/2024,2"].contains(&line)),
            "{text}"
        );
    }
    Ok(())
}
