//! How long work shows itself, when something is there to show it.

use std::sync::OnceLock;

use polars::prelude::DataFrame;

/// While one lives, an interrupt asks the work to finish early, and does not fail it.
pub trait Progress: Send + Sync {
    /// Shows `table` in place of the last one.
    fn show(&mut self, table: DataFrame);

    fn should_stop(&self) -> bool;
}

static HOST: OnceLock<fn() -> Box<dyn Progress>> = OnceLock::new();

pub fn set_host(open: fn() -> Box<dyn Progress>) {
    HOST.get_or_init(|| open);
}

/// `None` outside a notebook.
pub fn open() -> Option<Box<dyn Progress>> {
    HOST.get().map(|open| open())
}
