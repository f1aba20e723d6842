//! How many rows a plan is expected to give. Values are taken to be evenly spread, and columns independent.

use polars::prelude::*;

use super::operands;
use super::statistics::{self, Stored};

/// The share of rows that equal a constant, where the column's values are not known.
const EQUAL: f64 = 0.1;
/// The share that passes any other test.
const OTHER: f64 = 0.3;
/// How many rows a group has, where its keys' values are not known.
const GROUP_SIZE: f64 = 10.0;

pub fn inputs(plan: &DslPlan) -> Vec<&DslPlan> {
    use DslPlan::*;
    match plan {
        IR { dsl: input, .. }
        | Cache { input, .. }
        | Distinct { input, .. }
        | Filter { input, .. }
        | GroupBy { input, .. }
        | HStack { input, .. }
        | MapFunction { input, .. }
        | Select { input, .. }
        | Slice { input, .. }
        | Sort { input, .. } => vec![input],
        Join {
            input_left,
            input_right,
            ..
        } => vec![input_left, input_right],
        Union { inputs, .. } => inputs.iter().collect(),
        _ => Vec::new(),
    }
}

#[recursive::recursive]
pub fn rows(plan: &DslPlan) -> f64 {
    let sizes: Vec<_> = inputs(plan).into_iter().map(rows).collect();
    step_rows(plan, &sizes)
}

/// The rows of one step, given those of its [`inputs`].
pub fn step_rows(plan: &DslPlan, sizes: &[f64]) -> f64 {
    let is_summary = |exprs: &[Expr]| {
        exprs
            .iter()
            .flatten()
            .any(|part| matches!(part, Expr::Agg(_) | Expr::Len))
    };
    let estimate = match (plan, sizes) {
        (_, []) => statistics::rows(plan),
        (DslPlan::Filter { input, predicate }, [all]) => all * selectivity(input, predicate),
        (DslPlan::Select { expr, .. }, _) if is_summary(expr) => 1.0,
        (DslPlan::Slice { len, .. }, [all]) => all.min(f64::from(*len)),
        (DslPlan::Distinct { .. }, [all]) => all / 2.0,
        (DslPlan::GroupBy { input, keys, .. }, [all]) => {
            let combinations: Option<f64> = keys
                .iter()
                .map(|key| stored(input, key)?.distinct())
                .product();
            combinations.map_or(all / GROUP_SIZE, |combinations| combinations.min(*all))
        }
        (
            DslPlan::Join {
                input_left,
                input_right,
                left_on,
                right_on,
                options,
                ..
            },
            &[left, right],
        ) => {
            let pairs = left_on.iter().zip(right_on);
            let keys: Vec<_> = pairs
                .map(|(a, b)| Key::new((input_left, a), (input_right, b)))
                .collect();
            let matches = joined(left, right, &keys);
            match options.args.how {
                JoinType::Left => matches.max(left),
                JoinType::Right => matches.max(right),
                JoinType::Full => matches.max(left).max(right),
                JoinType::Semi => matches.min(left),
                JoinType::Anti => left / 2.0,
                _ => matches,
            }
        }
        _ => sizes.iter().sum(),
    };
    estimate.max(1.0)
}

/// The stored column that `expr` is, but for its name and type.
#[recursive::recursive]
fn stored(plan: &DslPlan, expr: &Expr) -> Option<Stored> {
    let name = match expr {
        Expr::Alias(inner, _) | Expr::Cast { expr: inner, .. } => return stored(plan, inner),
        Expr::Column(name) => name,
        _ => return None,
    };
    let is_named =
        |expr: &&Expr| matches!(expr, Expr::Alias(_, own) | Expr::Column(own) if own == name);
    match plan {
        DslPlan::Select {
            input, expr: exprs, ..
        } if !exprs.iter().any(|expr| matches!(expr, Expr::Selector(_))) => {
            stored(input, exprs.iter().find(is_named)?)
        }
        DslPlan::GroupBy { input, keys, .. } => stored(input, keys.iter().find(is_named)?),
        DslPlan::HStack { input, exprs, .. } => {
            stored(input, exprs.iter().find(is_named).unwrap_or(expr))
        }
        DslPlan::Scan { .. } | DslPlan::DataFrameScan { .. } => statistics::column(plan, name),
        _ => inputs(plan)
            .into_iter()
            .find_map(|input| stored(input, expr)),
    }
}

/// A pair of columns that a join equates.
#[derive(Clone, Copy)]
pub struct Key {
    /// The distinct values of the side that has more, or infinity if that is not known.
    distinct: f64,
    /// The rows of the smaller table, in which the key is most likely unique.
    smaller_table: f64,
}

impl Key {
    pub fn new(left: (&DslPlan, &Expr), right: (&DslPlan, &Expr)) -> Self {
        let [a, b] = [left, right].map(|(plan, expr)| stored(plan, expr));
        let table = |side: Option<Stored>| side.map_or(f64::INFINITY, |side| side.rows);
        let distinct = a
            .and_then(Stored::distinct)
            .zip(b.and_then(Stored::distinct));
        Self {
            distinct: distinct.map_or(f64::INFINITY, |(a, b)| a.max(b)),
            smaller_table: table(a).min(table(b)),
        }
    }
}

/// The rows of an inner join.
pub fn joined(left: f64, right: f64, keys: &[Key]) -> f64 {
    let distinct = |key: &Key| {
        let guesses = [key.distinct, key.smaller_table, left.min(right)];
        guesses
            .into_iter()
            .find(|guess| guess.is_finite())
            .unwrap_or(1.0)
            .max(1.0)
    };
    // Several keys together have no more combinations than a table has rows.
    let most = keys
        .iter()
        .map(|key| distinct(key).max(key.smaller_table))
        .fold(1.0, f64::max);
    let combinations = keys.iter().map(distinct).product::<f64>().min(most);
    (left * right / combinations).max(1.0)
}

fn constant(expr: &Expr) -> Option<f64> {
    match expr {
        Expr::Literal(LiteralValue::Scalar(value)) => value.value().extract(),
        _ => None,
    }
}

/// The share of the rows of `plan` that pass a condition.
fn selectivity(plan: &DslPlan, condition: &Expr) -> f64 {
    // The bounds on one column make one range, which is far narrower than their shares multiplied.
    let mut ranges: Vec<(&Expr, f64, f64)> = Vec::new();
    let mut share = 1.0;
    for part in operands(condition, Operator::And) {
        let Some((column, from, to)) = bound(plan, part) else {
            share *= test_selectivity(plan, part);
            continue;
        };
        match ranges.iter_mut().find(|(known, ..)| *known == column) {
            Some(range) => *range = (column, range.1.max(from), range.2.min(to)),
            None => ranges.push((column, from, to)),
        }
    }
    share
        * ranges
            .iter()
            .map(|(_, from, to)| (to - from).max(0.0))
            .product::<f64>()
}

/// For a column that is compared with a constant: the part of its range that passes, on a scale from 0 to 1.
fn bound<'e>(plan: &DslPlan, test: &'e Expr) -> Option<(&'e Expr, f64, f64)> {
    let Expr::BinaryExpr { left, op, right } = test else {
        return None;
    };
    let (column, op, value) = match constant(right) {
        Some(value) => (left, *op, value),
        None => (right, op.swap_operands()?, constant(left)?),
    };
    let (least, greatest) = stored(plan, column)?.range?;
    let place = |value: f64| ((value - least) / (greatest - least + 1.0)).clamp(0.0, 1.0);
    let (from, to) = match op {
        Operator::Eq | Operator::EqValidity => (place(value), place(value + 1.0)),
        Operator::Lt => (0.0, place(value)),
        Operator::LtEq => (0.0, place(value + 1.0)),
        Operator::Gt => (place(value + 1.0), 1.0),
        Operator::GtEq => (place(value), 1.0),
        _ => return None,
    };
    Some((column, from, to))
}

#[recursive::recursive]
fn test_selectivity(plan: &DslPlan, test: &Expr) -> f64 {
    match test {
        Expr::BinaryExpr {
            op: Operator::Or, ..
        } => {
            let failing = operands(test, Operator::Or)
                .into_iter()
                .map(|branch| 1.0 - selectivity(plan, branch));
            1.0 - failing.product::<f64>()
        }
        Expr::BinaryExpr {
            op: Operator::Eq | Operator::EqValidity,
            ..
        } => EQUAL,
        Expr::Function {
            input,
            function: FunctionExpr::Boolean(function),
        } => match (function, &input[..]) {
            (BooleanFunction::Not, [inner]) => 1.0 - selectivity(plan, inner),
            (BooleanFunction::IsNull, _) => EQUAL,
            (BooleanFunction::IsNotNull, _) => 1.0 - EQUAL,
            (BooleanFunction::IsIn { .. }, [column, Expr::Literal(LiteralValue::Scalar(list))])
                if let AnyValue::List(items) = list.value() =>
            {
                let count = items.len() as f64;
                match stored(plan, column).and_then(Stored::distinct) {
                    Some(distinct) => (count / distinct).min(1.0),
                    None => (count * EQUAL).min(0.5),
                }
            }
            _ => OTHER,
        },
        _ => OTHER,
    }
}
