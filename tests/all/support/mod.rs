//! Engines and data for the tests.

pub mod cases;
#[cfg(feature = "cli")]
pub mod command;
pub mod curves;
#[path = "../../../examples/common/device.rs"]
pub mod device;
pub mod expected;
pub mod painting;
pub mod textures;

use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use respline::{Backend, Engine, Gpu, Image, InstructionSet, Sample, wgpu};
use std::io::Write;
use std::sync::LazyLock;

/// Adds the running test's name to the file `RESPLINE_GPU_TESTS`, from which `scripts/test` learns which
/// tests to run again on other drivers. Every way to a device calls this.
pub fn note_gpu_test() {
    if let Some(path) = std::env::var_os("RESPLINE_GPU_TESTS") {
        let line = format!("{}\n", std::thread::current().name().unwrap_or_default());
        let file = std::fs::File::options().create(true).append(true).open(path);
        file.unwrap().write_all(line.as_bytes()).unwrap();
    }
}

pub fn adapter() -> wgpu::Adapter {
    note_gpu_test();
    respline::adapters()
        .into_iter()
        .next()
        .expect("no GPU adapter: run scripts/test, which installs a software one")
}

pub fn gpu() -> Gpu {
    static GPU: LazyLock<Gpu> = LazyLock::new(|| Gpu::open(&adapter()).unwrap());
    note_gpu_test();
    GPU.clone()
}

pub fn gpu_with(required_limits: wgpu::Limits) -> Gpu {
    let descriptor = wgpu::DeviceDescriptor { required_limits, ..Default::default() };
    let (device, queue) = pollster::block_on(adapter().request_device(&descriptor)).unwrap();
    Gpu::new(&device, &queue)
}

/// A device that no other test polls or counts on.
pub fn own_gpu() -> Gpu {
    gpu_with(wgpu::Limits::default())
}

/// A device on which a small job is already past the binding, buffer and dispatch limits.
pub fn small_gpu() -> Gpu {
    static GPU: LazyLock<Gpu> = LazyLock::new(|| {
        gpu_with(wgpu::Limits {
            max_storage_buffer_binding_size: 256 << 10,
            max_buffer_size: 256 << 10,
            max_compute_workgroups_per_dimension: 40,
            ..Default::default()
        })
    });
    note_gpu_test();
    GPU.clone()
}

pub fn reference() -> Engine {
    Engine::new(Backend::Reference).unwrap()
}

pub fn cpu() -> Engine {
    Engine::new(Backend::Cpu).unwrap()
}

/// These and the GPU. Where only the driver is new, `RESPLINE_ONLY=gpu` leaves out the others; and under
/// an emulator, where only the instruction set is, `RESPLINE_ONLY=cpu` runs that alone.
fn with_gpu(others: impl IntoIterator<Item = Engine>) -> Vec<Engine> {
    match std::env::var("RESPLINE_ONLY").as_deref() {
        Ok("gpu") => vec![gpu().into()],
        Ok("cpu") => vec![cpu()],
        _ => others.into_iter().chain([gpu().into()]).collect(),
    }
}

fn instruction_sets() -> impl Iterator<Item = Engine> {
    InstructionSet::available().into_iter().map(Engine::from)
}

pub fn cpu_and_gpu() -> Vec<Engine> {
    with_gpu([cpu()])
}

/// Each instruction set in turn, and the GPU.
pub fn fast_engines() -> Vec<Engine> {
    with_gpu(instruction_sets())
}

pub fn engines() -> Vec<Engine> {
    with_gpu([reference()].into_iter().chain(instruction_sets()))
}

/// Runs the same cases every time.
pub fn runner(cases: u32) -> TestRunner {
    let config =
        Config { cases, failure_persistence: None, max_shrink_iters: 60, ..Config::default() };
    TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha))
}

/// Repeatable numbers in [0, 1).
pub fn random(seed: u64) -> impl FnMut() -> f64 {
    let mut state = seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) | 1;
    move || {
        state ^= state << 13;
        state ^= state >> 7;
        state ^= state << 17;
        (state >> 11) as f64 / (1_u64 << 53) as f64
    }
}

pub trait Unit: Sample + PartialEq + std::fmt::Debug + Into<f64> {
    fn from_unit(value: f64) -> Self;
}

macro_rules! unit {
    ($($type:ty: $one:literal),*) => {$(
        impl Unit for $type {
            fn from_unit(value: f64) -> Self {
                (value * $one) as Self
            }
        }
    )*};
}
unit!(u8: 255.0, u16: 65535.0, f32: 1.0);

/// Noise with many samples at both extremes, which is what rings and clips.
pub fn noise<T: Unit>(width: u32, height: u32, channels: usize, seed: u64) -> Image<T> {
    let mut random = random(seed);
    let samples = (0..width as usize * height as usize * channels)
        .map(|_| T::from_unit((random() * 1.6 - 0.3).clamp(0.0, 1.0)));
    Image::from_vec(samples.collect(), width, height, channels).unwrap()
}

/// A folder of other people's files, which the project does not carry. Says so if it is absent.
#[cfg(feature = "files")]
pub fn shared(folder: &str) -> Option<std::path::PathBuf> {
    let path = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data").join(folder);
    if !path.is_dir() {
        // Past the test harness's capture, which hides what a passing test prints.
        let _ = writeln!(std::io::stderr(), "NOT CHECKED: ../shared/data/{folder} is absent");
        return None;
    }
    Some(path)
}

/// Seeded truncations and byte changes of a file.
#[cfg(feature = "networks")]
pub fn damaged(bytes: &[u8], count: usize) -> Vec<Vec<u8>> {
    let mut random = random(bytes.len() as u64);
    let damage = |i: usize| {
        // Most of a format's structure is near its start.
        let mut place = || (random().powi(2) * bytes.len() as f64) as usize;
        let mut copy = bytes[..if i.is_multiple_of(3) { place() } else { bytes.len() }].to_vec();
        for _ in 0..i % 3 {
            copy[place()] = [0, 255, bytes[place()], bytes[place()] ^ 0x40][i / 3 % 4];
        }
        copy
    };
    (0..count).map(damage).collect()
}

pub fn message<T>(result: respline::Result<T>) -> String {
    result.err().expect("an error").to_string()
}

#[track_caller]
pub fn assert_says<T>(result: respline::Result<T>, words: &str) {
    let message = message(result);
    assert!(message.contains(words), "{message:?} does not say {words:?}");
}
