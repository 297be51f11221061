//! A bound, in bytes, on the images in work.

use crate::parallel::lock;
use std::sync::{Condvar, Mutex, PoisonError};

/// The bytes that the files in work may hold at once. A larger image runs alone.
const BYTES: usize = 512 << 20;

#[derive(Default)]
pub(super) struct Budget {
    used: Mutex<usize>,
    freed: Condvar,
}

/// One file's share, given back when it is dropped.
pub(super) struct Share<'a> {
    budget: &'a Budget,
    bytes: usize,
}

impl Budget {
    /// Waits for room. A file takes one share, so no two can wait for each other.
    pub fn take(&self, bytes: usize) -> Share<'_> {
        // More than the whole budget counts the same as all of it.
        let bytes = bytes.min(BYTES);
        let used = self.freed.wait_while(lock(&self.used), |used| *used + bytes > BYTES);
        *used.unwrap_or_else(PoisonError::into_inner) += bytes;
        Share { budget: self, bytes }
    }
}

impl Drop for Share<'_> {
    fn drop(&mut self) {
        *lock(&self.budget.used) -= self.bytes;
        self.budget.freed.notify_all();
    }
}

#[test]
fn large_shares_take_turns() {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
    let budget = Budget::default();
    let running = AtomicUsize::new(0);
    std::thread::scope(|scope| {
        let (budget, running) = (&budget, &running);
        for bytes in [BYTES / 2 + 1, 3 * BYTES].repeat(3) {
            scope.spawn(move || {
                let _share = budget.take(bytes);
                assert_eq!(running.fetch_add(1, SeqCst), 0);
                std::thread::sleep(std::time::Duration::from_millis(5));
                running.fetch_sub(1, SeqCst);
            });
        }
    });
}
