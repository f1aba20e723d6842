//! Mathematical and bitwise functions.

use std::f64::consts::{E, LN_2, PI};

use ethnum::I256;
use polars::prelude::*;

use super::{Function, plan, row};
use crate::error::{Result, bail};
use crate::value::arithmetic::{Arithmetic, negate, pairwise};
use crate::value::decimal::{self, Rounding};
use crate::value::{Datum, Type, Typed, coerce, columnwise, strict};

pub const FUNCTIONS: &[Function] = &[
    plan("abs", "number or interval", |a| match a[0].ty {
        Type::Float | Type::Double => Ok(Typed::new(a[0].expr.clone().abs(), a[0].ty.clone())),
        Type::Decimal(..) => strict(a, a[0].ty.clone(), |row| {
            Datum::Decimal(row[0].unscaled().abs())
        }),
        _ => strict(a, a[0].ty.clone(), |row| row[0].int().wrapping_abs().into()),
    }),
    plan("positive", "number or interval", |a| Ok(a[0].clone())),
    plan("negative", "number or interval", |a| negate(&a[0])),
    plan("signum sign", "number or interval", |a| match a[0].ty {
        Type::Interval(..) => strict(a, Type::Double, |row| (row[0].int().signum() as f64).into()),
        _ => unary(&[a[0].cast(&Type::Double)?], |x| {
            Some(if x == 0.0 { x } else { x.signum() })
        }),
    }),
    plan("mod", "number, number", |a| {
        Arithmetic::Remainder.apply(&a[0], &a[1])
    }),
    plan("pmod", "number, number", |a| {
        Arithmetic::PositiveRemainder.apply(&a[0], &a[1])
    }),
    plan("div", "any, any", |a| {
        Arithmetic::Quotient.apply(&a[0], &a[1])
    }),
    plan("try_mod", "number, number", |a| {
        Arithmetic::Remainder.apply(&a[0], &a[1])
    }),
    plan("try_divide", "any, any", |a| {
        Arithmetic::Divide.apply(&a[0], &a[1])
    }),
    plan("try_add", "any, any", |a| {
        checked(a, Arithmetic::Add, i64::checked_add)
    }),
    plan("try_subtract", "any, any", |a| {
        checked(a, Arithmetic::Subtract, i64::checked_sub)
    }),
    plan("try_multiply", "any, any", |a| {
        checked(a, Arithmetic::Multiply, i64::checked_mul)
    }),
    plan("round", "number, int=0", |a| {
        round(&a[0], &a[1], Rounding::HalfUp)
    }),
    plan("bround", "number, int=0", |a| {
        round(&a[0], &a[1], Rounding::HalfEven)
    }),
    plan("floor", "number, int?", |a| to_whole(a, Rounding::Floor)),
    plan("ceil ceiling", "number, int?", |a| {
        to_whole(a, Rounding::Ceiling)
    }),
    plan("rint", "double", |a| {
        unary(a, |x| Some(x.round_ties_even()))
    }),
    plan("sqrt", "double", |a| unary(a, |x| Some(x.sqrt()))),
    plan("cbrt", "double", |a| unary(a, |x| Some(x.cbrt()))),
    plan("exp", "double", |a| unary(a, |x| Some(x.exp()))),
    plan("expm1", "double", |a| unary(a, |x| Some(x.exp_m1()))),
    plan("ln", "double", |a| unary(a, ln)),
    plan("log", "double, double?", |a| {
        if a.len() == 1 {
            unary(a, ln)
        } else {
            binary(a, |base, x| Some(ln(x)? / ln(base)?))
        }
    }),
    plan("log10", "double", |a| {
        unary(a, |x| ln(x).map(|_| x.log10()))
    }),
    plan("log2", "double", |a| unary(a, |x| Some(ln(x)? / LN_2))),
    plan("log1p", "double", |a| {
        unary(a, |x| (x > -1.0 || x.is_nan()).then(|| x.ln_1p()))
    }),
    // C gives 1 for any power of 1, and Java does not.
    plan("power pow", "double, double", |a| {
        binary(a, |x, y| {
            Some(if x.abs() == 1.0 && !y.is_finite() {
                f64::NAN
            } else {
                x.powf(y)
            })
        })
    }),
    plan("hypot", "double, double", |a| {
        binary(a, |x, y| Some(x.hypot(y)))
    }),
    plan("sin", "double", |a| unary(a, |x| Some(x.sin()))),
    plan("cos", "double", |a| unary(a, |x| Some(x.cos()))),
    plan("tan", "double", |a| unary(a, |x| Some(x.tan()))),
    plan("cot", "double", |a| unary(a, |x| Some(x.tan().recip()))),
    plan("sec", "double", |a| unary(a, |x| Some(x.cos().recip()))),
    plan("csc", "double", |a| unary(a, |x| Some(x.sin().recip()))),
    plan("asin", "double", |a| unary(a, |x| Some(x.asin()))),
    plan("acos", "double", |a| unary(a, |x| Some(x.acos()))),
    plan("atan", "double", |a| unary(a, |x| Some(x.atan()))),
    plan("atan2", "double, double", |a| {
        binary(a, |y, x| Some((y + 0.0).atan2(x + 0.0)))
    }),
    plan("sinh", "double", |a| unary(a, |x| Some(x.sinh()))),
    plan("cosh", "double", |a| unary(a, |x| Some(x.cosh()))),
    plan("tanh", "double", |a| unary(a, |x| Some(x.tanh()))),
    plan("asinh", "double", |a| unary(a, |x| Some(x.asinh()))),
    plan("acosh", "double", |a| unary(a, |x| Some(x.acosh()))),
    plan("atanh", "double", |a| unary(a, |x| Some(x.atanh()))),
    plan("degrees", "double", |a| unary(a, |x| Some(x.to_degrees()))),
    plan("radians", "double", |a| unary(a, |x| Some(x.to_radians()))),
    plan("pi", "", |_| Typed::literal(PI, Type::Double)),
    plan("e", "", |_| Typed::literal(E, Type::Double)),
    row("factorial", "int", "bigint", |a| {
        (0..=20)
            .contains(&a[0].int())
            .then(|| (1..=a[0].int()).product::<i64>())
            .into()
    }),
    row(
        "width_bucket",
        "double, double, double, bigint",
        "bigint",
        |a| bucket(a[0].float(), a[1].float(), a[2].float(), a[3].int()).into(),
    ),
    row("bin", "bigint", "string", |a| {
        format!("{:b}", a[0].int()).into()
    }),
    row("conv", "string, int, int", "string", |a| {
        convert_base(a[0].text().trim(), a[1].int(), a[2].int()).into()
    }),
    plan("&", "integer, integer", |a| bitwise(a, |x, y| x & y)),
    plan("|", "integer, integer", |a| bitwise(a, |x, y| x | y)),
    plan("^", "integer, integer", |a| bitwise(a, |x, y| x ^ y)),
    plan("~", "integer", |a| {
        strict(a, a[0].ty.clone(), |row| (!row[0].int()).into())
    }),
    plan("shiftleft <<", "number, int", |a| {
        shift(a, |x, by, _| x << by)
    }),
    plan("shiftright >>", "number, int", |a| {
        shift(a, |x, by, _| x >> by)
    }),
    plan("shiftrightunsigned >>>", "number, int", |a| {
        shift(a, |x, by, bits| {
            ((x as u64 & u64::MAX >> (64 - bits)) >> by) as i64
        })
    }),
    row("bit_count", "bigint", "int", |a| {
        a[0].int().count_ones().into()
    }),
    row("bit_get getbit", "integer, int", "tinyint", |a| {
        match a[1].int() {
            place @ 0..64 => (a[0].int() >> place & 1).into(),
            place => Datum::fault(format!("There is no bit {place}.")),
        }
    }),
];

fn ln(x: f64) -> Option<f64> {
    (x > 0.0 || x.is_nan()).then(|| x.ln())
}

fn unary(argument: &[Typed], function: fn(f64) -> Option<f64>) -> Result<Typed> {
    columnwise(argument, Type::Double, move |columns| {
        Ok(columns[0].f64()?.iter().map(|x| function(x?)).collect())
    })
}

fn binary(arguments: &[Typed], function: fn(f64, f64) -> Option<f64>) -> Result<Typed> {
    columnwise(arguments, Type::Double, move |columns| {
        pairwise::<Float64Type>(columns, function)
    })
}

/// NULL where an integer would overflow.
fn checked(
    arguments: &[Typed],
    operation: Arithmetic,
    on_integers: fn(i64, i64) -> Option<i64>,
) -> Result<Typed> {
    let wrapping = operation.apply(&arguments[0], &arguments[1])?;
    if !wrapping.ty.is_integer() {
        return Ok(wrapping);
    }
    let ty = wrapping.ty.clone();
    strict(arguments, wrapping.ty, move |row| {
        on_integers(row[0].int(), row[1].int())
            .filter(|result| ty.wrap(*result) == *result)
            .into()
    })
}

fn bitwise(arguments: &[Typed], operation: fn(i64, i64) -> i64) -> Result<Typed> {
    strict(
        arguments,
        coerce::common(arguments.iter().map(|argument| &argument.ty))?,
        move |row| operation(row[0].int(), row[1].int()).into(),
    )
}

fn shift(arguments: &[Typed], operation: fn(i64, i64, i64) -> i64) -> Result<Typed> {
    let (ty, bits) = if arguments[0].ty == Type::Long {
        (Type::Long, 64)
    } else {
        (Type::Int, 32)
    };
    strict(
        &[arguments[0].cast(&ty)?, arguments[1].clone()],
        ty,
        move |row| operation(row[0].int(), row[1].int() & (bits - 1), bits).into(),
    )
}

fn round(value: &Typed, places: &Typed, rounding: Rounding) -> Result<Typed> {
    let Datum::Int(places) = places.required_constant("The number of places")? else {
        return Ok(Typed::null(value.ty.clone()));
    };
    let places = places.clamp(-400, 400) as i32;
    let argument = std::slice::from_ref(value);
    match value.ty {
        Type::Decimal(precision, scale) => {
            let (whole, scale) = (i32::from(precision - scale) + 1, i32::from(scale));
            let kept = scale.min(places).max(0);
            let ty = decimal::bounded(
                if places < 0 {
                    whole.max(1 - places)
                } else {
                    whole + kept
                },
                kept,
            );
            let size = ty.as_decimal().unwrap_or_default();
            let to = scale.min(places);
            strict(argument, ty, move |row| {
                decimal::rescale(row[0].unscaled().into(), scale, to, rounding)
                    .map(|rounded| decimal::fit(rounded, to, size))
                    .into()
            })
        }
        Type::Float | Type::Double => {
            let rounded = columnwise(
                &[value.cast(&Type::Double)?],
                Type::Double,
                move |columns| {
                    Ok(columns[0]
                        .f64()?
                        .apply_values(|x| round_float(x, places, rounding))
                        .into_series())
                },
            );
            rounded?.cast(&value.ty)
        }
        _ if places >= 0 => Ok(value.clone()),
        _ => strict(argument, value.ty.clone(), move |row| {
            let rounded = decimal::rescale(row[0].int().into(), 0, places, rounding);
            rounded
                .and_then(|rounded| decimal::rescale(rounded, places, 0, rounding))
                .map(I256::as_i64)
                .into()
        }),
    }
}

/// Rounds the digits that print, not the binary value: 1.005 rounds to 1.01.
pub fn round_float(value: f64, places: i32, rounding: Rounding) -> f64 {
    let step = 10_f64.powi(places);
    let scaled = value * step;
    // Far from a tie, the two agree, and this is much quicker.
    if (0..=15).contains(&places) && scaled.abs() < 1e9 && (scaled.fract().abs() - 0.5).abs() > 1e-5
    {
        return scaled.round() / step + 0.0;
    }
    let Some((digits, scale)) = decimal::of_float(value).filter(|(_, scale)| *scale > places)
    else {
        return value;
    };
    decimal::rescale(digits, scale, places, rounding)
        .map_or(value, |rounded| decimal::to_float(rounded, places))
}

fn to_whole(arguments: &[Typed], rounding: Rounding) -> Result<Typed> {
    let value = &arguments[0];
    match (&value.ty, arguments.get(1)) {
        (ty, Some(places)) => {
            let (precision, scale) = ty.as_decimal().unwrap_or(if *ty == Type::Float {
                (14, 7)
            } else {
                (30, 15)
            });
            round(
                &value.cast(&Type::Decimal(precision, scale))?,
                places,
                rounding,
            )
        }
        (Type::Decimal(_, 0), None) => Ok(value.clone()),
        (Type::Decimal(..), None) => round(value, &Typed::int(0), rounding),
        (Type::Float | Type::Double, None) => {
            let step: fn(f64) -> Option<f64> = if matches!(rounding, Rounding::Floor) {
                |x| Some(x.floor())
            } else {
                |x| Some(x.ceil())
            };
            unary(&[value.cast(&Type::Double)?], step)?.cast(&Type::Long)
        }
        (ty, None) if ty.is_integer() => value.cast(&Type::Long),
        (ty, None) => bail!("Cannot round {ty}."),
    }
}

fn bucket(value: f64, first: f64, last: f64, buckets: i64) -> Option<i64> {
    if buckets <= 0
        || buckets == i64::MAX
        || value.is_nan()
        || first == last
        || !first.is_finite()
        || !last.is_finite()
    {
        return None;
    }
    let (offset, span) = if first < last {
        (value - first, last - first)
    } else {
        (first - value, first - last)
    };
    Some(if offset < 0.0 {
        0
    } else if offset >= span {
        buckets + 1
    } else {
        (buckets as f64 * offset / span) as i64 + 1
    })
}

/// Reads up to the first character that is no digit, as unsigned 64 bits. A negative base prints a sign.
fn convert_base(text: &str, from: i64, to: i64) -> Option<String> {
    if text.is_empty() || !(2..=36).contains(&from) || !(2..=36).contains(&to.abs()) {
        return None;
    }
    let digits = text
        .strip_prefix('-')
        .unwrap_or(text)
        .chars()
        .map_while(|digit| digit.to_digit(from as u32));
    let mut value = digits.fold(0_u64, |value, digit| {
        value
            .saturating_mul(from as u64)
            .saturating_add(digit.into())
    });
    let mut is_negative = text.starts_with('-');
    if is_negative && to > 0 {
        (value, is_negative) = (
            if value.cast_signed() < 0 {
                u64::MAX
            } else {
                value.wrapping_neg()
            },
            false,
        );
    } else if to < 0 && value.cast_signed() < 0 {
        (value, is_negative) = (value.wrapping_neg(), true);
    }
    let base = to.unsigned_abs();
    let places = std::iter::successors(Some(value), |rest| {
        Some(rest / base).filter(|rest| *rest > 0)
    });
    let backwards = places
        .filter_map(|rest| char::from_digit((rest % base) as u32, 36))
        .chain(is_negative.then_some('-'));
    Some(
        backwards
            .collect::<Vec<_>>()
            .into_iter()
            .rev()
            .collect::<String>()
            .to_uppercase(),
    )
}
