//! The SIMD back end. Each stage is written once, and compiled for every instruction set.

pub(crate) mod curves;
mod lanes;
pub(crate) mod model;
#[cfg_attr(target_arch = "x86_64", path = "native/x86.rs")]
#[cfg_attr(not(target_arch = "x86_64"), path = "native/portable.rs")]
mod native;
pub(crate) mod network;
mod pixels;
pub(crate) mod resize;
pub(crate) mod signal;
mod tone;
mod transpose;
mod vertical;
pub(crate) mod warp;

use fearless_simd::Level;
use std::fmt;

/// A set of vector instructions that this processor has.
#[derive(Clone, Copy)]
pub struct InstructionSet {
    name: &'static str,
    pub(crate) level: Level,
}

impl InstructionSet {
    /// Every set that this processor has, the widest first.
    pub fn available() -> Vec<Self> {
        let best = Level::new();
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        let levels = [
            ("AVX-512", best.as_avx512().map(Level::Avx512)),
            ("AVX2", best.as_avx2().map(Level::Avx2)),
            ("SSE4.2", best.as_sse4_2().map(Level::Sse4_2)),
            ("SSE2", best.as_sse2().map(Level::Sse2)),
        ];
        #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
        let levels = [(
            if cfg!(target_arch = "aarch64") {
                "NEON"
            } else if cfg!(target_feature = "simd128") {
                "SIMD128"
            } else {
                "portable"
            },
            Some(best),
        )];
        levels.into_iter().filter_map(|(name, level)| Some(Self { name, level: level? })).collect()
    }

    pub(crate) fn best() -> Self {
        Self::available().first().copied().unwrap_or(Self { name: "portable", level: Level::new() })
    }
}

impl fmt::Display for InstructionSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}

impl fmt::Debug for InstructionSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
