//! Computes a subquery that gives one value first, so that a condition on it reaches the scans as a constant.

use polars::prelude::*;

use super::condition::Conjunct;
use super::filters;
use super::node::{Plan, Step};
use super::stages::Stages;

pub fn staged(stages: &mut Stages, plan: &Plan, conjuncts: &[Conjunct]) -> PolarsResult<Plan> {
    let row = stages.computed(&plan.inputs[1])?;
    let Some(constants) = constants(&row) else {
        return Ok(plan.with_inputs(vec![stages.staged(&plan.inputs[0])?, row]));
    };
    let inputs = vec![plan.inputs[0].clone()];
    let mut columns = (*plan.inputs[0].columns).clone();
    columns.extend(row.columns.iter().cloned());
    let widened = Plan::new(Step::Compute(constants), inputs, columns);
    let filtered = filters::add(&widened, conjuncts.to_vec());
    Ok(stages.staged(&filtered)?.keep((*plan.columns).clone()))
}

/// `None` if the row is not computed, or holds a nested value, which polars would not take for one constant.
fn constants(row: &Plan) -> Option<Vec<Expr>> {
    let values = row.held_rows()?;
    let constant = |name: &PlSmallStr| {
        let column = values.column(name).ok()?;
        let dtype = Some(column.dtype().clone()).filter(|dtype| !dtype.is_nested())?;
        let value = Scalar::new(dtype, column.get(0).ok()?.into_static());
        Some(lit(value).alias(name.clone()))
    };
    row.columns.iter().map(constant).collect()
}
