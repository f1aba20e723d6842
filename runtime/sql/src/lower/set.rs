//! `UNION`, `INTERSECT` and `EXCEPT`.

use polars::prelude::*;

use super::{Attribute, Relation, distinct, exprs, fresh_id, join, row_positions};
use crate::error::{Result, bail};
use crate::plan::Plan;
use crate::value::coerce;

#[derive(Clone, Copy, PartialEq)]
pub enum SetOperation {
    Union,
    Intersect,
    Except,
}

/// Both sides also hold `carried`, the outer values of a correlated subquery, and so does the result.
pub fn combine(
    left: Relation,
    operation: SetOperation,
    keeps_repeats: bool,
    right: Relation,
    carried: &[Attribute],
) -> Result<Relation> {
    if left.columns.len() != right.columns.len() {
        bail!(
            "The two sides have {} and {} columns, and must have the same number.",
            left.columns.len(),
            right.columns.len()
        );
    }
    // The left side's ids serve again where they can, so that a chain of unions stays one step.
    let common = |(a, b): (&Attribute, &Attribute)| {
        let ty = coerce::common([&a.value.ty, &b.value.ty])?;
        Ok(match a.value.ty == ty && a.value.stored.is_none() {
            true => a.clone(),
            false => Attribute {
                table: a.table.clone(),
                ..Attribute::new(&a.name, ty)
            },
        })
    };
    let columns = left
        .columns
        .iter()
        .zip(&right.columns)
        .map(common)
        .collect::<Result<Vec<_>>>()?;
    if operation != SetOperation::Union || !keeps_repeats {
        columns
            .iter()
            .try_for_each(|column| column.value.ty.check_groupable())?;
    }
    let all = [&columns, carried].concat();
    let conform = |side: Relation| -> Result<Plan> {
        let pairs = side.columns.iter().zip(&columns);
        let cast = pairs
            .filter(|(own, column)| own.id != column.id)
            .map(|(own, column)| Ok(column.from(&own.value.cast(&column.value.ty)?)));
        let cast = cast.collect::<Result<Vec<_>>>()?;
        Ok(side.frame.with_columns(cast).select(exprs(&all)))
    };
    let (left, right) = (conform(left)?, conform(right)?);
    let how = if operation == SetOperation::Intersect {
        JoinType::Semi
    } else {
        JoinType::Anti
    };
    let frame = match (operation, keeps_repeats) {
        (SetOperation::Union, true) => Plan::union(vec![left, right]),
        (SetOperation::Union, false) => {
            distinct(Plan::union(vec![left.with_repeats(), right]), &all)
        }
        (_, false) => join::on_same(distinct(left, &all), right, &exprs(&all), how),
        (_, true) => {
            // Numbering equal rows lets each copy on the right answer just one on the left.
            let copy = fresh_id("copy");
            let number = row_positions().over(exprs(&all))?.alias(copy.clone());
            let keys = [exprs(&all), vec![Expr::Column(copy)]].concat();
            join::on_same(
                left.with_columns_over_rows(vec![number.clone()]),
                right.with_columns_over_rows(vec![number]),
                &keys,
                how,
            )
        }
    };
    Ok(Relation { frame, columns })
}
