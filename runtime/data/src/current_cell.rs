//! Tells one cell's work from the next's.

use std::sync::atomic::{AtomicU64, Ordering};

static NUMBER: AtomicU64 = AtomicU64::new(0);

pub fn start_cell() {
    NUMBER.fetch_add(1, Ordering::Relaxed);
}

pub fn number() -> u64 {
    NUMBER.load(Ordering::Relaxed)
}
