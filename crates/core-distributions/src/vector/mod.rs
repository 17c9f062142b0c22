//! The choice of instruction set.
//!
//! Kernels have a fixed logical width and never fuse a multiplication with an addition, so every
//! path gives the same bytes and the choice affects speed alone.

#[doc(hidden)]
pub mod math;

use fearless_simd::Level;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The paths of this machine, fastest first.
static PATHS: LazyLock<Vec<(&str, Level)>> = LazyLock::new(|| {
    let best = Level::new();
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    let vector = [
        ("avx512", best.as_avx512().map(Level::Avx512)),
        ("avx2", best.as_avx2().map(Level::Avx2)),
        ("sse4.2", best.as_sse4_2().map(Level::Sse4_2)),
        ("sse2", best.as_sse2().map(Level::Sse2)),
    ];
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    let vector = [("native", Some(best))];
    let present = vector.into_iter().filter_map(|(name, level)| Some((name, level?)));
    present.chain([("scalar", Level::fallback())]).collect()
});

static CHOSEN: AtomicUsize = AtomicUsize::new(0);

/// The names of the paths that this machine can run, fastest first and `scalar` last.
pub fn paths() -> impl Iterator<Item = &'static str> {
    PATHS.iter().map(|path| path.0)
}

/// Makes the whole process use the named path. False if this machine does not have it.
pub fn choose_path(name: &str) -> bool {
    let position = paths().position(|path| path == name);
    position.inspect(|&at| CHOSEN.store(at, Ordering::Relaxed)).is_some()
}

/// The level to hand to `fearless_simd::dispatch!`.
#[doc(hidden)]
#[inline]
pub fn level() -> Level {
    PATHS[CHOSEN.load(Ordering::Relaxed)].1
}
