//! Counts a whole table's rows without reading them, where their number is known.

use polars::prelude::*;

use super::node::{Plan, Step};

/// `None` unless every reduction is such a count.
pub fn known(input: &Plan, reductions: &[Expr]) -> Option<Plan> {
    let mut step = input;
    while matches!(step.step, Step::Compute(_)) {
        step = &step.inputs[0];
    }
    let Step::Table(table) = &step.step else {
        return None;
    };
    let rows = oxbook_data::known_rows(&table.frame.logical_plan)?;
    let count = |reduction: &Expr| match reduction {
        Expr::Alias(_, name) if *reduction == len().cast(DataType::Int64).alias(name.clone()) => {
            Some(Column::new(name.clone(), [rows as i64]))
        }
        _ => None,
    };
    let counts = reductions.iter().map(count).collect::<Option<_>>()?;
    DataFrame::new(1, counts).ok().map(Plan::from)
}
