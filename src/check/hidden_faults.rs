//! Tests that put into the shaders what a hardware compiler may do, and what is plainly wrong.

use super::job::{Job, Size, by_recording, examine};
use super::{Check, curves, data, images, networks, paint};
use crate::gpu::testing::faulty_gpu;
use crate::{Affine, Curves, Difference, Engine, Gpu, Model, Resize, Tessellate, View};
use std::time::Duration;

const TINY: Size =
    Size { picture: [96, 64], curves: 500, samples: 20_000, patience: Duration::ZERO };

fn difference_of(gpu: &Gpu, job: &mut dyn Job) -> Difference {
    pollster::block_on(by_recording(gpu, job)).unwrap();
    job.compare().unwrap()
}

#[test]
fn a_fault_in_any_family_of_shader_fails_its_job() {
    for (job, right, wrong) in [
        ("resize-reduce", "total += sum;", "total += sum * 1.01;"),
        ("warp-ewa-lanczos", "let x = t - 1.0;", "let x = t - 0.99;"),
        ("model-fast-alpha", "weight[3] * value.w", "weight[3] * value.z"),
        ("network-mixed-alpha", "(sigmoid(x) - 0.5)", "(sigmoid(x) - 0.49)"),
        ("network-compact-half", "0xffffe000u", "0xfff00000u"),
        ("mips-srgb", "return pixel;", "return pixel * 0.98;"),
        ("signal-sinc", "total += sum;", "total += sum * 1.0001;"),
        ("curves-cubic", "0.25 * max(length(c.c2)", "0.125 * max(length(c.c2)"),
        ("curves-spacing", "let wanted = share *", "let wanted = 0.99 * share *"),
        ("strokes-mesh", "dot(arriving, leaving) >= pen.miter", "false"),
        ("strokes-list", "corner < 3u", "corner < 2u"),
        ("paint-strokes", "let side = 0.5 * (start.radius", "let side = 0.2 + 0.5 * (start.radius"),
    ] {
        let (_, plan) = Check::new().only(job).jobs().unwrap()[0];
        let findings = pollster::block_on(examine(&faulty_gpu(right, wrong), plan, TINY)).unwrap();
        assert!(findings.difference.check().is_err(), "{job}: {}", findings.difference);
    }
}

/// As RADV did, by fusing a sample's scaling with a subtraction.
#[test]
fn a_device_that_sees_flat_alpha_vary_reads_no_leftovers() {
    let engine = Engine::from(faulty_gpu("PLANES == 2u && varies", "PLANES == 2u"));
    let resize = Resize::scale(2.0).model(Model::Fast);
    for source in [data::noise([40, 30], 4).unwrap(), images::with_flat_alpha([40, 30]).unwrap()] {
        let result = engine.resize(source.view(), &resize).unwrap();
        images::compare(&source, result.view(), &resize).unwrap().check().unwrap();
    }
}

/// As a driver may, when its watchdog ends a submission.
#[test]
fn a_device_that_drops_a_networks_work_in_silence_gives_an_error_and_no_picture() {
    let gpu = faulty_gpu("destination[params.word] = params.number;", "");
    let resize = Resize::scale(2.0).network(&networks::mixed().unwrap());
    let source = data::noise::<u8>([20, 10], 3).unwrap();
    let engine = Engine::from(gpu);
    let error = engine.resize(source.view(), &resize).err().unwrap();
    assert!(error.to_string().contains("dropped some of its work"), "{error}");
    let result = engine.falling_back().resize(source.view(), &resize).unwrap();
    images::compare(&source, result.view(), &resize).unwrap().check().unwrap();
}

/// A step that is dropped makes a chord of two, which strays four times as far.
#[test]
fn compact_curves_whose_writing_takes_other_steps_than_their_count_stay_whole() {
    for factor in [0.97, 1.03] {
        let wrong =
            format!("stray(bulges(c, t, step)) * select(1.0, {factor}, params.writing == 1u);");
        let gpu = faulty_gpu("stray(bulges(c, t, step));", &wrong);
        let cubics = data::cubics(500, 100.0, [900; 2]).unwrap();
        let options = Tessellate::tolerance(curves::TOLERANCE).compact(true);
        let lines = Engine::from(gpu).tessellate(&cubics, &options).unwrap();
        let looser = Tessellate::tolerance(8.0 * curves::TOLERANCE);
        let reference = Engine::new(crate::Backend::Reference).unwrap();
        reference.compare_polylines(&cubics, &looser, &lines).unwrap().check().unwrap();
    }
}

/// A piece that is cut short is wrong only around its own vertex.
#[test]
fn strokes_whose_writing_makes_other_vertices_than_their_count_stay_whole() {
    for (factor, most) in [(1.5, 1.0), (0.9, 13.0)] {
        let wrong =
            format!("abs(slant) <= pen.steepest * select(1.0, {factor}, strip.is_written), slant");
        let gpu = faulty_gpu("abs(slant) <= pen.steepest, slant", &wrong);
        let size = Size { picture: [900; 2], curves: 100, ..TINY };
        let difference = difference_of(&gpu, &mut *curves::strokes(&gpu, size, true).unwrap());
        assert!(difference.largest() <= most, "{factor}: {difference}");
    }
}

#[test]
fn a_painter_whose_writing_takes_other_steps_than_its_count_leaves_no_stale_vertex() {
    for factor in [0.95, 1.3] {
        let wrong =
            format!("tolerance = select(1.0, {factor}, run.number == WRITE) * coarsening *");
        let gpu = faulty_gpu("tolerance = coarsening *", &wrong);
        let mut scene = paint::stroked_scene(TINY).unwrap();
        let mut closed = Curves::new();
        closed.push(&data::mixed::<2>(4, 60.0, TINY.picture).unwrap()[3]);
        scene.set_shape(0, &closed).unwrap();
        let view = View::new(TINY.picture, Affine::IDENTITY).tolerance(0.02);
        let difference =
            difference_of(&gpu, &mut *paint::painting(&gpu, scene, view, false).unwrap());
        // A chord of two steps strays four times as far. A stale vertex would draw a whole line.
        assert!(difference.largest() <= 4.0 * difference.bound(), "{factor}: {difference}");
    }
}
