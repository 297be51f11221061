//! Catching the errors that wgpu raises.

use crate::parallel::lock;
use crate::{Error, Result};
use std::collections::VecDeque;
use std::pin::Pin;
use std::sync::Mutex;
use std::task::{Context, Poll, Waker};
use wgpu::ErrorFilter;

type Answer = Pin<Box<dyn Future<Output = Option<wgpu::Error>> + Send>>;

fn poll(answer: &mut Answer) -> Poll<Option<wgpu::Error>> {
    answer.as_mut().poll(&mut Context::from_waker(Waker::noop()))
}

fn message(error: &wgpu::Error) -> String {
    error.to_string().trim().replace('\n', "\n  ")
}

/// The kinds of error, the outermost scope's first. In a browser, wgpu 30 panics at an internal error
/// that a scope has caught.
const KINDS: [Option<ErrorFilter>; 3] = [
    if cfg!(all(target_family = "wasm", feature = "wgpu-30")) {
        None
    } else {
        Some(ErrorFilter::Internal)
    },
    Some(ErrorFilter::Validation),
    Some(ErrorFilter::OutOfMemory),
];

/// A scope for each kind of error, the innermost first. They must end in that order, also when
/// unwinding, and an array drops in order.
pub(super) struct ErrorScopes([Option<wgpu::ErrorScopeGuard>; 3]);

impl ErrorScopes {
    pub fn push(device: &wgpu::Device) -> Self {
        let mut scopes = KINDS.map(|kind| kind.map(|kind| device.push_error_scope(kind)));
        scopes.reverse();
        Self(scopes)
    }

    /// Native scopes answer at once. A browser's answers are left to `late`.
    pub fn pop(self, late: &LateErrors) -> Result<()> {
        let mut first = None;
        for scope in self.0.into_iter().flatten() {
            let mut answer: Answer = Box::pin(scope.pop());
            match poll(&mut answer) {
                Poll::Ready(error) => first = first.or(error),
                Poll::Pending => lock(&late.awaited).push_back(answer),
            }
        }
        first.map_or_else(|| late.known(), |error| Err(Error::Gpu(message(&error))))
    }
}

/// The errors of calls that have returned.
#[derive(Default)]
pub(super) struct LateErrors {
    /// The oldest first.
    awaited: Mutex<VecDeque<Answer>>,
    /// The first that has come. What that call made is broken, so this fails every call until it is taken.
    first: Mutex<Option<String>>,
}

impl LateErrors {
    fn note(&self, error: Option<wgpu::Error>) {
        if let Some(error) = error {
            lock(&self.first).get_or_insert_with(|| message(&error));
        }
    }

    fn known(&self) -> Result<()> {
        let mut awaited = lock(&self.awaited);
        while let Some(Poll::Ready(error)) = awaited.front_mut().map(poll) {
            awaited.pop_front();
            self.note(error);
        }
        let earlier =
            |message: &String| Err(Error::Gpu(format!("an earlier call failed: {message}")));
        lock(&self.first).as_ref().map_or(Ok(()), earlier)
    }

    /// Waits for the answers to all calls so far.
    pub async fn take(&self) -> Result<()> {
        // They are taken one at a time, so that few are lost if this future is dropped.
        let count = lock(&self.awaited).len();
        for _ in 0..count {
            let Some(answer) = lock(&self.awaited).pop_front() else { break };
            self.note(answer.await);
        }
        lock(&self.first).take().map_or(Ok(()), |message| Err(Error::Gpu(message)))
    }
}
