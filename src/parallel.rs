//! Running work on the threads of the current rayon pool.
//!
//! rayon is called in one place, through a trait object. Each use of its iterators instantiates its
//! whole scheduler, and a few dozen of those took a fifth of the time to compile this crate. An item
//! costs two uncontended locks, so give it a microsecond of work or more.

use crate::Result;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Items in a part, where each is too little work to hand out alone.
pub(crate) const SMALL_ITEMS: usize = 256;

/// What this crate's locks guard is whole after a panic elsewhere, so poisoning is passed over.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn run(count: usize, work: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().for_each(work);
}

/// `0..len` in consecutive ranges of at most `most`.
pub(crate) fn ranges(len: usize, most: usize) -> impl Iterator<Item = Range<usize>> {
    (0..len).step_by(most).map(move |start| start..len.min(start + most))
}

/// Ranges that share `len` items of uneven cost among the threads.
pub(crate) fn shares(len: usize) -> impl Iterator<Item = Range<usize>> {
    ranges(len, len.div_ceil(16 * rayon::current_num_threads()).max(1))
}

pub(crate) fn for_each<T: Send>(items: impl IntoIterator<Item = T>, work: impl Fn(T) + Sync) {
    let items: Vec<Mutex<Option<T>>> =
        items.into_iter().map(|item| Mutex::new(Some(item))).collect();
    run(items.len(), &|index| {
        let item = lock(&items[index]).take();
        item.map(&work);
    });
}

/// The results, in the order of the items.
pub(crate) fn map<T: Send, R: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let items: Vec<T> = items.into_iter().collect();
    let mut results: Vec<Option<R>> = items.iter().map(|_| None).collect();
    for_each(items.into_iter().zip(&mut results), |(item, result)| *result = Some(work(item)));
    results.into_iter().flatten().collect()
}

/// [`map`], which starts no more items once one has failed.
pub(crate) fn try_map<T: Send, R: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let failed = AtomicBool::new(false);
    let attempt = |item: T| {
        (!failed.load(Relaxed)).then(|| work(item).inspect_err(|_| failed.store(true, Relaxed)))
    };
    map(items, attempt).into_iter().flatten().collect()
}

pub(crate) fn try_for_each<T: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> Result<()> + Sync,
) -> Result<()> {
    try_map(items, work).map(drop)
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
