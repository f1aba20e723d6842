//! How many rows a plan is expected to give. Values are taken to be evenly spread, and columns independent.

use polars::prelude::*;

use super::condition::{Conjunct, operands};
use super::join_order::{self, MAX_TABLES, Size};
use super::node::{Join, Plan, Step, output_name};
use super::statistics::Stored;

/// The share of rows that equal a constant, where the column's values are not known.
const EQUAL: f64 = 0.1;
/// The share that passes any other test.
const OTHER: f64 = 0.3;
/// How many rows a group has, where its keys' values are not known.
const GROUP_SIZE: f64 = 4.0;

impl Plan {
    pub(super) fn rows(&self) -> f64 {
        *self.estimate.get_or_init(|| rows(self).max(1.0))
    }

    /// The same step, where more is known of it than its inputs tell.
    pub(super) fn with_estimate(&self, rows: f64) -> Self {
        let plan = self.with_inputs(self.inputs.clone());
        plan.estimate.get_or_init(|| rows);
        plan
    }
}

#[recursive::recursive]
fn rows(plan: &Plan) -> f64 {
    let inputs = &plan.inputs;
    match &plan.step {
        Step::Table(table) => table.rows,
        Step::Shared(_, whole) => whole.rows(),
        Step::Filter(conjuncts) | Step::LateFilter(conjuncts) | Step::Broadcast(conjuncts) => {
            inputs[0].rows() * share(&inputs[0], conjuncts)
        }
        Step::InnerJoin(conjuncts) => inner_join(inputs, conjuncts),
        Step::Join(join) => outer_join(inputs, join),
        Step::Aggregate { keys, .. } => {
            let all = inputs[0].rows();
            let distinct = |key| Some(stored(&inputs[0], key)?.most_distinct());
            let combinations: Option<f64> = keys.iter().map(distinct).product();
            combinations.unwrap_or(all).min(all / GROUP_SIZE)
        }
        Step::Slice(_, length) => inputs[0].rows().min(f64::from(*length)),
        Step::Compute(_) | Step::Sort(..) | Step::Union | Step::Other(_) | Step::Lookup(_) => {
            inputs.iter().map(Plan::rows).sum()
        }
    }
}

fn inner_join(tables: &[Plan], conjuncts: &[Conjunct]) -> f64 {
    if tables.len() > MAX_TABLES {
        return tables.iter().map(Plan::rows).fold(1.0, f64::max);
    }
    let ties = join_order::ties(tables, conjuncts);
    let size = |(place, table): (usize, &Plan)| Size {
        tables: 1 << place,
        rows: table.rows(),
    };
    let mut parts: Vec<_> = tables.iter().enumerate().map(size).collect();
    while parts.len() > 1 {
        let (first, second, size) = join_order::cheapest(&parts, &ties);
        parts.remove(second);
        parts[first] = size;
    }
    parts[0].rows
        * if ties.len() < conjuncts.len() {
            OTHER
        } else {
            1.0
        }
}

fn outer_join(inputs: &[Plan], join: &Join) -> f64 {
    let [left, right] = [&inputs[0], &inputs[1]].map(Plan::rows);
    let matches = || {
        let side = |table: usize, key: &Expr| join_order::Side::new(table, &inputs[table], key);
        let tie = |[a, b]: &[Expr; 2]| join_order::Tie::new([side(0, a), side(1, b)], false);
        let ties: Vec<_> = join.keys.iter().map(tie).collect();
        let size = |tables, rows| Size { tables, rows };
        join_order::joined(size(1, left), size(2, right), &ties).unwrap_or(left * right)
    };
    match join.how {
        // These look up one row for each.
        JoinType::Left if join.keeps_order => left,
        JoinType::Left => matches().max(left),
        JoinType::Full => matches().max(left).max(right),
        JoinType::Semi => matches().min(left),
        JoinType::Anti => left / 2.0,
        _ => matches(),
    }
}

/// The stored column that `expr` is, but for its name and type.
#[recursive::recursive]
pub fn stored(plan: &Plan, expr: &Expr) -> Option<Stored> {
    let name = match expr {
        Expr::Alias(inner, _) | Expr::Cast { expr: inner, .. } => return stored(plan, inner),
        Expr::Column(name) => name,
        _ => return None,
    };
    match &plan.step {
        Step::Table(table) => Some(table.column(name)),
        Step::Shared(_, whole) => stored(whole, expr),
        Step::Lookup(lookup) if !plan.inputs[0].columns.contains(name) => {
            stored(&lookup.table, expr)
        }
        Step::Compute(computed) => {
            let value = computed.iter().find(|each| output_name(each) == Some(name));
            stored(&plan.inputs[0], value.unwrap_or(expr))
        }
        _ => {
            let mut inputs = plan.inputs.iter();
            stored(inputs.find(|input| input.columns.contains(name))?, expr)
        }
    }
}

pub fn share(plan: &Plan, conjuncts: &[Conjunct]) -> f64 {
    let known: f64 = conjuncts.iter().filter_map(|each| each.share).product();
    let others = conjuncts.iter().filter(|each| each.share.is_none());
    let others = others.flat_map(|each| operands(&each.condition, Operator::And));
    known * share_of_all(plan, others.collect())
}

fn constant(expr: &Expr) -> Option<f64> {
    match expr {
        Expr::Literal(LiteralValue::Scalar(value)) => value.value().extract(),
        _ => None,
    }
}

/// The share of the rows of `plan` that pass a condition.
fn selectivity(plan: &Plan, condition: &Expr) -> f64 {
    share_of_all(plan, operands(condition, Operator::And))
}

fn share_of_all(plan: &Plan, tests: Vec<&Expr>) -> f64 {
    // The bounds on one column make one range, which is far narrower than their shares multiplied.
    let mut ranges: Vec<(&Expr, f64, f64)> = Vec::new();
    let mut share = 1.0;
    for part in tests {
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
fn bound<'e>(plan: &Plan, test: &'e Expr) -> Option<(&'e Expr, f64, f64)> {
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
fn test_selectivity(plan: &Plan, test: &Expr) -> f64 {
    match test {
        Expr::BinaryExpr {
            left,
            op: Operator::Eq,
            right,
        } if let (Expr::Literal(a), Expr::Literal(b)) = (&**left, &**right) => f64::from(a == b),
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
