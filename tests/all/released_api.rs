//! A program written against release 4cc6706, which uses all of its public API.
//!
//! It must go on compiling and passing as it is, so it shares nothing with the other tests. Do not
//! edit it: `.ci/run` checks its hash.

use respline::files::{
    Batch, Compression, Decimal, Drawing, Event, FlatDrawing, ImageFormat, Interpolated, Summary,
    Table, read_path_list,
};
use respline::{
    Affine, Alpha, Backend, Cap, Curve, Curves, Difference, Edge, Engine, Error, Filter, Fit,
    FourPointCubic, Gpu, GpuCurves, GpuImage, GpuResize, GpuStatus, GpuStrokes, Image, ImageView,
    ImageViewMut, InstructionSet, Interpolant, Join, Kernel, Light, Limits, Method, Outside,
    PhaseTable, Polylines, Resample, Resize, ResizePlan, Result, Sample, Signal, SlopeKind,
    SlopeSpline, Stream, Stroke, StrokeVertex, Tessellate, Transfer, Warp, image, wgpu,
};
use std::fmt::{Debug, Display};
use std::ops::ControlFlow;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::str::FromStr;

macro_rules! implement {
    ([$($bounds:tt)+]: $($type:ty),+ $(,)?) => {
        const _: fn() = || {
            fn check<T: $($bounds)+>() {}
            $(check::<$type>();)+
        };
    };
}

implement!([Debug + Send + Sync + Unpin]:
    Affine, Alpha, Backend, Batch, Cap, Compression, Curve, Curves, Decimal, Difference, Drawing,
    Edge, Engine, Error, Event, Filter, Fit, FlatDrawing, FourPointCubic, Gpu, GpuCurves, GpuImage,
    GpuResize, GpuStatus, GpuStrokes, Image<u8>, ImageFormat, ImageView<u16>, ImageViewMut<f32>,
    InstructionSet, Interpolant, Interpolated, Join, Kernel, Light, Limits, Method, Outside,
    PhaseTable, Polylines, Resample, Resize, ResizePlan<u8>, Signal, SlopeKind, SlopeSpline, Stream,
    Stroke, StrokeVertex, Summary, Table, Tessellate, Transfer, Warp,
);
implement!([UnwindSafe + RefUnwindSafe]:
    Affine, Curve, Curves, Difference, Image<u8>, ImageView<u8>, Limits, PhaseTable, Polylines,
    Signal, SlopeSpline, Stroke, Summary, Table, Tessellate, Transfer,
);
implement!([Clone]:
    Batch, Curve, Curves, Drawing, Engine, Filter, Gpu, Image<u8>, Interpolant, Kernel, Method,
    PhaseTable, Polylines, Resample, Resize, SlopeSpline, Stream, Summary, Table, Transfer, Warp,
);
implement!([Copy]: GpuImage, GpuStatus, ImageView<u8>, InstructionSet, Signal, Tessellate);
implement!([Copy + PartialEq]:
    Affine, Difference, Edge, FourPointCubic, Join, SlopeKind, Stroke, StrokeVertex,
);
implement!([Copy + Eq]:
    Alpha, Backend, Cap, Compression, Decimal, Fit, ImageFormat, Light, Limits, Outside,
);
implement!([PartialEq]: Curve, Image<f32>, SlopeSpline, Transfer);
implement!([Default]: Curves, Drawing, Filter, Limits, Polylines, Summary, Transfer);
implement!([Default + FromStr<Err = Error>]:
    Alpha, Backend, Compression, Decimal, Edge, Fit, Kernel, Light, Method, Outside,
);
implement!([FromStr<Err = Error>]: ImageFormat);
implement!([Display]: Difference, Engine, Error, ImageFormat, InstructionSet, Kernel);
implement!([std::error::Error + From<std::io::Error>]: Error);
implement!([From<Gpu> + From<InstructionSet>]: Engine);
implement!([From<Kernel>]: Filter);
implement!([FromIterator<Curve> + Extend<Curve> + for<'a> Extend<&'a Curve>]: Curves);
implement!([for<'a> FromIterator<&'a Curve>]: Curves);
implement!([Sample + bytemuck::Pod]: u8, u16, f32);
implement!([bytemuck::Pod]: StrokeVertex);

const POINTS: [[f64; 2]; 4] = [[0.0, 0.0], [1.0, 2.0], [3.0, 2.0], [4.0, 0.0]];

fn cpu() -> Result<Engine> {
    let limits = Limits::default().max_pixels(1_u64 << 20).max_elements(1_u64 << 20);
    Ok(Engine::new(Backend::Cpu)?.with_limits(limits.max_text_bytes(1_u64 << 20)))
}

fn passes(difference: Difference) -> Result<()> {
    let worst: Difference = difference.worse(difference).check()?;
    let largest: f64 = worst.largest();
    let bound: f64 = worst.bound();
    assert!(largest <= bound);
    Ok(())
}

#[test]
fn engines_and_errors() -> Result<()> {
    for backend in [Backend::Gpu, Backend::Cpu, Backend::Reference] {
        let engine = Engine::new(backend)?;
        let gpu: Option<&Gpu> = engine.gpu();
        assert_eq!((engine.backend(), gpu.is_some()), (backend, backend == Backend::Gpu));
    }
    assert_ne!(Engine::new(Backend::Auto)?.backend(), Backend::Auto);
    let sets: Vec<InstructionSet> = InstructionSet::available();
    assert_eq!(Engine::from(sets[0]).backend(), Backend::Cpu);
    assert!(matches!(Engine::on_adapter("no such adapter"), Err(Error::NoAdapter(_))));

    fn describe(error: &Error) -> String {
        match error {
            Error::Invalid(text)
            | Error::TooLarge(text)
            | Error::NoAdapter(text)
            | Error::Gpu(text) => text.clone(),
            Error::Tolerance { curve, tolerance, smallest, .. } => {
                format!("{:?}", (usize::to_string(curve), f64::min(*tolerance, *smallest)))
            }
            Error::Mismatch(difference) => Difference::to_string(difference),
            Error::Io(error) => std::io::Error::to_string(error),
            Error::File { path, cause, .. } => {
                format!("{} {}", PathBuf::as_path(path).display(), describe(Box::as_ref(cause)))
            }
            _ => String::new(),
        }
    }
    let failed: Result<(), Error> = Err(Error::Invalid("why".into()).in_file("where"));
    assert_eq!(failed.map_err(|error| describe(&error)), Err("where why".into()));
    Ok(())
}

#[test]
fn kernels_and_maps() -> Result<()> {
    const NAMED: [Kernel; 13] = [
        Kernel::NEAREST,
        Kernel::BOX,
        Kernel::LINEAR,
        Kernel::QUADRATIC,
        Kernel::CATMULL_ROM,
        Kernel::MITCHELL,
        Kernel::B_SPLINE,
        Kernel::LANCZOS2,
        Kernel::LANCZOS3,
        Kernel::LANCZOS4,
        Kernel::SPLINE3,
        Kernel::AREA_SPLINE,
        Kernel::EWA_LANCZOS,
    ];
    for kernel in NAMED {
        assert_eq!(kernel.to_string().parse::<Kernel>()?.radius(), kernel.radius());
    }
    let tent = Kernel::custom(1.0, |t: f64| 1.0 - t.abs())?;
    let made = [Kernel::mitchell(0.0, 0.5)?, Kernel::keys(-0.5)?, Kernel::duff(0.0)?, tent];
    assert_eq!(made.map(|kernel| kernel.weight(0.5_f64)), [0.5625, 0.5625, 0.5, 0.5_f64]);

    let table = PhaseTable::new(&Kernel::LINEAR, 4_u32)?;
    assert_eq!((table.phases(), table.taps(), table.first_tap()), (4_u32, 2_usize, 0_isize));
    assert_eq!(table.weights(2_u32), Some(&[0.5_f64, 0.5][..]));
    let cubic = FourPointCubic::new([0.0_f64, 1.0, 4.0, 9.0]);
    assert_eq!((cubic.coefficients(), cubic.at(0.5)), ([1.0_f64, 2.0, 1.0, 0.0], 2.25_f64));

    const MAPS: [Affine; 3] = [
        Affine::from_rows([[1.0, 0.0, 1.0], [0.0, 1.0, 0.0]]),
        Affine::translation(0.0, 1.0),
        Affine::scaling(2.0, 2.0),
    ];
    let map = MAPS.into_iter().fold(Affine::IDENTITY, Affine::then).then(Affine::rotation(90.0));
    assert_eq!(map.inverse()?.apply([-2.0_f64, 2.0]), [0.0_f64, 0.0]);
    Ok(())
}

fn images<T: Sample + PartialEq + Debug>(value: T) -> Result<()> {
    let engine = cpu()?;
    let source: Image<T> = Image::from_vec(vec![value; 8 * 6], 8_u32, 6_u32, 1_usize)?;
    assert_eq!((source.width(), source.height(), source.channels()), (8_u32, 6_u32, 1_usize));
    let whole: ImageView<'_, T> = ImageView::new(source.samples(), 8, 6, 1)?;
    let view = ImageView::with_stride(source.samples(), 4, 6, 1, 8_usize)?;
    assert_eq!((view.width(), view.height(), view.channels()), (4_u32, 6_u32, 1_usize));

    let plan: ResizePlan<T> =
        engine.plan_resize::<T>(4_u32, 6_u32, 1_usize, &Resize::scale(2.0))?;
    assert_eq!(plan.output_size(), (8_u32, 12_u32));
    let mut large: Image<T> = Image::new(8, 12, 1)?;
    plan.run_into(view, large.view_mut())?;
    plan.run_into(view, ImageViewMut::new(large.samples_mut(), 8, 12, 1)?)?;
    let target: ImageViewMut<'_, T> = ImageViewMut::with_stride(large.samples_mut(), 8, 12, 1, 8)?;
    assert_eq!((target.width(), target.height(), target.channels()), (8_u32, 12_u32, 1_usize));
    plan.run_batch([(view, target)])?;
    passes(plan.compare(view, large.view())?)?;
    assert_eq!(plan.run(view)?, engine.resize::<T>(view, &Resize::scale(2.0))?);

    let warp = Warp::new(Affine::IDENTITY, 2_u32, 1_u32).filter(Kernel::NEAREST).antialias(false);
    let warped: Vec<T> = engine.warp::<T>(whole, &warp)?.into_vec();
    assert_eq!(warped, engine.plan_warp::<T>(8, 6, 1, &warp)?.run(whole)?.samples());
    assert_eq!(warped, engine.read_image(whole, &[[0.0_f64, 0.0], [1.0, 0.0]], Kernel::NEAREST)?);
    Ok(())
}

#[test]
fn images_of_every_type_and_option() -> Result<()> {
    images(200_u8)?;
    images(50_000_u16)?;
    images(0.5_f32)?;

    let engine = cpu()?;
    let grey = ImageView::new(&[200_u8; 16], 2, 2, 4)?;
    let edges = [
        Edge::Clamp,
        Edge::Reflect,
        Edge::Mirror,
        Edge::Wrap,
        Edge::Constant(200.0_f64),
        Edge::Renormalize,
    ];
    let alphas = [Alpha::Straight, Alpha::Premultiplied, Alpha::None];
    let lights = [Light::Encoded, Light::Linear, Light::Sigmoid];
    let transfers = [
        Transfer::SRGB,
        Transfer::LINEAR,
        Transfer::gamma(2.2)?,
        Transfer::from_fn(|x: f64| x * x)?,
    ];
    for (i, edge) in edges.into_iter().enumerate() {
        let filter =
            Filter::new(Kernel::MITCHELL).edge(edge).alpha(alphas[i % 3]).light(lights[i / 2]);
        let filter = filter.transfer(transfers[i % 4].clone()).anti_ringing(0.5_f64);
        assert_eq!(engine.resize(grey, &Resize::width(3_u32).filter(filter))?.samples(), [200; 36]);
    }
    for (resize, size) in [
        (Resize::height(3_u32), (4_u32, 3_u32)),
        (Resize::to(4_u32, 4_u32).fit(Fit::Stretch), (4, 4)),
        (Resize::to(4, 4).fit(Fit::Contain), (4, 3)),
        (Resize::to(4, 4).fit(Fit::Cover), (4, 4)),
        (Resize::scale(1.0_f64).crop(0.5_f64, 0.5_f64, 4.0_f64, 2.0_f64).rotate(90.0_f64), (2, 4)),
    ] {
        resize.check()?;
        assert_eq!(resize.output_size(8_u32, 6_u32)?, size);
    }

    let mut buffer = image::RgbImage::new(4, 2);
    assert_eq!(ImageView::<u8>::try_from(&buffer)?.channels(), 3);
    assert_eq!(ImageViewMut::<u8>::try_from(&mut buffer)?.channels(), 3);
    let photo = image::DynamicImage::from(buffer);
    let large: image::DynamicImage = respline::resize(&photo, 8_u32, 4_u32)?;
    assert_eq!(large, engine.resize_image(&photo, &Resize::scale(2.0))?);
    Ok(())
}

#[test]
fn signals_and_tables() -> Result<()> {
    let engine = cpu()?;
    let samples = [0.0_f32, 1.0, 4.0, 9.0];
    let signal: Signal<'_> = Signal::mono(&samples);
    let resample = Resample::rates(1_u32, 2_u32).kernel(Kernel::LINEAR).edge(Edge::Clamp);
    let result: Vec<f32> = engine.resample(signal, &resample)?;
    passes(engine.compare_resampled(signal, &resample, &result)?)?;
    let mut stream: Stream = engine.stream(1_usize, &resample)?;
    assert_eq!([stream.push(&samples)?, stream.finish()?].concat(), result);
    let stereo = Signal::interleaved(&samples, 2_usize)?;
    for resample in [Resample::factor(2.0_f64), Resample::frames(4_usize)] {
        let results: Vec<Vec<f32>> = engine.resample_batch(&[stereo], &resample)?;
        assert_eq!(results[0].len(), 8);
    }
    assert_eq!(engine.read_signal(signal, &[1.5_f64], &Kernel::LINEAR, Edge::Wrap)?, [2.5_f32]);

    let by_kernel = Method::Kernel(Kernel::LINEAR, Edge::Clamp);
    let methods =
        [Method::Natural, Method::Monotone, Method::CatmullRom, Method::Linear, by_kernel];
    let outsides = [Outside::Error, Outside::Clamp, Outside::Extend];
    for (method, outside) in methods.iter().zip(outsides.into_iter().cycle()) {
        let line = Interpolant::new(&[0.0_f64, 1.0], &[0.0_f64, 2.0], method)?.outside(outside);
        let values: Vec<f64> = engine.interpolate(&line, &[0.5_f64])?;
        passes(engine.compare_interpolated(&line, &[0.5], &values)?)?;
        assert_eq!((line.range(), values), ((0.0_f64, 1.0_f64), vec![1.0]));
    }
    Ok(())
}

#[test]
fn curves_and_strokes() -> Result<()> {
    let arch = Curve::bezier::<2>(&POINTS)?;
    assert_eq!((arch.dimensions(), arch.spans(), arch.is_closed()), (2_usize, 1_usize, false));
    assert_eq!(
        [arch.point(0.5_f64), arch.derivative(0.0_f64)],
        [[2.0, 1.5, 0.0], [3.0, 6.0, 0.0_f64]]
    );
    let points: &[[f64; 3]] = arch.control_points();
    assert_eq!(arch.span_points(0_usize), Some(points));
    assert_eq!(Curve::lines::<3>(points)?.dimensions(), 3);

    let mut curves = Curves::new();
    assert!(curves.is_empty());
    curves.push(&arch);
    curves.extend([
        arch.relative_to([1.0_f64, 1.0, 0.0])?.then(&arch).close(),
        Curve::rational_bezier::<2>(&POINTS, &[1.0_f64, 2.0, 2.0, 1.0])?,
        Curve::hermite::<2>(&POINTS, &POINTS)?,
        Curve::catmull_rom::<2>(&POINTS, 0.5_f64, true)?,
        Curve::natural::<2>(&POINTS, false)?,
        Curve::b_spline::<2>(&POINTS, true)?,
        Curve::monotone(&POINTS)?,
    ]);
    for kind in [SlopeKind::Cubic, SlopeKind::Rotated, SlopeKind::Bezier(0.3_f64)] {
        let mut spline = SlopeSpline::new(kind, &[[0.0, 0.0], [1.0, 1.0]], Some(&[0.0_f64, 0.0]))?;
        spline.push([2.0_f64, 2.0], Some(1.0_f64))?;
        assert_eq!(spline.slopes(), [0.0_f64, 0.0, 1.0]);
        let inflections: Vec<f64> = spline.inflections(0_usize);
        assert_eq!(inflections.len(), 1);
        assert_eq!(spline.tangents_meet(0_usize), None::<[f64; 2]>);
        assert_eq!(spline.overshoot(0_usize), Some([0.0_f64; 2]));
        curves.push(spline.curve());
    }
    assert_eq!((curves.len(), curves.dimensions()), (11_usize, 2_usize));
    assert!(curves.control_points() > 44_usize && curves.smallest_tolerance() < 0.01_f64);

    let engine = cpu()?;
    let compact = Tessellate::tolerance(0.25_f64).compact(true);
    for rule in [
        compact,
        Tessellate::segments(4_u32),
        Tessellate::steps(4_u32),
        Tessellate::spacing(1.0_f64),
    ] {
        let options = rule.tangents(true).parameters(true);
        options.check()?;
        let mut lines: Polylines = engine.tessellate(&curves, &options)?;
        engine.tessellate_into(&curves, &options, &mut lines)?;
        passes(engine.compare_polylines(&curves, &options, &lines)?)?;
        assert_eq!((lines.len(), lines.is_empty(), lines.dimensions()), (11_usize, false, 2_usize));
        let floats: [&[f32]; 3] = [lines.coordinates(), lines.tangents(), lines.parameters()];
        assert_eq!(floats.map(<[f32]>::len), [2, 2, 1].map(|each| each * lines.vertex_count()));
        let first: Option<&[f32]> = lines.get(0_usize);
        assert_eq!((lines.iter().next(), lines.offsets()[0]), (first, 0_u32));
    }
    let joins = [Join::Miter(4.0_f32), Join::Bevel, Join::Round];
    for (join, cap) in joins.into_iter().zip([Cap::Butt, Cap::Square, Cap::Round]) {
        let stroke = Stroke::new(1.0_f32).join(join).cap(cap);
        let corners: Vec<StrokeVertex> = engine.stroke(&curves, &[stroke], 0.25_f64)?;
        let position: [f32; 2] = corners[0].position();
        assert_eq!(bytemuck::cast::<_, [f32; 3]>(corners[0])[..2], position);
        assert_eq!(corners[0].curve(), 0_u32);
    }
    Ok(())
}

#[test]
fn the_callers_device() -> Result<()> {
    let _: [fn(&GpuCurves, &mut wgpu::RenderPass); 1] = [GpuCurves::draw];
    let _: [fn(&GpuStrokes, &mut wgpu::RenderPass); 1] = [GpuStrokes::draw];
    let adapters: Vec<wgpu::Adapter> = respline::adapters();
    let own = Gpu::open(adapters.first().expect("no GPU adapter: run scripts/test"))?;
    let device: &wgpu::Device = own.device();
    let queue: &wgpu::Queue = own.queue();
    let gpu = Gpu::new(device, queue);
    let mut encoder = device.create_command_encoder(&Default::default());

    let format = wgpu::TextureFormat::Rgba8Unorm;
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width: 4, height: 4, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: wgpu::TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
        texture_binding_view_dimension: None,
    });
    let buffer = device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: 256,
        usage: wgpu::BufferUsages::STORAGE,
        mapped_at_creation: false,
    });
    let to: GpuImage<'_> = GpuImage::buffer(buffer.slice(..), format, 8_u32, 8_u32, 32_u32);
    let resize: GpuResize =
        gpu.plan_resize(GpuImage::texture(&texture), to, &Resize::scale(2.0))?;
    resize.record(&mut encoder, GpuImage::subresource(&texture, 0_u32, 0_u32), to)?;

    let (sender, statuses) = std::sync::mpsc::channel::<Result<GpuStatus>>();
    let receive = || {
        let sender = sender.clone();
        move |status: Result<GpuStatus>| sender.send(status).unwrap()
    };
    let curves = Curves::from_iter([Curve::bezier(&POINTS)?]);
    let mut lines: GpuCurves = gpu.plan_curves(&curves, &Tessellate::tolerance(0.25))?;
    lines.set_curves(&curves)?;
    lines.set_points(buffer.slice(..))?;
    lines.set_transform_3d([
        [1.0_f64, 0.0, 0.0, 0.0],
        [0.0, 1.0, 0.0, 0.0],
        [0.0, 0.0, 1.0, 0.0],
    ])?;
    lines.set_transform(Affine::IDENTITY)?;
    lines.set_capacity(100_u32)?;
    assert_eq!(lines.capacity(), 100_u32);
    lines.record(&mut encoder);
    lines.read_status(&mut encoder, receive())?;
    let _: [&wgpu::Buffer; 3] = [lines.vertices(), lines.indices(), lines.curve_offsets()];
    assert_eq!([lines.tangents(), lines.parameters()], [None::<&wgpu::Buffer>; 2]);

    let mut strokes: GpuStrokes = gpu.plan_strokes(&curves, &[Stroke::new(1.0)], 0.25_f64)?;
    strokes.set_curves(&curves, &[Stroke::new(2.0)])?;
    strokes.set_points(buffer.slice(..))?;
    strokes.set_transform(Affine::IDENTITY)?;
    strokes.set_capacity(100_u32, 500_u32)?;
    assert_eq!(strokes.capacity(), (100_u32, 500_u32));
    strokes.record(&mut encoder);
    strokes.read_status(&mut encoder, receive())?;
    let _: &wgpu::Buffer = strokes.vertices();
    let _: [(&wgpu::Buffer, u64); 2] = [lines.draw_arguments(), strokes.draw_arguments()];

    queue.submit([encoder.finish()]);
    device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    for status in statuses.iter().take(2) {
        let status = status?;
        assert!(status.fits() && status.vertices() > 0_u32 && status.triangles() <= 500_u32);
        assert_eq!(status.smallest_tolerance(), None::<f64>);
    }
    Ok(())
}

#[test]
fn files() -> Result<()> {
    let engine = cpu()?;
    let limits = Limits::default();
    let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("samples");
    let scratch = tempfile::tempdir()?;
    let out = scratch.path();

    let formats = [
        ImageFormat::Png,
        ImageFormat::Jpeg,
        ImageFormat::WebP,
        ImageFormat::Tiff,
        ImageFormat::Gif,
        ImageFormat::Bmp,
        ImageFormat::OpenExr,
    ];
    let names = ["a.png", "a.jpg", "a.webp", "a.tiff", "a.gif", "a.bmp", "a.exr"];
    assert_eq!(names.map(|name| ImageFormat::from_path(Path::new(name))), formats.map(Some));

    std::fs::write(out.join("list"), samples.join("text.png").as_os_str().as_encoded_bytes())?;
    let inputs: Vec<PathBuf> = read_path_list(&out.join("list"), &limits)?;
    let batch = Batch::new(&inputs, out, Resize::scale(0.5)).base(&samples).format("webp")?;
    let batch = batch.quality(80_u8).lossless(true).background([0_u8, 0, 0]).strip(true);
    let batch = batch.compression(Compression::Best).compression(Compression::Fast).jobs(1_usize);
    let batch = batch.overwrite(false).skip_existing(true).verify(true).cpu_fallback(true);
    let mut seen: Vec<String> = Vec::new();
    let summary: Summary = batch.run(&engine, |event: Event<'_>| {
        seen.push(match event {
            Event::Started { files, .. } => usize::to_string(&files),
            Event::Written { input, output, .. } => {
                (Path::exists(input) && Path::exists(output)).to_string()
            }
            Event::Skipped { input, .. } => Path::display(input).to_string(),
            Event::Warning { input, message, .. } => format!("{input:?} {}", str::trim(message)),
            Event::Failed { input, error, .. } => format!("{input:?} {}", Error::to_string(error)),
            _ => return ControlFlow::Continue(()),
        });
        ControlFlow::Continue(())
    })?;
    assert_eq!(seen, ["1", "true"]);
    let Summary { written, skipped, failed, passed_over, difference, fell_back, .. } = summary;
    assert_eq!(([written, skipped, failed, passed_over], fell_back), ([1_usize, 0, 0, 0], false));
    passes(difference.expect("it was verified"))?;

    let drawing = Drawing::read(&samples.join("drawing.svg"), &limits)?;
    let curves: &[Curve] = drawing.curves();
    let flat: FlatDrawing<'_> = drawing.tessellate(&engine, &Tessellate::tolerance(0.25))?;
    assert!(flat.vertex_count() > curves.len());
    passes(flat.compare(&engine)?)?;
    FlatDrawing::check_path(Path::new("a.svg"))?;
    flat.write(&out.join("a.json"), false)?;

    assert!(Table::read(&samples.join("levels.csv"), Decimal::Comma, &limits).is_err());
    Table::read(&samples.join("levels.csv"), Decimal::Point, &limits)?;
    let table = Table::read(&samples.join("levels.csv"), Decimal::Detect, &limits)?;
    let _: [&[String]; 3] = [drawing.warnings(), flat.warnings(), table.warnings()];
    let x: Vec<f64> = table.x_by_count(3_u64)?;
    assert_eq!(x, table.x_by_step(6.0_f64)?);
    let dense: Interpolated<'_> =
        table.interpolate(&engine, &Method::Linear, Outside::Error, &x)?;
    passes(dense.compare(&engine)?)?;
    Interpolated::check_path(Path::new("a.svg"))?;
    dense.write(&out.join("a.csv"), false)?;
    let mut text: Vec<u8> = Vec::new();
    dense.write_csv(&mut text)?;
    assert_eq!(text, std::fs::read(out.join("a.csv"))?);
    Ok(())
}
