//! Arithmetic, powers and logarithms.

use std::f64::consts::{E, LN_2};

use super::prelude::*;
use crate::value::arithmetic::{Arithmetic, negate};

pub const FUNCTIONS: &[Function] = &[
    Function {
        names: &["abs"],
        about: "The value without its sign.",
        example: ("abs(-2.5)", "2.5"),
        definition: plan!(|value: Arg<NumberOrInterval>| {
            match value.ty.clone() {
                ty @ (Type::Float | Type::Double) => Ok(Typed::new(value.expr.clone().abs(), ty)),
                ty @ Type::Decimal(..) => {
                    rows!([value], ty, |value: Unscaled| Unscaled(value.0.abs()))
                }
                ty @ Type::Interval(..) => {
                    rows!([value], ty, |value: Interval| value.0.wrapping_abs())
                }
                ty => rows!([value], ty, |value: Integer| value.0.wrapping_abs()),
            }
        }),
    },
    Function {
        names: &["positive"],
        about: "The value itself.",
        example: ("positive(-3)", "-3"),
        definition: plan!(|value: Arg<NumberOrInterval>| Ok(value.clone())),
    },
    Function {
        names: &["negative"],
        about: "The value with the other sign.",
        example: ("negative(3)", "-3"),
        definition: plan!(|value: Arg<NumberOrInterval>| negate(&value)),
    },
    Function {
        names: &["signum", "sign"],
        about: "-1, 0 or 1, as the value is negative, zero or positive.",
        example: ("signum(-8)", "-1.0"),
        definition: plan!(|value: Arg<NumberOrInterval>| {
            match value.ty {
                Type::Interval(..) => rows!([value], Type::Double, |value: Interval| {
                    value.0.signum() as f64
                }),
                _ => rows!(
                    [value.cast(&Type::Double)?],
                    Type::Double,
                    |x: f64| if x == 0.0 { x } else { x.signum() }
                ),
            }
        }),
    },
    Function {
        names: &["mod", "try_mod"],
        about: "The remainder, with the sign of the dividend; NULL for a divisor of 0.",
        example: ("mod(-7, 3)", "-1"),
        definition: plan!(|dividend: Arg<Number>, divisor: Arg<Number>| {
            Arithmetic::Remainder.apply(&dividend, &divisor)
        }),
    },
    Function {
        names: &["pmod"],
        about: "The remainder, which for a positive divisor is never negative.",
        example: ("pmod(-7, 3)", "2"),
        definition: plan!(|dividend: Arg<Number>, divisor: Arg<Number>| {
            Arithmetic::PositiveRemainder.apply(&dividend, &divisor)
        }),
    },
    Function {
        names: &["div"],
        about: "The quotient without its fraction.",
        example: ("7 div 2", "3"),
        definition: plan!(
            |dividend: Arg<Any>, divisor: Arg<Any>| Arithmetic::Quotient.apply(&dividend, &divisor)
        ),
    },
    Function {
        names: &["try_add"],
        about: "The sum, or NULL if it overflows.",
        example: ("try_add(2147483647, 1)", "NULL"),
        definition: plan!(|left: Arg<Any>, right: Arg<Any>| {
            checked(&left, Arithmetic::Add, &right)
        }),
    },
    Function {
        names: &["try_subtract"],
        about: "The difference, or NULL if it overflows.",
        example: ("try_subtract(-2147483648, 1)", "NULL"),
        definition: plan!(|left: Arg<Any>, right: Arg<Any>| {
            checked(&left, Arithmetic::Subtract, &right)
        }),
    },
    Function {
        names: &["try_multiply"],
        about: "The product, or NULL if it overflows.",
        example: ("try_multiply(100000, 100000)", "NULL"),
        definition: plan!(|left: Arg<Any>, right: Arg<Any>| {
            checked(&left, Arithmetic::Multiply, &right)
        }),
    },
    Function {
        names: &["try_divide"],
        about: "The quotient, or NULL for a divisor of 0.",
        example: ("try_divide(INTERVAL 1 DAY, 0)", "NULL"),
        definition: plan!(|dividend: Arg<Any>, divisor: Arg<Any>| {
            checked(&dividend, Arithmetic::Divide, &divisor)
        }),
    },
    Function {
        names: &["sqrt"],
        about: "The square root.",
        example: ("sqrt(81)", "9.0"),
        definition: row!(|x: f64| x.sqrt()),
    },
    Function {
        names: &["cbrt"],
        about: "The cube root.",
        example: ("cbrt(-8)", "-2.0"),
        definition: row!(|x: f64| x.cbrt()),
    },
    Function {
        names: &["exp"],
        about: "e to a power.",
        example: ("round(exp(2), 3)", "7.389"),
        definition: row!(|x: f64| x.exp()),
    },
    Function {
        names: &["expm1"],
        about: "`exp(x) - 1`, which stays precise near 0.",
        example: ("expm1(1e-20)", "1.0E-20"),
        definition: row!(|x: f64| x.exp_m1()),
    },
    Function {
        names: &["ln"],
        about: "The natural logarithm, or NULL unless the value is positive.",
        example: ("round(ln(10), 3)", "2.303"),
        definition: row!(|x: f64| ln(x)),
    },
    Function {
        names: &["log"],
        about: "The logarithm of `x` to a base; with one argument, its natural logarithm.",
        example: ("log(2, 8)", "3.0"),
        definition: row!(|base: f64, x: Option<f64>| {
            match x {
                Some(x) => Some(ln(x)? / ln(base)?),
                None => ln(base),
            }
        }),
    },
    Function {
        names: &["log10"],
        about: "The logarithm to the base 10.",
        example: ("log10(1000)", "3.0"),
        definition: row!(|x: f64| ln(x).map(|_| x.log10())),
    },
    Function {
        names: &["log2"],
        about: "The logarithm to the base 2.",
        example: ("log2(1024)", "10.0"),
        definition: row!(|x: f64| Some(ln(x)? / LN_2)),
    },
    Function {
        names: &["log1p"],
        about: "`ln(1 + x)`, which stays precise near 0.",
        example: ("log1p(1e-20)", "1.0E-20"),
        definition: row!(|x: f64| (x > -1.0 || x.is_nan()).then(|| x.ln_1p())),
    },
    Function {
        names: &["power", "pow"],
        about: "The base raised to the exponent.",
        example: ("power(2, 10)", "1024.0"),
        definition: row!(|base: f64, exponent: f64| {
            // C gives 1 for any power of 1, and Java does not.
            if base.abs() == 1.0 && !exponent.is_finite() {
                f64::NAN
            } else {
                base.powf(exponent)
            }
        }),
    },
    Function {
        names: &["e"],
        about: "The base of the natural logarithm.",
        example: ("e()", "2.718281828459045"),
        definition: plan!(|| Typed::literal(E, Type::Double)),
    },
    Function {
        names: &["factorial"],
        about: "The product of 1 to `n`, for `n` from 0 to 20.",
        example: ("factorial(6)", "720"),
        definition: row!(|n: i32| {
            (0..=20)
                .contains(&n)
                .then(|| (1..=i64::from(n)).product::<i64>())
        }),
    },
];

fn ln(x: f64) -> Option<f64> {
    (x > 0.0 || x.is_nan()).then(|| x.ln())
}

/// NULL where an integer or an interval would overflow.
fn checked(left: &Typed, operation: Arithmetic, right: &Typed) -> Result<Typed> {
    let unknown = |side: &Typed| Typed::null(side.ty.clone());
    let ty = operation.apply(&unknown(left), &unknown(right))?.ty;
    let fits = ty.clone();
    let exact = move |a: i64, b: i64| {
        let result = match operation {
            Arithmetic::Add => a.checked_add(b),
            Arithmetic::Subtract => a.checked_sub(b),
            _ => a.checked_mul(b),
        };
        result.filter(|result| fits.holds(*result))
    };
    match (&left.ty, &right.ty) {
        _ if ty.is_integer() => rows!([left, right], ty, |a: Integer, b: Integer| exact(a.0, b.0)),
        _ if !matches!(ty, Type::Interval(..)) => operation.apply(left, right),
        (Type::Interval(..), Type::Interval(..)) => {
            rows!([left, right], ty, |a: Interval, b: Interval| {
                exact(a.0, b.0)
            })
        }
        (_, Type::Interval(..)) if operation == Arithmetic::Multiply => {
            checked(right, operation, left)
        }
        (Type::Interval(..), _) => rows!(
            [left, right.cast(&Type::Double)?],
            ty.clone(),
            |length: Interval, factor: f64| {
                let scaled = operation.on_floats(length.0 as f64, factor)?.round();
                Some(scaled as i64)
                    .filter(|count| scaled.abs() < i64::MAX as f64 && ty.holds(*count))
            }
        ),
        _ => operation.apply(left, right),
    }
}
