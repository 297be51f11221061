use super::*;
use crate::gpu::testing::adapter;
use crate::kernel::Grid;
use crate::model::Upscale;
use crate::raster::{Format, SampleType};
use crate::{Backend, Curves, Filter, Image, Kernel, Model, Resize, Stroke};
use std::time::Duration;

fn on_one_thread(test: impl FnOnce() + Send) {
    rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(test);
}

fn picture() -> Image<f32> {
    let samples = (0..200 * 200_u64).map(|i| (i * i % 251) as f32).collect();
    Image::from_vec(samples, 200, 200, 1).unwrap()
}

/// A model, a warp and a kernel, each with enough arithmetic.
fn heavy_jobs() -> [Resize; 3] {
    let wide = Kernel::custom(32.0, |t| 32.0 - t.abs()).unwrap();
    [
        Resize::scale(2.0).model(Model::Best),
        Resize::scale(4.0).rotate(17.0).filter(Kernel::EWA_LANCZOS),
        Resize::to(3000, 3000).filter(wide),
    ]
}

/// It takes whatever adapter there is for hardware.
fn auto() -> Engine {
    Engine::auto(|| Some(adapter()))
}

#[test]
fn light_jobs_and_one_short_heavy_job_look_for_no_adapter() {
    on_one_thread(|| {
        let engine = Engine::auto(|| panic!("the drivers were loaded"));
        engine.expecting(1_000_000).resize(picture().view(), &Resize::scale(4.0)).unwrap();
        engine.resize(picture().view(), &heavy_jobs()[0]).unwrap();
        let mut curves = Curves::new();
        curves.push_lines(&[[[0.0, 0.0], [9.0, 0.0]]; 10_000]).unwrap();
        engine.stroke_mesh(&curves, &[Stroke::new(2.0)], 0.25).unwrap();
        assert!(engine.to_string().starts_with("cpu"), "{engine}");
    });
}

#[test]
fn asking_for_the_device_opens_it() {
    let engine = auto();
    assert_eq!((engine.backend(), engine.gpu().is_some()), (Backend::Gpu, true));
    assert!(engine.to_string().starts_with("gpu"), "{engine}");
    let engine = Engine::auto(|| None);
    assert_eq!((engine.backend(), engine.gpu().is_some()), (Backend::Cpu, false));
}

#[test]
fn after_a_trial_the_whole_result_is_one_back_ends() {
    on_one_thread(|| {
        for job in heavy_jobs() {
            let run = |engine: &Engine| engine.resize(picture().view(), &job).unwrap();
            let engine = auto();
            let result = run(&engine.expecting(100));
            let gpu = engine.auto.as_ref().unwrap().opened().expect("a trial").clone();
            assert_eq!(engine.gpu_failure(), None);
            assert!(
                result == run(&Engine::new(Backend::Cpu).unwrap()) || result == run(&gpu.into())
            );
        }
    });
}

/// The software adapter would lose any trial.
#[test]
fn networks_go_to_the_gpu_with_no_trial_once_they_repay_its_start() {
    let resize = Resize::scale(2.0).network(&crate::check::networks::mixed().unwrap());
    let run = |engine: &Engine| engine.resize(picture().view(), &resize).unwrap();
    let engine = auto();
    let result = run(&engine.expecting(10_000));
    let gpu = engine.auto.as_ref().unwrap().opened().expect("a device").clone();
    assert!(result == run(&gpu.into()) && result != run(&Engine::new(Backend::Cpu).unwrap()));
}

#[test]
fn a_gpu_that_was_chosen_gets_every_kind_of_job_until_it_is_lost() {
    for job in heavy_jobs() {
        let source = picture();
        let gpu = Gpu::open(&adapter()).unwrap();
        let engine = Engine::from(gpu.clone()).falling_back();
        let job = job.crop(0.0, 0.0, 40.0, 40.0);
        let run = |engine: Engine| engine.resize(source.view(), &job).unwrap();
        let on_cpu = run(Engine::new(Backend::Cpu).unwrap());
        let plan = engine.plan_resize(200, 200, 1, &job).unwrap();
        let result = plan.run(source.view()).unwrap();
        assert!(result == run(gpu.clone().into()) && result != on_cpu, "{job:?}");
        gpu.device().destroy();
        assert!(plan.run(source.view()).unwrap() == on_cpu, "{job:?}");
        assert!(engine.gpu_failure().is_some(), "{job:?}");
    }
}

#[test]
fn a_device_that_is_lost_in_a_trial_is_given_up() {
    let engine = auto().expecting(10_000);
    engine.gpu().unwrap().device().destroy();
    let run = |engine: &Engine| engine.resize(picture().view(), &heavy_jobs()[0]).unwrap();
    assert!(run(&engine) == run(&Engine::new(Backend::Cpu).unwrap()));
    assert!(engine.gpu_failure().is_some());
}

/// A job that sleeps on one back end, and writes the name of the one that ran it.
#[derive(Clone, Copy)]
struct Sleeper {
    sleeps_on: u8,
}

impl Sleeper {
    fn run(&self, name: u8, targets: &mut [Target]) {
        if name == self.sleeps_on {
            std::thread::sleep(Duration::from_millis(200));
        }
        targets[0].bytes[0] = name;
    }
}

impl Portable for Sleeper {
    type GpuPlan = ();

    fn cost(&self) -> Cost {
        let grid = Grid { start: 0.0, extent: 100.0, count: 200 };
        let job = Upscale::new(Model::Best, &Filter::default(), 1, [grid; 2]).unwrap();
        Cost::of_model(&job, &Format::plain(SampleType::U8, 1))
    }

    fn part(&self, _: f64) -> Result<Option<(Self, [usize; 2])>> {
        Ok(Some((*self, [1, 1])))
    }

    fn run_on_cpu(&self, _: &[Source], mut targets: Vec<Target>, _: Progress) -> Result<()> {
        self.run(b'c', &mut targets);
        Ok(())
    }

    fn plan_for(&self, _: &Gpu) -> Result<()> {
        Ok(())
    }

    fn run_on_gpu(&self, _: &(), _: &[Source], targets: &mut [Target], _: Progress) -> Result<()> {
        self.run(b'g', targets);
        Ok(())
    }
}

/// The back end of each of four runs of a kept plan.
fn back_ends(engine: &Engine, sleeps_on: u8) -> [u8; 4] {
    let plan = Offload::new(engine, Sleeper { sleeps_on });
    let format = Format::plain(SampleType::U8, 1);
    [(); 4].map(|()| {
        let mut name = [0];
        let source = Source::packed(&[0], 1, format.clone());
        plan.run(&[source], vec![Target::packed(&mut name, 1, format.clone())], &|_| true).unwrap();
        name[0]
    })
}

#[test]
fn the_measured_times_decide_for_a_batch_and_for_a_kept_plan() {
    assert_eq!(&back_ends(&auto().expecting(1_000_000), b'c'), b"gggg");
    assert_eq!(&back_ends(&auto().expecting(1_000_000), b'g'), b"cccc");
    assert!(matches!(back_ends(&auto(), b'c'), [b'c', _, b'g', b'g']));
}
