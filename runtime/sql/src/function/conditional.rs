//! Choices, and the handling of NULL.

use polars::prelude::{Operator, coalesce, lit};

use super::prelude::*;
use crate::value::coerce;
use crate::value::compare::{boolean, case, compare, only_where};
use crate::value::lazy::{self, Steps};

pub const FUNCTIONS: &[Function] = &[
    Function {
        names: &["if"],
        about: "One value where the condition is true, and another elsewhere.",
        example: ("if(2 > 1, 'yes', 'no')", "yes"),
        definition: plan!(
            |condition: Arg<bool>, then: Arg<Any>, otherwise: Arg<Any>| {
                case(&[(condition.clone(), then.clone())], &otherwise)
            }
        ),
    },
    Function {
        names: &["coalesce"],
        about: "The first value that is not NULL.",
        example: ("coalesce(NULL, 7, 8)", "7"),
        definition: plan!(|values: Rest<Any, 1>| first_present(&values)),
    },
    Function {
        names: &["nvl", "ifnull"],
        about: "The value, or a default if it is NULL.",
        example: ("nvl(NULL, 'none')", "none"),
        definition: plan!(|value: Arg<Any>, default: Arg<Any>| {
            first_present(&[value.clone(), default.clone()])
        }),
    },
    Function {
        names: &["nvl2"],
        about: "One result if the value is present, and another if it is NULL.",
        example: ("nvl2(NULL, 'known', 'unknown')", "unknown"),
        definition: plan!(|value: Arg<Any>, then: Arg<Any>, otherwise: Arg<Any>| {
            case(
                &[(boolean(value.expr.clone().is_not_null()), then.clone())],
                &otherwise,
            )
        }),
    },
    Function {
        names: &["nullif"],
        about: "The value, or NULL if it equals the other.",
        example: ("nullif('n/a', 'n/a')", "NULL"),
        definition: plan!(|value: Arg<Any>, other: Arg<Any>| {
            let is_same = compare(&value, Operator::Eq, &other)?;
            Ok(only_where(is_same.expr.neq_missing(lit(true)), &value))
        }),
    },
    Function {
        names: &["nullifzero"],
        about: "The value, or NULL if it is 0.",
        example: ("nullifzero(0)", "NULL"),
        definition: plan!(|value: Arg<Any>| call("nullif", vec![value.clone(), Typed::int(0)])),
    },
    Function {
        names: &["zeroifnull"],
        about: "The value, or 0 if it is NULL.",
        example: ("zeroifnull(NULL)", "0"),
        definition: plan!(|value: Arg<Any>| first_present(&[value.clone(), Typed::int(0)])),
    },
    Function {
        names: &["nanvl"],
        about: "The value, or a default if it is NaN.",
        example: ("nanvl(sqrt(-1), 0)", "0.0"),
        definition: row!(|value: f64, default: Nullable<f64>| {
            if value.is_nan() {
                default.0
            } else {
                Some(value)
            }
        }),
    },
    Function {
        names: &["isnull"],
        about: "Whether the value is NULL.",
        example: ("isnull('')", "false"),
        definition: plan!(|value: Arg<Any>| Ok(boolean(value.expr.clone().is_null()))),
    },
    Function {
        names: &["isnotnull"],
        about: "Whether the value is not NULL.",
        example: ("isnotnull('')", "true"),
        definition: plan!(|value: Arg<Any>| Ok(boolean(value.expr.clone().is_not_null()))),
    },
    Function {
        names: &["isnan"],
        about: "Whether the value is NaN.",
        example: ("isnan(sqrt(-1))", "true"),
        definition: plan!(|value: Arg<f64>| {
            Ok(boolean(value.expr.clone().is_nan().fill_null(false)))
        }),
    },
    Function {
        names: &["equal_null"],
        about: "Whether two values are equal, where NULL equals NULL.",
        example: ("equal_null(NULL, NULL)", "true"),
        definition: plan!(|left: Arg<Any>, right: Arg<Any>| {
            compare(&left, Operator::EqValidity, &right)
        }),
    },
    Function {
        names: &["between"],
        about: "Whether the value lies in a range, ends included.",
        example: ("5 between 1 and 5", "true"),
        definition: plan!(|value: Arg<Any>, low: Arg<Any>, high: Arg<Any>| {
            let is_above = compare(&value, Operator::GtEq, &low)?;
            let is_below = compare(&value, Operator::LtEq, &high)?;
            Ok(boolean(is_above.expr.and(is_below.expr)))
        }),
    },
    Function {
        names: &["greatest"],
        about: "The greatest of the arguments that are not NULL.",
        example: ("greatest(4, NULL, 9)", "9"),
        definition: plan!(|values: Rest<Any, 2>| {
            let (values, ty) = widened(&values)?;
            rows!(&values, ty, |values: Vec<Nullable<&Datum>>| {
                values.iter().filter_map(|value| value.0).max()
            })
        }),
    },
    Function {
        names: &["least"],
        about: "The least of the arguments that are not NULL.",
        example: ("least(4, NULL, 9)", "4"),
        definition: plan!(|values: Rest<Any, 2>| {
            let (values, ty) = widened(&values)?;
            rows!(&values, ty, |values: Vec<Nullable<&Datum>>| {
                values.iter().filter_map(|value| value.0).min()
            })
        }),
    },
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
    if ty.dtype().is_nested() || values.iter().all(|value| value.constant.is_some()) {
        return rows!(&values, ty, |values: Vec<Nullable<&Datum>>| {
            values.iter().find_map(|value| value.0)
        });
    }
    let exprs: Vec<_> = values.into_iter().map(|value| value.expr).collect();
    Ok(Typed::new(coalesce(&exprs), ty))
}

/// Unlike `coalesce`, it does not turn numbers into text.
fn widened(values: &[Typed]) -> Result<(Vec<Typed>, Type)> {
    let ty = values.iter().try_fold(Type::Null, |so_far, value| {
        coerce::wider(&so_far, &value.ty)
    });
    let ty = ty.ok_or_else(|| {
        Error::new("The arguments have types that do not go together. Cast them to one.")
    })?;
    ty.check_orderable()?;
    let values = values.iter().map(|value| value.cast(&ty));
    Ok((values.collect::<Result<_>>()?, ty))
}
