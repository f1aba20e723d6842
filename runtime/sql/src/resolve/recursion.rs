//! `WITH RECURSIVE`. A plan cannot loop, so each level is computed while the query is planned.

use std::ops::ControlFlow;

use oxbook_data::catalog::same_name;
use polars::prelude::IdxSize;
use sqlparser::ast::{Cte, SetExpr, SetOperator, SetQuantifier, Visit, visit_relations};

use super::{Planner, from, refuse};
use crate::error::{Result, bail};
use crate::lower::Relation;
use crate::plan::Plan;
use crate::value::coerce;

// Spark's limits.
const MAX_LEVELS: usize = 100;
const MAX_ROWS: usize = 1_000_000;

fn mentions(tree: &impl Visit, cte: &Cte) -> usize {
    let mut count = 0;
    let _ = visit_relations(tree, |table| {
        let name = table
            .0
            .first()
            .and_then(|part| part.as_ident())
            .filter(|_| table.0.len() == 1);
        count +=
            usize::from(name.is_some_and(|name| same_name(&name.value, &cte.alias.name.value)));
        ControlFlow::<()>::Continue(())
    });
    count
}

pub fn reads_itself(cte: &Cte) -> bool {
    mentions(&cte.query, cte) > 0
}

impl Planner<'_> {
    pub(super) fn recursive(&mut self, cte: &Cte) -> Result<Relation> {
        let query = &cte.query;
        let SetExpr::SetOperation {
            left: anchor,
            op: SetOperator::Union,
            set_quantifier: SetQuantifier::All,
            right: step,
        } = &*query.body
        else {
            bail!(
                "A recursive query is its first rows, UNION ALL, and then the query that reads them."
            );
        };
        refuse(&[
            (
                mentions(anchor, cte) > 0,
                "Reading a recursive query before its UNION ALL",
            ),
            (
                mentions(step, cte) > 1,
                "Reading a recursive query twice within itself",
            ),
            (
                query.with.is_some() || query.order_by.is_some() || query.limit_clause.is_some(),
                "WITH, ORDER BY or LIMIT directly within a recursive query",
            ),
        ])?;
        let first =
            from::renamed(self.body(anchor, None)?, &from::column_aliases(&cte.alias))?.copy();
        let (mut level, columns) = (first.frame, first.columns);
        let (mut levels, mut rows) = (Vec::new(), 0);
        loop {
            let found = oxbook_data::collect(level.prepare()?.limit(MAX_ROWS as IdxSize + 1))?;
            let is_last = found.height() == 0;
            rows += found.height();
            if rows > MAX_ROWS || !is_last && levels.len() >= MAX_LEVELS {
                bail!(
                    "A recursive query may reach {MAX_LEVELS} levels and {MAX_ROWS} rows. Give it a condition that ends it."
                );
            }
            levels.push(found.clone().into());
            if is_last {
                return Ok(Relation {
                    frame: Plan::union(levels),
                    columns,
                });
            }
            let rows = Relation {
                frame: found.into(),
                columns: columns.clone(),
            };
            self.add_cte(&cte.alias.name, rows.into());
            let next = self.body(step, None)?;
            self.ctes.pop();
            if next.columns.len() != columns.len() {
                bail!(
                    "The two sides have {} and {} columns, and must have the same number.",
                    columns.len(),
                    next.columns.len()
                );
            }
            let conformed = next.columns.iter().zip(&columns).map(|(own, column)| {
                let ty = &column.value.ty;
                if coerce::common([&own.value.ty, ty])? != *ty {
                    bail!(
                        "`{}` starts as {ty} and goes on as {}. Cast both to one type.",
                        column.name,
                        own.value.ty
                    );
                }
                Ok(column.from(&own.value.cast(ty)?))
            });
            level = next.frame.select(conformed.collect::<Result<Vec<_>>>()?);
        }
    }
}
