//! The user's wish to stop the running cell.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;

/// How soon a wait notices an interrupt.
pub const POLL: Duration = Duration::from_millis(25);

#[derive(Clone, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn clear(&self) {
        self.0.store(false, Ordering::Relaxed);
    }

    pub fn is_raised(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// Waits for a message. `Timeout` means that the user interrupted first.
    pub fn wait_for<T>(&self, messages: &Receiver<T>) -> Result<T, RecvTimeoutError> {
        loop {
            match messages.recv_timeout(POLL) {
                Err(RecvTimeoutError::Timeout) if !self.is_raised() => {}
                other => return other,
            }
        }
    }
}
