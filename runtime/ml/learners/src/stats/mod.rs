//! Correlation and hypothesis tests. Each gives a frame with `statistic` and `p_value`.

mod chi_squared;
mod correlation;
mod kolmogorov_smirnov;

use oxbook_ml_core::{AsFrame, columns};
use polars::prelude::*;

pub use chi_squared::chi_squared;
pub use correlation::{Correlation, correlation};
pub use kolmogorov_smirnov::{kolmogorov_smirnov_normal, kolmogorov_smirnov_two_sample};

/// The named columns, which have at least one row. A lazy frame computes no others.
fn read(frame: &dyn AsFrame, names: &[&str]) -> PolarsResult<DataFrame> {
    let mut plan = frame.as_plan();
    let heading = DataFrame::empty_with_schema(&*plan.collect_schema()?);
    let exact_name = |name: &&str| Ok(columns::find(&heading, name)?.name().clone());
    let names = names
        .iter()
        .map(exact_name)
        .collect::<PolarsResult<PlIndexSet<_>>>()?;
    let rows = plan
        .select(names.into_iter().map(Expr::Column).collect::<Vec<_>>())
        .as_rows()?;
    polars_ensure!(rows.height() > 0, ComputeError: "the frame has no rows to test");
    Ok(rows)
}
