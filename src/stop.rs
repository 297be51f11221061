//! Stopping a job from another thread.

use crate::{Error, Result};
use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Ends long jobs early, from any thread. Clones share one request.
///
/// ```
/// use respline::{Backend, Engine, ImageView, Resize, Stop};
/// let (engine, stop) = (Engine::new(Backend::Cpu)?, Stop::new());
/// let source = ImageView::new(&[0_u8; 4], 2, 2, 1)?;
/// assert!(stop.watch(|| engine.resize(source, &Resize::scale(2.0))).is_ok());
/// stop.request();
/// assert!(stop.watch(|| engine.resize(source, &Resize::scale(2.0))).is_err());
/// # Ok::<(), respline::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Stop(Arc<AtomicBool>);

thread_local! {
    /// That of the job which this thread is working on.
    static CURRENT: RefCell<Option<Stop>> = const { RefCell::new(None) };
}

impl Stop {
    /// One that has not been requested.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks every job that it watches to end, now and from now on.
    pub fn request(&self) {
        self.0.store(true, Relaxed);
    }

    /// Runs `work`, and watches the jobs that this thread gives an [`Engine`](crate::Engine) meanwhile. After a
    /// request, they end with the tile or the part that they are at, and this fails with an [`Error::Io`] of
    /// the kind `Interrupted`. What they were writing into is then incomplete; the engine is as good as before.
    pub fn watch<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        under(Some(self), || {
            let result = work();
            check().and(result)
        })
    }
}

pub(crate) fn current() -> Option<Stop> {
    CURRENT.with_borrow(Clone::clone)
}

/// Runs a part of a job, whose thread had this as its [`current`].
pub(crate) fn under<T>(stop: Option<&Stop>, work: impl FnOnce() -> T) -> T {
    struct Restore(Option<Stop>);
    impl Drop for Restore {
        fn drop(&mut self) {
            CURRENT.set(self.0.take());
        }
    }
    let _outer = Restore(CURRENT.replace(stop.cloned()));
    work()
}

pub(crate) fn is_requested() -> bool {
    CURRENT.with_borrow(|stop| stop.as_ref().is_some_and(|stop| stop.0.load(Relaxed)))
}

pub(crate) fn check() -> Result<()> {
    if is_requested() { Err(Error::interruption()) } else { Ok(()) }
}
