//! Merges the windows of time that overlap or touch.

use polars::prelude::*;

use super::{Attribute, exprs, fresh_id, row_positions};
use crate::error::Result;

/// Replaces the struct of `start` and `end` in `session`.
pub fn merge(frame: LazyFrame, session: &Attribute, keys: &[Attribute]) -> Result<LazyFrame> {
    let keys = exprs(keys);
    let field = |name: &str| session.value.expr.clone().struct_().field_by_name(name);
    let start = field("start");
    let end = field("end");
    let sorted = frame.sort_by_exprs(
        [&keys[..], std::slice::from_ref(&start)].concat(),
        SortMultipleOptions::default(),
    );
    let mut reached = end.clone().cum_max(false).shift(lit(1));
    if !keys.is_empty() {
        reached = reached.over(&keys)?;
    }
    // Nothing is reached before a group's first row, which so opens a session.
    let opens = start.clone().gt(reached).fill_null(true);
    let first_row = when(opens)
        .then(row_positions())
        .otherwise(lit(0))
        .cum_max(false);
    let id = fresh_id("session");
    let members = [Expr::Column(id.clone())];
    let merged = as_struct(vec![start.min().over(&members)?, end.max().over(&members)?]);
    Ok(sorted
        .with_column(first_row.alias(id))
        .with_column(merged.alias(session.id.clone())))
}
