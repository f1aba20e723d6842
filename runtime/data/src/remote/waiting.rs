//! Waiting for a store in a way that an interrupt can end, even when the store has gone silent.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::pin::pin;
use std::time::Duration;

use polars::prelude::*;
use polars_core::runtime::ASYNC;
use polars_error::abort::try_raise_polars_abort;

use crate::progress;

const POLL: Duration = Duration::from_millis(50);
/// A query that still gets data notices an interrupt by itself within this time.
const GRACE: Duration = Duration::from_millis(400);
const STACK_BYTES: usize = 256 << 20;

pub fn wait<T>(work: impl Future<Output = T>) -> T {
    let mut work = pin!(work);
    loop {
        try_raise_polars_abort();
        if let Ok(done) =
            ASYNC.block_in_place_on(async { tokio::time::timeout(POLL, work.as_mut()).await })
        {
            return done;
        }
    }
}

/// Runs a call of polars that reads `url`, with progress. One that is stalled at an interrupt is left to time out.
pub fn reading<T: Send + 'static>(
    url: &str,
    work: impl FnOnce() -> PolarsResult<T> + Send + 'static,
) -> PolarsResult<T> {
    let (done, ended) = std::sync::mpsc::channel();
    std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(move || done.send(catch_unwind(AssertUnwindSafe(work))).is_ok())?;
    let store = super::store_of(url);
    let outcome = || loop {
        if let Ok(outcome) = ended.recv_timeout(POLL) {
            return outcome;
        }
        if let Err(interrupt) = catch_unwind(try_raise_polars_abort) {
            let _ = ended.recv_timeout(GRACE);
            return Err(interrupt);
        }
    };
    let outcome = progress::during(|| format!("Reading from {store}"), outcome)
        .unwrap_or_else(|panic| resume_unwind(panic));
    outcome.map_err(|why| super::explain(&format!("cannot read from {store}: {why}")))
}
