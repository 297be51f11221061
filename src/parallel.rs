//! Running work on the threads of the current rayon pool.
//!
//! rayon is called only here, through a trait object. Each use of its iterators instantiates its
//! whole scheduler, and a few dozen of those took a fifth of the time to compile this crate. An item
//! costs two uncontended locks, so give it a microsecond of work or more.

use crate::{Result, stop};
use rayon::prelude::*;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// Items in a part, where each is too little work to hand out alone.
pub(crate) const SMALL_ITEMS: usize = 256;

/// What this crate's locks guard is whole after a panic elsewhere, so poisoning is passed over.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Calls `work` with each index below `count`.
type Runner = fn(count: usize, work: &(dyn Fn(usize) + Sync));

fn in_the_pool(count: usize, work: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().for_each(work);
}

/// The caller takes items from the front, in the place of one of the pool's threads, and the others
/// take them from the back once they are awake. So each finds in its cache what it had the last time.
fn with_the_caller(count: usize, work: &(dyn Fn(usize) + Sync)) {
    /// About the time that it takes to wake a thread.
    const PATIENCE: Duration = Duration::from_micros(100);
    let helpers = rayon::current_num_threads().min(count).saturating_sub(1);
    if helpers == 0 {
        return (0..count).for_each(work);
    }
    let left = Mutex::new(0..count);
    let places = AtomicUsize::new(0);
    // One more is asked than may help, since the first may be waiting for the caller's own core.
    let busy = AtomicUsize::new(helpers + 1);
    rayon::in_place_scope(|scope| {
        for _ in 0..=helpers {
            scope.spawn(|_| {
                if places.fetch_add(1, Relaxed) < helpers {
                    std::iter::from_fn(|| lock(&left).next_back()).for_each(work);
                }
                busy.fetch_sub(1, Relaxed);
            });
        }
        std::iter::from_fn(|| lock(&left).next()).for_each(work);
        // The scope would put a thread from outside the pool to sleep.
        let start = Instant::now();
        while rayon::current_thread_index().is_none()
            && busy.load(Relaxed) > 0
            && start.elapsed() < PATIENCE
        {
            std::thread::yield_now();
        }
    });
}

/// `0..len` in consecutive ranges of at most `most`.
pub(crate) fn ranges(len: usize, most: usize) -> impl Iterator<Item = Range<usize>> {
    (0..len).step_by(most).map(move |start| start..len.min(start + most))
}

/// Ranges that share `len` items of uneven cost among the threads.
pub(crate) fn shares(len: usize) -> impl Iterator<Item = Range<usize>> {
    ranges(len, len.div_ceil(16 * rayon::current_num_threads()).max(1))
}

/// Each item is under the caller's [`Stop`](crate::Stop), whichever thread takes it.
fn run_watched(run: Runner, count: usize, work: &(dyn Fn(usize) + Sync)) {
    let watching = stop::current();
    run(count, &|index| stop::under(watching.as_ref(), || work(index)));
}

fn for_each_by<T: Send>(run: Runner, items: impl IntoIterator<Item = T>, work: impl Fn(T) + Sync) {
    let items: Vec<Mutex<Option<T>>> =
        items.into_iter().map(|item| Mutex::new(Some(item))).collect();
    run_watched(run, items.len(), &|index| {
        let item = lock(&items[index]).take();
        item.map(&work);
    });
}

fn map_by<T: Send, R: Send>(
    run: Runner,
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let items: Vec<T> = items.into_iter().collect();
    let mut results: Vec<Option<R>> = items.iter().map(|_| None).collect();
    let pairs = items.into_iter().zip(&mut results);
    for_each_by(run, pairs, |(item, result)| *result = Some(work(item)));
    results.into_iter().flatten().collect()
}

fn try_map_by<T: Send, R: Send>(
    run: Runner,
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let failed = AtomicBool::new(false);
    let attempt = |item: T| {
        (!failed.load(Relaxed) && !stop::is_requested())
            .then(|| work(item).inspect_err(|_| failed.store(true, Relaxed)))
    };
    let results = map_by(run, items, attempt);
    stop::check()?;
    results.into_iter().flatten().collect()
}

pub(crate) fn for_each<T: Send>(items: impl IntoIterator<Item = T>, work: impl Fn(T) + Sync) {
    for_each_by(in_the_pool, items, work);
}

/// The results, in the order of the items.
pub(crate) fn map<T: Send, R: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    map_by(in_the_pool, items, work)
}

/// [`map`], which starts no more items once one has failed, or a stop is requested.
pub(crate) fn try_map<T: Send, R: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    try_map_by(in_the_pool, items, work)
}

/// [`try_map`] for work that may take no longer than waking a thread does. It starts at once, on the
/// caller's thread. Its items should start no parallel work of their own.
pub(crate) fn briefly<T: Send, R: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    try_map_by(with_the_caller, items, work)
}

/// [`for_each`], in the manner of [`briefly`].
pub(crate) fn briefly_for_each<T: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) + Sync,
) {
    for_each_by(with_the_caller, items, work);
}

pub(crate) fn try_for_each<T: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> Result<()> + Sync,
) -> Result<()> {
    try_map(items, work).map(drop)
}

/// Does `work` on this thread, while one of the pool's does `meanwhile`.
#[cfg(feature = "files")]
pub(crate) fn beside<R>(work: impl FnOnce() -> R, meanwhile: impl FnOnce() + Send) -> R {
    rayon::in_place_scope(|scope| {
        scope.spawn(|_| meanwhile());
        work()
    })
}

/// Fills an empty vector's `len` places with zeros, on all threads.
pub(crate) fn fill_with_zeros<T: bytemuck::Pod + Send>(items: &mut Vec<T>, len: usize) {
    const PART: usize = 1 << 18;
    items.par_extend((0..len).into_par_iter().with_min_len(PART).map(|_| T::zeroed()));
}

/// Scratch memory that the items of one job pass on to each other.
pub(crate) struct ScratchPool<S>(Mutex<Vec<S>>);

impl<S> ScratchPool<S> {
    pub fn new() -> Self {
        Self(Mutex::default())
    }

    /// Lends a scratch that no other item is using, or a new one.
    pub fn with<R>(&self, create: impl FnOnce() -> S, work: impl FnOnce(&mut S) -> R) -> R {
        let idle = lock(&self.0).pop();
        let mut scratch = idle.unwrap_or_else(create);
        let result = work(&mut scratch);
        lock(&self.0).push(scratch);
        result
    }
}
