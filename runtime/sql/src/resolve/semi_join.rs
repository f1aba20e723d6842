//! `IN` and `EXISTS` in `WHERE` as plain joins, where only equalities tie the subquery to the outer row.

use std::ops::ControlFlow;

use polars::prelude as pl;
use sqlparser::ast::{
    BinaryOperator, Expr, Query, Select, SelectItem, SetExpr, UnaryOperator, visit_expressions,
};

use super::conjuncts::parts;
use super::having::names_in;
use super::{Resolver, names, subquery};
use crate::error::Result;
use crate::lower::{Attribute, Relation, exprs};
use crate::parse::tree;
use crate::plan;
use crate::value::{Typed, coerce, compare, lazy};

/// Trying a subquery as a join plans it twice more, at each level.
const MAX_NESTING: usize = 3;

pub struct SemiJoin {
    pub is_negated: bool,
    /// Of just its keys.
    pub table: Relation,
    /// Each outer value, with the table's column that it must equal.
    pub keys: Vec<[pl::Expr; 2]>,
}

/// Its one `SELECT`, if that only picks rows and columns.
fn plain_select(query: &Query) -> Option<&Select> {
    let select = query.body.as_select()?;
    let mut plain = tree::select(select.projection.clone());
    plain.from.clone_from(&select.from);
    plain.selection.clone_from(&select.selection);
    plain.distinct.clone_from(&select.distinct);
    let is_column = |item: &SelectItem| match item {
        SelectItem::UnnamedExpr(expr) | SelectItem::ExprWithAlias { expr, .. } => {
            matches!(
                expr,
                Expr::Identifier(_) | Expr::CompoundIdentifier(_) | Expr::Value(_)
            )
        }
        _ => true,
    };
    (*tree::query(SetExpr::Select(plain)) == *query && select.projection.iter().all(is_column))
        .then_some(select)
}

fn both(left: Expr, right: Expr) -> Expr {
    Expr::BinaryOp {
        left: Box::new(left),
        op: BinaryOperator::And,
        right: Box::new(right),
    }
}

impl Resolver<'_, '_> {
    pub(super) fn as_semi_join(&mut self, condition: &Expr) -> Result<Option<SemiJoin>> {
        let (query, sought, is_negated) = match condition {
            Expr::InSubquery {
                expr,
                subquery,
                negated: false,
            } => match &**expr {
                Expr::Tuple(fields) => (subquery, &fields[..], false),
                value => (subquery, std::slice::from_ref(value), false),
            },
            Expr::Exists { subquery, negated } => (subquery, &[][..], *negated),
            Expr::UnaryOp {
                op: UnaryOperator::Not,
                expr,
            } if let Expr::Exists { subquery, negated } = &**expr => (subquery, &[][..], !negated),
            _ => return Ok(None),
        };
        if !plan::rewrites() || self.planner.subqueries >= MAX_NESTING {
            return Ok(None);
        }
        let scope = subquery::scope(&self.columns, &self.carried);
        let (mut rows, read) = self.planner.try_out(query, scope.clone())?;
        let mut outer: Vec<_> = sought.iter().collect();
        if !read.is_empty() {
            let Some((untied, ties)) = self.untied(query, !sought.is_empty(), &scope)? else {
                return Ok(None);
            };
            match self.planner.try_out(&untied, scope) {
                Ok((all, read)) if read.is_empty() => rows = all,
                _ => return Ok(None),
            }
            outer.extend(ties);
        }
        if outer.is_empty() || outer.len() != rows.columns.len() {
            return Ok(None);
        }
        let outer = self.expressions(outer)?;
        let needs_steps = !std::mem::take(&mut self.early_steps).is_empty();
        let pairs = outer.iter().zip(&rows.columns).enumerate();
        let pairs = pairs
            .map(|(place, (outer, own))| key_pair(&outer.value, &own.value, place < sought.len()));
        let Some(pairs) = pairs.collect::<Option<Vec<_>>>().filter(|_| !needs_steps) else {
            return Ok(None);
        };
        let table = Relation::project(rows.frame, pairs.iter().map(|(_, own)| ("candidate", own)));
        let keys = pairs.into_iter().zip(exprs(&table.columns));
        Ok(Some(SemiJoin {
            is_negated,
            keys: keys.map(|((outer, _), own)| [outer.expr, own]).collect(),
            table,
        }))
    }

    /// The subquery without its equalities with outer values, which it selects its own sides of, and those values.
    fn untied<'q>(
        &mut self,
        query: &'q Query,
        keeps_columns: bool,
        scope: &[Attribute],
    ) -> Result<Option<(Box<Query>, Vec<&'q Expr>)>> {
        let Some(select) = plain_select(query).filter(|select| !self.may_fail(select)) else {
            return Ok(None);
        };
        let (inner, _) = self.planner.on_trial(scope.to_vec(), |planner| {
            Ok(planner.from(select, None)?.take_joined()?.relation)
        })?;
        let is_outer = |side: &Expr| {
            let is_unknown = |path: &Vec<_>| matches!(names::find(&inner.columns, path), Ok(None));
            names_in(side).is_some_and(|paths| paths.iter().all(is_unknown))
        };
        let kept = select.projection.iter().filter(|_| keeps_columns);
        let mut untied = tree::select(kept.cloned().collect());
        let mut outer = Vec::new();
        let mut rest = Vec::new();
        for part in select.selection.iter().flat_map(parts) {
            if let Expr::BinaryOp {
                left,
                op: BinaryOperator::Eq,
                right,
            } = part
                && let Some([own, other]) = [[left, right], [right, left]]
                    .into_iter()
                    .find(|[_, other]| is_outer(other))
            {
                untied
                    .projection
                    .push(SelectItem::UnnamedExpr((**own).clone()));
                outer.push(&**other);
            } else {
                rest.push(part.clone());
            }
        }
        untied.from.clone_from(&select.from);
        untied.selection = rest.into_iter().reduce(both);
        Ok((!outer.is_empty()).then(|| (tree::query(SetExpr::Select(untied)), outer)))
    }

    /// Whether it may fail on a row that no outer row asks about.
    fn may_fail(&self, select: &Select) -> bool {
        let is_strict = |name: &str| {
            matches!(name, "raise_error" | "assert_true")
                || self.planner.catalog.function(name).is_some()
        };
        let found = visit_expressions(select, |part| match part {
            Expr::Subquery(_) => ControlFlow::Break(()),
            Expr::Function(call) if is_strict(&call.name.to_string().to_lowercase()) => {
                ControlFlow::Break(())
            }
            _ => ControlFlow::Continue(()),
        });
        found.is_break()
    }
}

/// The two in one type, by the rules of `IN` or else of `=`. `None` if a join cannot take them as they are.
fn key_pair(outer: &Typed, own: &Typed, is_sought: bool) -> Option<(Typed, Typed)> {
    let (outer, own) = if is_sought {
        let ty = coerce::common([&outer.ty, &own.ty]).ok()?;
        (outer.cast(&ty).ok()?, own.cast(&ty).ok()?)
    } else {
        compare::equatable(outer, own).ok()?
    };
    let is_plain =
        outer.ty.is_orderable() && !outer.ty.dtype().is_nested() && !lazy::is_needed(&outer.expr);
    is_plain.then_some((outer, own))
}
