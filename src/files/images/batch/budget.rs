//! A bound, in bytes, on the images in work.

use crate::parallel::lock;
use std::sync::{Condvar, Mutex, PoisonError};

/// The bytes of input and output that may be in work at once. A larger image runs alone.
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
    pub fn share(&self) -> Share<'_> {
        Share { budget: self, bytes: 0 }
    }
}

impl Share<'_> {
    /// Takes more. Only an empty share waits for room, so no two can wait for each other.
    pub fn take(&mut self, bytes: usize) {
        let must_wait =
            |used: &mut usize| self.bytes == 0 && *used > 0 && used.saturating_add(bytes) > BYTES;
        let used = lock(&self.budget.used);
        // More than the whole budget counts the same as all of it, and cannot overflow.
        let bytes = bytes.min(BYTES);
        *self.budget.freed.wait_while(used, must_wait).unwrap_or_else(PoisonError::into_inner) +=
            bytes;
        self.bytes += bytes;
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
        for _ in 0..6 {
            scope.spawn(|| {
                let mut share = budget.share();
                share.take(BYTES / 2 + 1);
                assert_eq!(running.fetch_add(1, SeqCst), 0);
                share.take(3 * BYTES);
                std::thread::sleep(std::time::Duration::from_millis(5));
                running.fetch_sub(1, SeqCst);
            });
        }
    });
}
