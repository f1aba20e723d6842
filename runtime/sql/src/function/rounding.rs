//! Rounding, and buckets.

use ethnum::I256;

use super::prelude::*;
use crate::value::decimal::{self, Rounding};

pub const FUNCTIONS: &[Function] = &[
    Function {
        names: &["round"],
        about: "The value to so many places, with a half rounded away from zero.",
        example: ("round(2.345, 2)", "2.35"),
        definition: plan!(|value: Arg<Number>, #[default(0)] places: Arg<i32>| {
            round(&value, &places, Rounding::HalfUp)
        }),
    },
    Function {
        names: &["bround"],
        about: "The value to so many places, with a half rounded to an even digit.",
        example: ("bround(2.345, 2)", "2.34"),
        definition: plan!(|value: Arg<Number>, #[default(0)] places: Arg<i32>| {
            round(&value, &places, Rounding::HalfEven)
        }),
    },
    Function {
        names: &["floor"],
        about: "The value rounded down, to a whole number or to so many places.",
        example: ("floor(-2.1)", "-3"),
        definition: plan!(|value: Arg<Number>, places: Option<Arg<i32>>| {
            towards(&value, places.as_deref(), Rounding::Floor)
        }),
    },
    Function {
        names: &["ceil", "ceiling"],
        about: "The value rounded up, to a whole number or to so many places.",
        example: ("ceil(2.31, 1)", "2.4"),
        definition: plan!(|value: Arg<Number>, places: Option<Arg<i32>>| {
            towards(&value, places.as_deref(), Rounding::Ceiling)
        }),
    },
    Function {
        names: &["rint"],
        about: "The nearest whole number as a double, with a half rounded to an even one.",
        example: ("rint(2.5)", "2.0"),
        definition: row!(|x: f64| x.round_ties_even()),
    },
    Function {
        names: &["width_bucket"],
        about: "Which of so many equal buckets holds the value: 0 before the first, and one more than their number after the last.",
        example: ("width_bucket(35, 0, 100, 10)", "4"),
        definition: plan!(|value: Arg<NumberOrInterval>,
                           start: Arg<NumberOrInterval>,
                           end: Arg<NumberOrInterval>,
                           buckets: Arg<i64>| {
            let ty = crate::value::coerce::common([&value.ty, &start.ty, &end.ty])?;
            let number = |value: &Typed| match ty {
                Type::Interval(..) => {
                    rows!([value], Type::Double, |value: Interval| value.0 as f64)
                }
                _ => value.cast(&Type::Double),
            };
            let arguments = [
                number(&value)?,
                number(&start)?,
                number(&end)?,
                buckets.clone(),
            ];
            rows!(
                &arguments,
                Type::Long,
                |value: f64, start: f64, end: f64, buckets: i64| bucket(value, start, end, buckets)
            )
        }),
    },
];

fn round(value: &Typed, places: &Typed, rounding: Rounding) -> Result<Typed> {
    let Datum::Int(places) = places.required_constant("The number of places")? else {
        return Ok(Typed::null(value.ty.clone()));
    };
    let places = places.clamp(-400, 400) as i32;
    match value.ty {
        Type::Decimal(precision, scale) => {
            let whole = i32::from(precision - scale) + 1;
            let scale = i32::from(scale);
            let to = scale.min(places);
            let kept = to.max(0);
            let ty = decimal::bounded(
                if places < 0 {
                    whole.max(1 - places)
                } else {
                    whole + kept
                },
                kept,
            );
            let size = ty.as_decimal().unwrap_or_default();
            rows!([value], ty, |value: Unscaled| {
                let rounded = decimal::rescale(value.0.into(), scale, to, rounding)?;
                Some(decimal::fit(rounded, to, size))
            })
        }
        Type::Float | Type::Double => rows!([value], value.ty.clone(), |x: f64| {
            round_float(x, places, rounding)
        }),
        _ if places >= 0 => Ok(value.clone()),
        _ => rows!([value], value.ty.clone(), |value: Integer| {
            let rounded = decimal::rescale(value.0.into(), 0, places, rounding)?;
            decimal::rescale(rounded, places, 0, rounding).map(I256::as_i64)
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

fn towards(value: &Typed, places: Option<&Typed>, rounding: Rounding) -> Result<Typed> {
    match (&value.ty, places) {
        (ty, Some(places)) => {
            let for_float = if *ty == Type::Float {
                (14, 7)
            } else {
                (30, 15)
            };
            let (precision, scale) = ty.as_decimal().unwrap_or(for_float);
            round(
                &value.cast(&Type::Decimal(precision, scale))?,
                places,
                rounding,
            )
        }
        (Type::Decimal(_, 0), None) => Ok(value.clone()),
        (Type::Decimal(..), None) => round(value, &Typed::int(0), rounding),
        (Type::Float | Type::Double, None) => rows!([value], Type::Long, |x: f64| {
            match rounding {
                Rounding::Floor => x.floor() as i64,
                _ => x.ceil() as i64,
            }
        }),
        (_, None) => value.cast(&Type::Long),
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
