//! Finds the syntax that polars SQL has and Spark lacks, where sqlparser reads it in both dialects.

use std::ops::ControlFlow;

use oxbook_data::catalog::Catalog;
use sqlparser::ast::{
    BinaryOperator, DataType, Distinct, Expr, JoinOperator, LimitClause, Query, Select, SetExpr,
    SetQuantifier, TableFactor, Value, Visit, Visitor,
};

use super::function::is_function;
use crate::function;

pub fn is_polars_only(tree: &impl Visit) -> bool {
    tree.visit(&mut Search).is_break()
}

struct Search;

fn stop_if(is_found: bool) -> ControlFlow<()> {
    if is_found {
        ControlFlow::Break(())
    } else {
        ControlFlow::Continue(())
    }
}

impl Visitor for Search {
    type Break = ();

    fn pre_visit_query(&mut self, query: &Query) -> ControlFlow<()> {
        let has_comma = matches!(
            query.limit_clause,
            Some(LimitClause::OffsetCommaLimit { .. })
        );
        stop_if(query.fetch.is_some() || has_comma || combines_by_name(&query.body))
    }

    fn pre_visit_select(&mut self, select: &Select) -> ControlFlow<()> {
        use JoinOperator::{RightAnti, RightSemi};
        let mut joins = select.from.iter().flat_map(|from| &from.joins);
        stop_if(
            matches!(select.distinct, Some(Distinct::On(_)))
                || joins.any(|join| matches!(join.join_operator, RightSemi(_) | RightAnti(_))),
        )
    }

    fn pre_visit_table_factor(&mut self, factor: &TableFactor) -> ControlFlow<()> {
        stop_if(matches!(factor, TableFactor::UNNEST { .. }))
    }

    fn pre_visit_expr(&mut self, expr: &Expr) -> ControlFlow<()> {
        stop_if(match expr {
            Expr::Array(_) | Expr::AnyOp { .. } | Expr::AllOp { .. } => true,
            Expr::BinaryOp { op, right, .. } => is_polars_operator(op, right),
            Expr::Value(literal) => matches!(
                literal.value,
                Value::DollarQuotedString(_) | Value::SingleQuotedByteStringLiteral(_)
            ),
            Expr::TypedString(literal) => {
                matches!(literal.data_type, DataType::Datetime(_)) && spark_refuses(expr)
            }
            // polars can mix months with days, and has short names for units.
            Expr::Interval(interval) => interval.leading_field.is_none() && spark_refuses(expr),
            Expr::Identifier(name) => name.value.starts_with('^') && name.value.ends_with('$'),
            Expr::Function(call) => {
                let name = call.name.to_string().to_lowercase();
                let needs_statement =
                    call.over.is_some() || ["columns", "unnest"].contains(&&*name);
                needs_statement && function::require(&name).is_err() && is_function(&name)
            }
            _ => false,
        })
    }
}

fn is_polars_operator(operator: &BinaryOperator, right: &Expr) -> bool {
    use BinaryOperator::*;
    match operator {
        // Otherwise it is one of Spark's lambdas.
        Arrow => matches!(right, Expr::Value(_) | Expr::UnaryOp { .. }),
        LongArrow | HashArrow | HashLongArrow | Xor | DuckIntegerDivide | PGStartsWith
        | PGRegexMatch | PGRegexIMatch | PGRegexNotMatch | PGRegexNotIMatch | PGLikeMatch
        | PGILikeMatch | PGNotLikeMatch | PGNotILikeMatch => true,
        _ => false,
    }
}

#[recursive::recursive]
fn combines_by_name(body: &SetExpr) -> bool {
    use SetQuantifier::{AllByName, ByName, DistinctByName};
    let SetExpr::SetOperation {
        left,
        set_quantifier,
        right,
        ..
    } = body
    else {
        return false;
    };
    matches!(set_quantifier, ByName | AllByName | DistinctByName)
        || combines_by_name(left)
        || combines_by_name(right)
}

fn spark_refuses(literal: &Expr) -> bool {
    let catalog = Catalog::default();
    let mut planner = crate::resolve::Planner::new(&catalog, catalog.parameters());
    crate::parse::query(&format!("SELECT {literal}"))
        .and_then(|query| planner.query(&query))
        .is_err()
}
