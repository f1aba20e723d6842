//! The comparisons of a column with constants in a SQL condition, as plain polars expressions. By these, a Parquet scan
//! skips row groups.
//!
//! The column's type is not known yet. So each is resolved for several types, and reads its column through a selector
//! that matches only that type.

use oxbook_data::catalog::Catalog;
use polars::prelude::*;
use sqlparser::ast::{self, BinaryOperator::*, Ident};

use crate::plan::{Conjunct, names};
use crate::resolve::{Planner, conjuncts};

/// Each is resolved once for each type.
const MAX_COMPARISONS: usize = 32;

fn types() -> [DataType; 11] {
    use DataType::*;
    let timestamp = |zone| Datetime(TimeUnit::Microseconds, zone);
    [
        Int8,
        Int16,
        Int32,
        Int64,
        Float32,
        Float64,
        String,
        Date,
        Boolean,
        timestamp(None),
        timestamp(Some(TimeZone::UTC)),
    ]
}

/// Each is true wherever `condition` is, and false only where that is.
pub fn of(condition: &ast::Expr, catalog: &Catalog) -> Vec<Expr> {
    let parts = conjuncts::parts(condition).into_iter();
    let comparisons = parts.filter_map(|part| Some((part, compared_column(part)?)));
    let mut tests = Vec::new();
    for (part, column) in comparisons.take(MAX_COMPARISONS) {
        for dtype in types() {
            tests.extend(for_type(part, column, dtype, catalog).unwrap_or_default());
        }
    }
    tests
}

fn is_constant(expr: &ast::Expr) -> bool {
    match expr {
        ast::Expr::Value(_) | ast::Expr::TypedString(_) => true,
        ast::Expr::UnaryOp { expr, .. } | ast::Expr::Cast { expr, .. } => is_constant(expr),
        _ => false,
    }
}

fn compared_column(test: &ast::Expr) -> Option<&Ident> {
    let operands: Vec<&ast::Expr> = match test {
        ast::Expr::BinaryOp {
            left,
            op: Eq | Lt | LtEq | Gt | GtEq,
            right,
        } => vec![left, right],
        ast::Expr::Between {
            expr, low, high, ..
        } => vec![expr, low, high],
        ast::Expr::InList { expr, list, .. } => list.iter().chain([&**expr]).collect(),
        _ => return None,
    };
    let mut varying = operands.into_iter().filter(|operand| !is_constant(operand));
    match (varying.next(), varying.next()) {
        (Some(ast::Expr::Identifier(column)), None) => Some(column),
        _ => None,
    }
}

fn for_type(
    test: &ast::Expr,
    column: &Ident,
    dtype: DataType,
    catalog: &Catalog,
) -> Option<Vec<Expr>> {
    let mut planner = Planner::new(catalog, catalog.parameters());
    let resolved = planner.over_column(&column.value, &dtype, test).ok()?;
    let any_case = format!("^(?i:{})$", regex::escape(&column.value));
    let selector = Selector::Matches(any_case.into()) & dtype_col(&dtype).as_selector();
    // Statistics say nothing of a cast or a call.
    let is_plain = |test: &Expr| {
        let operands: Vec<&Expr> = match test {
            Expr::BinaryExpr { left, right, .. } => vec![left, right],
            Expr::Function { input, .. } => input.iter().collect(),
            _ => return false,
        };
        let is_leaf = |operand: &&Expr| matches!(operand, Expr::Column(_) | Expr::Literal(_));
        operands.iter().all(is_leaf) && names([test]).len() == 1
    };
    let selected = |test: Expr| {
        test.map_expr(|part| match part {
            Expr::Column(_) => selector.clone().as_expr(),
            other => other,
        })
    };
    let parts = Conjunct::split(&resolved.expr).into_iter();
    let plain = parts.map(|part| part.condition).filter(is_plain);
    Some(plain.map(selected).collect())
}
