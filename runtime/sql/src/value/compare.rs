//! Comparisons, three-valued logic and `CASE`.

use std::cmp::Ordering;

use polars::prelude::*;

use super::lazy::{self, Steps};
use super::{Datum, Type, Typed, coerce, column, repeats, rowwise, strict};
use crate::error::{Result, bail};

/// polars' time and memory grow as the square of a `CASE`'s depth, so a longer one is computed in runs.
const MAX_NESTED_BRANCHES: usize = 32;

pub fn boolean(expr: Expr) -> Typed {
    Typed::new(expr, Type::Boolean)
}

pub fn condition(value: &Typed) -> Result<Expr> {
    if !matches!(value.ty, Type::Boolean | Type::Null) {
        bail!("A condition must be a boolean, but this is {}.", value.ty);
    }
    Ok(value.expr.clone())
}

/// Casts the two sides of `=` to one type. Unlike `<`, it compares a boolean with a number.
pub fn equatable(left: &Typed, right: &Typed) -> Result<(Typed, Typed)> {
    match (&left.ty, &right.ty) {
        (Type::Boolean, number) | (number, Type::Boolean) if number.is_numeric() => {
            Ok((left.cast(number)?, right.cast(number)?))
        }
        _ => coerce::comparable(left, right),
    }
}

pub fn compare(left: &Typed, operator: Operator, right: &Typed) -> Result<Typed> {
    let is_equality = matches!(operator, Operator::Eq | Operator::EqValidity);
    let (left, right) = if is_equality {
        equatable(left, right)
    } else {
        coerce::comparable(left, right)
    }?;
    if !left.ty.is_nested() && (left.constant.is_none() || right.constant.is_none()) {
        let (left, right) = as_stored(&left, &right).unwrap_or((left.expr, right.expr));
        return Ok(boolean(binary_expr(left, operator, right)));
    }
    let holds = match operator {
        Operator::EqValidity => {
            return rowwise(&[left, right], Type::Boolean, |row| {
                (row[0] == row[1]).into()
            });
        }
        Operator::Lt => Ordering::is_lt,
        Operator::LtEq => Ordering::is_le,
        Operator::Gt => Ordering::is_gt,
        Operator::GtEq => Ordering::is_ge,
        _ => Ordering::is_eq,
    };
    strict(&[left, right], Type::Boolean, move |row| {
        holds(row[0].cmp(&row[1])).into()
    })
}

/// Compares a column of zoned microseconds with a constant as it is stored, so that row groups can be skipped.
fn as_stored(column: &Typed, constant: &Typed) -> Option<(Expr, Expr)> {
    let (stored, DataType::Datetime(TimeUnit::Microseconds, zone)) = column.stored.as_deref()?
    else {
        return None;
    };
    let micros = constant.constant.as_ref()?.present()?.int();
    Some((
        stored.clone(),
        lit(Scalar::new_datetime(
            micros,
            TimeUnit::Microseconds,
            zone.clone(),
        )),
    ))
}

/// Joins conditions as a balanced tree, so that a long list does not nest deeply.
pub fn combine(conditions: &[Expr], operator: Operator) -> Expr {
    match conditions {
        [] => lit(operator == Operator::And),
        [only] => only.clone(),
        _ => {
            let (left, right) = conditions.split_at(conditions.len() / 2);
            binary_expr(combine(left, operator), operator, combine(right, operator))
        }
    }
}

/// `values[0] IN (values[1..])`.
pub fn is_in(values: &[Typed]) -> Result<Typed> {
    if values.len() == 1 {
        return Typed::literal(false, Type::Boolean);
    }
    let (values, ty) = coerce::unify(values)?;
    let (sought, list) = (&values[0], &values[1..]);
    let constants: Option<Vec<Datum>> = list.iter().map(|item| item.constant.clone()).collect();
    let Some(constants) = constants.filter(|_| !ty.is_nested() && sought.constant.is_none()) else {
        let tests = list
            .iter()
            .map(|item| Ok(compare(sought, Operator::Eq, item)?.expr));
        return Ok(boolean(combine(
            &tests.collect::<Result<Vec<_>>>()?,
            Operator::Or,
        )));
    };
    let (nulls, present): (Vec<_>, Vec<_>) = constants.into_iter().partition(Datum::is_null);
    let found = sought
        .expr
        .clone()
        .is_in(lit(Scalar::new_list(column::write(present, &ty)?)), false);
    Ok(boolean(if nulls.is_empty() {
        found
    } else {
        found.or(Typed::null(Type::Boolean).expr)
    }))
}

/// `AND` or `OR`.
pub fn logic(left: &Typed, operator: Operator, right: &Typed) -> Result<Typed> {
    let left = boolean(condition(left)?);
    let right = boolean(condition(right)?);
    if !lazy::is_needed(&right.expr) {
        return Ok(boolean(binary_expr(left.expr, operator, right.expr)));
    }
    let mut steps = Steps::default();
    let left = steps.add(lit(true), &left).expr;
    let is_undecided = left.clone().neq_missing(lit(operator == Operator::Or));
    let right = steps.add(is_undecided, &right).expr;
    Ok(steps.finish(boolean(binary_expr(left, operator, right))))
}

pub fn case(branches: &[(Typed, Typed)], otherwise: &Typed) -> Result<Typed> {
    let mut parts = branches.iter().flat_map(|(test, result)| [test, result]);
    if !parts.any(|part| lazy::is_needed(&part.expr)) && !lazy::is_needed(&otherwise.expr) {
        return eager_case(branches, otherwise);
    }
    let mut steps = Steps::default();
    let mut columns = Vec::new();
    let mut is_undecided = lit(true);
    for (test, result) in branches {
        let test = steps.add(is_undecided.clone(), &boolean(condition(test)?));
        let holds = test.expr.clone().eq_missing(lit(true));
        columns.push((test, steps.add(holds.clone(), result)));
        is_undecided = is_undecided.and(holds.not());
    }
    let otherwise = steps.add(is_undecided, otherwise);
    Ok(steps.finish(eager_case(&columns, &otherwise)?))
}

fn eager_case(branches: &[(Typed, Typed)], otherwise: &Typed) -> Result<Typed> {
    let ty = coerce::common(
        branches
            .iter()
            .map(|(_, result)| &result.ty)
            .chain([&otherwise.ty]),
    )?;
    let nested = |branches: &[(Typed, Typed)], otherwise: Expr| {
        branches
            .iter()
            .try_rfold(otherwise, |rest, (test, result)| {
                Ok(when(condition(test)?)
                    .then(result.cast(&ty)?.expr)
                    .otherwise(rest))
            })
    };
    let otherwise = otherwise.cast(&ty)?.expr;
    if branches.len() <= MAX_NESTED_BRANCHES {
        return Ok(Typed::new(nested(branches, otherwise)?, ty));
    }
    let later = branches.rchunks(MAX_NESTED_BRANCHES);
    let later = later.map(|run| nested(run, repeats::previous(ty.clone()).expr));
    let steps = std::iter::once(Ok(otherwise)).chain(later);
    Ok(repeats::in_turn(
        Vec::new(),
        steps.collect::<Result<_>>()?,
        ty,
    ))
}

/// `value` where `keep` holds, and NULL elsewhere.
pub fn only_where(keep: Expr, value: &Typed) -> Typed {
    if lazy::is_needed(&value.expr) {
        let mut steps = Steps::default();
        let column = steps.add(keep, value);
        return steps.finish(column);
    }
    Typed::new(
        when(keep)
            .then(value.expr.clone())
            .otherwise(Typed::null(value.ty.clone()).expr),
        value.ty.clone(),
    )
}
