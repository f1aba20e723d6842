//! Checks the settings that several learners share.

use polars::prelude::*;

const MAX_GROUPS: usize = 10_000;

/// When an iterative fit ends.
#[derive(Clone, Copy, Debug)]
pub struct Stopping {
    pub max_iterations: usize,
    pub tolerance: f64,
}

impl Stopping {
    pub fn check(self) -> PolarsResult<()> {
        polars_ensure!(self.max_iterations > 0, ComputeError: "`max_iterations` must be 1 or more");
        not_negative("tolerance", self.tolerance)
    }

    /// What to tell the user of a fit that ended so.
    pub fn warnings(self, learner: &str, has_converged: bool) -> Vec<String> {
        if has_converged {
            return Vec::new();
        }
        let limit = self.max_iterations;
        vec![format!(
            "{learner} did not converge in {limit} iteration(s). Raise `max_iterations` or `tolerance`."
        )]
    }
}

pub fn not_negative(setting: &str, value: f64) -> PolarsResult<()> {
    polars_ensure!(value.is_finite() && value >= 0.0, ComputeError: "`{setting}` must be a finite number, 0 or more, but is {value}");
    Ok(())
}

pub fn positive(setting: &str, value: f64) -> PolarsResult<()> {
    polars_ensure!(value.is_finite() && value > 0.0, ComputeError: "`{setting}` must be a finite number above 0, but is {value}");
    Ok(())
}

pub fn group_count(groups: &str, count: usize) -> PolarsResult<()> {
    polars_ensure!((1..=MAX_GROUPS).contains(&count), ComputeError: "the number of {groups} must be from 1 to {MAX_GROUPS}, but is {count}");
    Ok(())
}
