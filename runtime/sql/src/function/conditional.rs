//! Choices, NULL handling, and the casts that are spelt as functions.

use polars::prelude::*;

use super::{Function, call, plan};
use crate::error::{Error, Result};
use crate::value::compare::{boolean, case, compare, only_where};
use crate::value::lazy::{self, Steps};
use crate::value::{Datum, Type, Typed, coerce, rowwise};

pub const FUNCTIONS: &[Function] = &[
    plan("if", "boolean, any, any", |a| {
        case(&[(a[0].clone(), a[1].clone())], &a[2])
    }),
    plan("coalesce", "any, any...", first_present),
    plan("nvl ifnull", "any, any", first_present),
    plan("nvl2", "any, any, any", |a| {
        case(
            &[(boolean(a[0].expr.clone().is_not_null()), a[1].clone())],
            &a[2],
        )
    }),
    plan("nullif", "any, any", |a| {
        Ok(only_where(
            compare(&a[0], Operator::Eq, &a[1])?
                .expr
                .neq_missing(lit(true)),
            &a[0],
        ))
    }),
    plan("nullifzero", "any", |a| {
        call("nullif", vec![a[0].clone(), Typed::int(0)])
    }),
    plan("zeroifnull", "any", |a| {
        first_present(&[a[0].clone(), Typed::int(0)])
    }),
    plan("nanvl", "double, double", |a| {
        rowwise(a, Type::Double, |row| {
            row[usize::from(row[0].float().is_nan())].clone()
        })
    }),
    plan("isnull", "any", |a| {
        Ok(boolean(a[0].expr.clone().is_null()))
    }),
    plan("isnotnull", "any", |a| {
        Ok(boolean(a[0].expr.clone().is_not_null()))
    }),
    plan("isnan", "double", |a| {
        Ok(boolean(a[0].expr.clone().is_nan().fill_null(false)))
    }),
    plan("equal_null", "any, any", |a| {
        compare(&a[0], Operator::EqValidity, &a[1])
    }),
    plan("between", "any, any, any", |a| {
        Ok(boolean(
            compare(&a[0], Operator::GtEq, &a[1])?
                .expr
                .and(compare(&a[0], Operator::LtEq, &a[2])?.expr),
        ))
    }),
    plan("greatest", "any, any, any...", |a| {
        extreme(a, |row| row.iter().max().into())
    }),
    plan("least", "any, any, any...", |a| {
        extreme(a, |row| row.iter().filter_map(Datum::present).min().into())
    }),
    plan("typeof", "any", |a| Ok(Typed::text(&a[0].ty.to_string()))),
    plan("current_database current_schema", "", |_| {
        Ok(DATABASE.with_borrow(|name| Typed::text(name)))
    }),
    plan("current_catalog", "", |_| Ok(Typed::text("spark_catalog"))),
    plan("boolean", "any", |a| a[0].cast(&Type::Boolean)),
    plan("tinyint", "any", |a| a[0].cast(&Type::Byte)),
    plan("smallint", "any", |a| a[0].cast(&Type::Short)),
    plan("int", "any", |a| a[0].cast(&Type::Int)),
    plan("bigint", "any", |a| a[0].cast(&Type::Long)),
    plan("float", "any", |a| a[0].cast(&Type::Float)),
    plan("double", "any", |a| a[0].cast(&Type::Double)),
    plan("decimal", "any", |a| a[0].cast(&Type::Decimal(10, 0))),
    plan("string", "any", |a| a[0].cast(&Type::String)),
    plan("binary", "any", |a| a[0].cast(&Type::Binary)),
    plan("date", "any", |a| a[0].cast(&Type::Date)),
    plan("timestamp", "any", |a| a[0].cast(&Type::Timestamp)),
];

fn first_present(values: &[Typed]) -> Result<Typed> {
    if values[1..].iter().any(|value| lazy::is_needed(&value.expr)) {
        let mut steps = Steps::default();
        let mut columns = Vec::new();
        let mut is_missing = lit(true);
        for value in values {
            let column = steps.add(is_missing.clone(), value);
            is_missing = is_missing.and(column.expr.clone().is_null());
            columns.push(column);
        }
        return Ok(steps.finish(first_present(&columns)?));
    }
    let (values, ty) = coerce::unify(values)?;
    if ty.is_nested() || values.iter().all(|value| value.constant.is_some()) {
        return rowwise(&values, ty, |row| {
            row.iter().find_map(Datum::present).into()
        });
    }
    Ok(Typed::new(
        coalesce(
            &values
                .into_iter()
                .map(|value| value.expr)
                .collect::<Vec<_>>(),
        ),
        ty,
    ))
}

/// Unlike `coalesce`, it does not turn numbers into text.
fn extreme(values: &[Typed], choose: fn(&[Datum]) -> Datum) -> Result<Typed> {
    let ty = values.iter().try_fold(Type::Null, |so_far, value| {
        coerce::wider(&so_far, &value.ty)
    });
    let ty = ty.ok_or_else(|| {
        Error::new("The arguments have types that do not go together. Cast them to one.")
    })?;
    rowwise(
        &values
            .iter()
            .map(|value| value.cast(&ty))
            .collect::<Result<Vec<_>>>()?,
        ty,
        choose,
    )
}

thread_local! {
    /// Functions see no catalog, so the planner leaves the name here for the statement that it is planning.
    static DATABASE: std::cell::RefCell<String> = const { std::cell::RefCell::new(String::new()) };
}

pub fn set_database(name: &str) {
    DATABASE.set(name.into());
}
