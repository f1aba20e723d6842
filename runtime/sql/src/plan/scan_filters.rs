//! Arranges the conditions on a Parquet file.
//!
//! polars tests a column's dictionary rather than its rows, but only if each condition of the scan reads one column, and none
//! a float or a decimal. So the others wait until after the scan, where those that remain leave few rows.

use polars::prelude::*;

use super::condition::Conjunct;
use super::estimate;
use super::node::{Plan, Step, names};
use crate::value::numbers;

const MAX_SHARE: f64 = 0.35;

/// `None` unless `plan` is filters over such a file.
pub fn arranged(plan: &Plan) -> PolarsResult<Option<Plan>> {
    let mut table = plan;
    let mut conjuncts = Vec::new();
    while let Step::Filter(own) = &table.step {
        conjuncts.extend(own.iter().cloned());
        table = &table.inputs[0];
    }
    let Step::Table(source) = &table.step else {
        return Ok(None);
    };
    if !source.is_parquet() {
        return Ok(None);
    }
    let schema = source.frame.clone().collect_schema()?;
    let is_simple = |conjunct: &Conjunct| {
        let columns = names([&conjunct.condition]);
        let mut types = columns.iter().filter_map(|name| schema.get(name));
        columns.len() <= 1
            && types.all(|dtype| !dtype.is_float() && !dtype.is_decimal() && !dtype.is_nested())
    };
    let may_skip = |conjunct: &Conjunct| {
        let columns = names([&conjunct.condition]);
        columns.len() == 1 && source.column(&columns[0]).may_skip
    };
    let (simple, others): (Vec<_>, Vec<_>) = conjuncts.into_iter().partition(is_simple);
    if others.is_empty() {
        return Ok(None);
    }
    let quicker = |conjuncts: Vec<Conjunct>| {
        let quicker = |conjunct: Conjunct| {
            let own = comparison(&conjunct.condition, &schema).filter(|_| !may_skip(&conjunct));
            own.map_or(conjunct, Conjunct::from)
        };
        conjuncts.into_iter().map(quicker).collect::<Vec<_>>()
    };
    let filtered = if estimate::share(table, &simple) <= MAX_SHARE && !others.iter().any(may_skip) {
        let scanned = table.clone().passing(simple);
        table.replaced(Step::LateFilter(quicker(others)), vec![scanned])
    } else {
        table.clone().passing(quicker([simple, others].concat()))
    };
    Ok(Some(
        filtered
            .keep((*plan.columns).clone())
            .with_estimate(plan.rows()),
    ))
}

/// A comparison of numbers with a constant, in a loop that the compiler vectorises. polars' own is not, on stable Rust.
fn comparison(condition: &Expr, schema: &Schema) -> Option<Expr> {
    let Expr::BinaryExpr { left, op, right } = condition else {
        return None;
    };
    let (Expr::Column(name), Expr::Literal(LiteralValue::Scalar(constant))) = (&**left, &**right)
    else {
        return None;
    };
    if schema.get(name) != Some(constant.dtype()) {
        return None;
    }
    let column = (**left).clone();
    match *constant.value() {
        AnyValue::Int32(constant) | AnyValue::Date(constant) => {
            compared::<Int32Type>(column, *op, constant)
        }
        AnyValue::Int64(constant) => compared::<Int64Type>(column, *op, constant),
        AnyValue::Decimal(constant, ..) => compared::<Int128Type>(column, *op, constant),
        AnyValue::Float64(constant) if !constant.is_nan() => {
            compared::<Float64Type>(column, *op, constant)
        }
        _ => None,
    }
}

fn compared<T: PolarsNumericType>(
    column: Expr,
    operator: Operator,
    constant: T::Native,
) -> Option<Expr> {
    use Operator::*;
    if !matches!(operator, Lt | LtEq | Gt | GtEq) {
        return None;
    }
    // NaN is greater than every number, so `>` is the opposite of `<=`.
    let test = move |values: Column| {
        let passed = match operator {
            Lt | GtEq => numbers::test::<T>(&values, |value| value < constant)?,
            _ => numbers::test::<T>(&values, |value| value <= constant)?,
        };
        let passed = if matches!(operator, Gt | GtEq) {
            !passed
        } else {
            passed
        };
        Ok(passed.with_name(values.name().clone()).into_column())
    };
    Some(column.map(test, |_, field| {
        Ok(Field::new(field.name.clone(), DataType::Boolean))
    }))
}
