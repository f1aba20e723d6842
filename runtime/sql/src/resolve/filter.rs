//! `WHERE`, whose equalities join the tables of `FROM`.

use sqlparser::ast::Expr;

use super::conjuncts::parts;
use super::correlation::{Input, all_joined, unnamed, with_domain};
use super::from::FromList;
use super::{Resolver, subquery};
use crate::error::Result;
use crate::lower::{self, Relation};
use crate::plan::{self, Conjunct};
use crate::value::{coerce, lazy};

/// Trying a correlated subquery as a join plans it once more, at each level.
const MAX_JOINED_NESTING: usize = 3;

impl Resolver<'_, '_> {
    pub(super) fn filtered(
        &mut self,
        mut from: FromList,
        selection: Option<&Expr>,
        domain: Option<&Relation>,
    ) -> Result<Input> {
        // One table keeps the order of its rows, which a join would not.
        let is_joined = from.tables.len() > 1;
        let mut later = Vec::new();
        let steps = std::mem::take(&mut self.early_steps);
        for part in selection.map(parts).unwrap_or_default() {
            if is_joined && let Some((table, tie)) = self.as_join(part)? {
                from.tables.push(table.into());
                from.conditions.push(tie);
                continue;
            }
            for (conjunct, needs_steps) in self.conjuncts(part)? {
                match needs_steps {
                    true => later.push((std::mem::take(&mut self.early_steps), conjunct.condition)),
                    false => from.conditions.push(conjunct),
                }
            }
        }
        let mut joined = all_joined(with_domain(from.tables, domain), from.conditions)?;
        self.early_steps = steps;
        let mut frame = self.run_early_steps(joined.relation.frame)?;
        // Each subquery is asked only about the rows that those before it have left.
        for (steps, condition) in later {
            self.early_steps = steps;
            frame = self.run_early_steps(frame)?.filter(condition);
        }
        joined.relation.frame = frame;
        Ok(joined)
    }

    /// `value IN (an uncorrelated subquery)` as one more table, of the subquery's distinct values.
    fn as_join(&mut self, condition: &Expr) -> Result<Option<(Relation, Conjunct)>> {
        let Expr::InSubquery {
            expr,
            subquery,
            negated: false,
        } = condition
        else {
            return Ok(None);
        };
        if !plan::rewrites() || self.planner.subqueries >= MAX_JOINED_NESTING {
            return Ok(None);
        }
        let sought = self.expression(expr)?.value;
        if !std::mem::take(&mut self.early_steps).is_empty()
            || sought.ty.dtype().is_nested()
            || lazy::is_needed(&sought.expr)
        {
            return Ok(None);
        }
        let scope = subquery::scope(&self.columns, &self.carried);
        let (rows, outer) = self.planner.try_out(subquery, scope)?;
        let ([column], []) = (&rows.columns[..], &outer[..]) else {
            return Ok(None);
        };
        let Ok((sides, _)) = coerce::unify(&[sought, column.value.clone()]) else {
            return Ok(None);
        };
        let values = Relation::project(rows.frame, [("candidate", &sides[1])]);
        let tie = Conjunct::equal(
            sides[0].expr.clone(),
            values.columns[0].value.expr.clone(),
            false,
        );
        let table = Relation {
            frame: lower::distinct(values.frame, &values.columns),
            columns: values.columns.iter().map(unnamed).collect(),
        };
        Ok(Some((table, tie)))
    }
}
