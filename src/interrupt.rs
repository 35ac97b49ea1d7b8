//! Stopping a long call from another thread.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::{Error, Result};

thread_local! {
    static CURRENT: RefCell<Option<Interrupt>> = const { RefCell::new(None) };
}

/// A flag that stops the work which [`run`](Self::run) was given. Its clones share the flag.
///
/// ```
/// use deeplane::{Design, ErrorKind, Interrupt, ber};
///
/// let (design, interrupt) = (Design::load("vc707", &[])?, Interrupt::default());
/// let mut options = ber::Options::snr([16.0]);
/// options.symbols = Some(1_000_000_000_000);
/// let outcome = std::thread::scope(|scope| {
///     scope.spawn(|| interrupt.raise());
///     interrupt.run(|| design.ber(&options))
/// });
/// assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Interrupted);
/// # Ok::<(), deeplane::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// Asks the work to stop. It does so at its next batch of samples, and stops any outside tool.
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Does `work`, in which this library's calls heed the flag.
    ///
    /// # Errors
    ///
    /// Of the kind [`Interrupted`](crate::ErrorKind::Interrupted) if the flag was raised before
    /// the end, and otherwise that of `work`.
    pub fn run<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        /// Puts the outer flag back, even after a panic.
        struct Outer(Option<Interrupt>);
        impl Drop for Outer {
            fn drop(&mut self) {
                CURRENT.set(self.0.take());
            }
        }
        let _outer = Outer(CURRENT.replace(Some(self.clone())));
        // The work may have taken a step that was stopped for one that failed, and gone on.
        let outcome = self.check().and_then(|()| work());
        self.check().and(outcome)
    }

    /// The flag of this thread's work, for the threads that it starts. It may be one that no one holds.
    pub(crate) fn current() -> Self {
        CURRENT.with_borrow(Clone::clone).unwrap_or_default()
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.0.load(Ordering::Relaxed) { Err(Error::interrupted()) } else { Ok(()) }
    }
}

/// Fails if this thread's work is to stop.
pub fn check() -> Result<()> {
    CURRENT.with_borrow(|current| current.as_ref().map_or(Ok(()), Interrupt::check))
}
