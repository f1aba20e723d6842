//! Merges the windows of time that overlap or touch.

use polars::prelude::*;

use super::{Attribute, exprs, fresh_id, row_positions};
use crate::plan::{Names, Plan, names};

/// Replaces the struct of `start` and `end` in `session`.
pub fn merge(frame: Plan, session: &Attribute, keys: &[Attribute]) -> Plan {
    let keys = exprs(keys);
    let session = session.clone();
    let reads = names(keys.iter().chain([&session.value.expr]));
    frame.apply(reads, Names::default(), names(&keys), move |rows| {
        merged(rows, &session, &keys)
    })
}

fn merged(frame: LazyFrame, session: &Attribute, keys: &[Expr]) -> PolarsResult<LazyFrame> {
    let field = |name: &str| session.value.expr.clone().struct_().field_by_name(name);
    let start = field("start");
    let end = field("end");
    let sorted = frame.sort_by_exprs(
        [keys, std::slice::from_ref(&start)].concat(),
        SortMultipleOptions::default(),
    );
    let mut reached = end.clone().cum_max(false).shift(lit(1));
    if !keys.is_empty() {
        reached = reached.over(keys)?;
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
