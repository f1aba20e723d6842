//! Tells work when to stop: at a deadline, or when the observer says so.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, ScopedJoinHandle};
use std::time::{Duration, Instant};

use polars::prelude::*;

use crate::Observer;

const POLL: Duration = Duration::from_millis(25);

/// Its times are seconds from the start of the search.
pub struct Clock {
    start: Instant,
    is_interrupted: AtomicBool,
}

impl Clock {
    pub fn start() -> Self {
        Self {
            start: Instant::now(),
            is_interrupted: AtomicBool::new(false),
        }
    }

    pub fn now(&self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }

    pub fn is_interrupted(&self) -> bool {
        self.is_interrupted.load(Ordering::Relaxed)
    }

    pub fn poll(&self, observer: &dyn Observer) -> bool {
        self.is_interrupted
            .fetch_or(observer.should_stop(), Ordering::Relaxed);
        self.is_interrupted()
    }

    pub fn stop_at(&self, deadline: f64) -> impl Fn() -> bool + Sync {
        move || self.is_interrupted() || self.now() >= deadline
    }

    /// Runs `work` on a thread of its own while this one polls the observer. A panic in it becomes an error.
    pub fn watch<T: Send>(
        &self,
        observer: &dyn Observer,
        work: impl FnOnce() -> PolarsResult<T> + Send,
    ) -> PolarsResult<T> {
        let (running, ended) = mpsc::channel::<()>();
        thread::scope(|scope| {
            let worker = scope.spawn(move || {
                let _running = running;
                work()
            });
            while ended.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                self.poll(observer);
            }
            join(worker)
        })
    }
}

fn join<T>(worker: ScopedJoinHandle<PolarsResult<T>>) -> PolarsResult<T> {
    worker.join().unwrap_or_else(|panic| {
        let message =
            panic.downcast_ref::<String>().map(String::as_str).or_else(|| panic.downcast_ref::<&str>().copied());
        Err(polars_err!(ComputeError: "it failed unexpectedly: {}", message.unwrap_or("no reason was given")))
    })
}

/// Runs `work` on each item at once, telling it how many cores are its share.
///
/// A pool would start some items late, and a common deadline would then leave those with nothing.
pub fn side_by_side<I: Sync, T: Send>(
    items: &[I],
    work: impl Fn(&I, usize) -> PolarsResult<T> + Sync,
) -> Vec<PolarsResult<T>> {
    let (work, cores) = (
        &work,
        rayon::current_num_threads().div_ceil(items.len().max(1)),
    );
    thread::scope(|scope| {
        let workers: Vec<_> = items
            .iter()
            .map(|item| scope.spawn(move || work(item, cores)))
            .collect();
        workers.into_iter().map(join).collect()
    })
}
