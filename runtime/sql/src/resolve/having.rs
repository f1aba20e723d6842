//! What a subquery in `HAVING` may read besides columns: the select list's aliases, and aggregates of the groups.
//!
//! An aggregate that reads only outer columns belongs to the outer query. That one offers each such call as a column, which
//! has the call's text as its name.

use std::ops::ControlFlow;

use oxbook_data::catalog::same_name;
use sqlparser::ast::{self, Expr, Ident, Query, Spanned, Visit, visit_expressions};

use super::{Clause, Resolved, Resolver, names};
use crate::error::{Error, Result};
use crate::lower::Attribute;

/// The names that an expression reads, unless it reads none or holds a subquery.
pub fn names_in(expr: &impl Visit) -> Option<Vec<Vec<Ident>>> {
    let mut paths = Vec::new();
    let visited = visit_expressions(expr, |part| {
        match part {
            Expr::Identifier(name) => paths.push(vec![name.clone()]),
            Expr::CompoundIdentifier(path) => paths.push(path.clone()),
            Expr::Subquery(_) | Expr::InSubquery { .. } | Expr::Exists { .. } => {
                return ControlFlow::Break(());
            }
            _ => {}
        }
        ControlFlow::Continue(())
    });
    (visited.is_continue() && !paths.is_empty()).then_some(paths)
}

impl Resolver<'_, '_> {
    /// Each value that `query` may read as a column, and the expression for it.
    pub(super) fn offered_to(&mut self, query: &Query) -> Vec<(Attribute, Expr)> {
        if self.clause != Clause::Having {
            return Vec::new();
        }
        let is_column = |name: &str| {
            self.columns
                .iter()
                .any(|column| same_name(&column.name, name))
        };
        let aliases = self.aliases.iter().filter(|(name, _)| !is_column(name));
        let mut offered: Vec<_> = aliases
            .map(|(name, item)| {
                (
                    Attribute::new(name, item.value.ty.clone()),
                    Expr::Identifier(Ident::new(name)),
                )
            })
            .collect();
        let _ = visit_expressions(query, |part| {
            if let Expr::Function(call) = part
                && call.over.is_none()
                && names_in(call)
                    .is_some_and(|paths| paths.iter().all(|path| self.has_column(path)))
            {
                // Tried apart, as the subquery's own tables may have these names, and then it is not needed.
                let mut trial = Resolver::new(self.planner, self.columns.clone(), "HAVING");
                trial.clause = Clause::Having;
                let name = call.to_string();
                if let Ok(resolved) = trial.expression(part)
                    && resolved.has_aggregate
                    && offered
                        .iter()
                        .all(|(column, _)| !same_name(&column.name, &name))
                {
                    offered.push((Attribute::new(&name, resolved.value.ty), part.clone()));
                }
            }
            ControlFlow::<()>::Continue(())
        });
        offered
    }

    fn has_column(&self, path: &[Ident]) -> bool {
        !matches!(names::find(&self.columns, path), Ok(None))
    }

    /// The value of an aggregate, if it is one of the query around this one.
    pub(super) fn outer_aggregate(&mut self, call: &ast::Function) -> Option<Result<Resolved>> {
        if self.planner.enclosing.is_empty() {
            return None;
        }
        let paths = names_in(call)?;
        let is_own = |path: &Vec<Ident>| {
            self.has_column(path)
                || self
                    .aliases
                    .iter()
                    .any(|(name, _)| same_name(name, &path[0].value))
        };
        let name = call.to_string();
        // After the trial, only the offered column is in view, and not those that it reads.
        let is_outer = self.planner.has_outer_column(&[Ident::new(&name)])
            || paths.iter().all(|path| self.planner.has_outer_column(path));
        if !is_outer || paths.iter().any(is_own) {
            return None;
        }
        let refusal = |_| {
            Error::new(format!(
                "`{name}` aggregates the outer query's rows, which only a subquery in HAVING can do." )).at(call.name.span())
        };
        Some(self.reference(&[Ident::new(&name)]).map_err(refusal))
    }
}
