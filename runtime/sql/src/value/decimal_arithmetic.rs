//! The operators on decimals. They work in 128 bits where that is enough, and otherwise in 256.

use ethnum::I256;
use polars::prelude::*;

use super::arithmetic::Arithmetic::{self, *};
use super::decimal::{self, Fit, MAX_PRECISION, Rounding};
use super::{Datum, Type, Typed, column, columnwise, numbers};
use crate::error::Result;

pub fn compute(left: &Typed, operator: Arithmetic, right: &Typed) -> Result<Typed> {
    let digits = |side: &Typed| {
        let (precision, scale) = side.ty.as_decimal().unwrap_or_default();
        (i32::from(precision), i32::from(scale))
    };
    let (p1, s1) = digits(left);
    let (p2, s2) = digits(right);
    let common = s1.max(s2);
    let (precision, scale) = match operator {
        Add | Subtract => ((p1 - s1).max(p2 - s2) + common + 1, common),
        Multiply => (p1 + p2 + 1, s1 + s2),
        Divide => (p1 - s1 + s2 + (s1 + p2 + 1).max(6), (s1 + p2 + 1).max(6)),
        Remainder | PositiveRemainder | Quotient => ((p1 - s1).min(p2 - s2) + common, common),
    };
    let size = decimal::adjusted(precision, scale);
    let ty = if operator == Quotient {
        Type::Long
    } else {
        Type::Decimal(size.0.max(1), size.1)
    };
    let sides = [left.clone(), right.clone()];
    let cannot_overflow = precision <= MAX_PRECISION.into();
    let wide = move |a: i128, b: i128| in_256_bits((a.into(), s1), operator, (b.into(), s2), size);
    let fit = Fit::new(scale, size);
    match operator {
        Add | Subtract => {
            let left_step = 10_i128.pow((common - s1) as u32);
            let right_step =
                10_i128.pow((common - s2) as u32) * if operator == Add { 1 } else { -1 };
            let sum = move |a: i128, b: i128| {
                a.wrapping_mul(left_step)
                    .wrapping_add(b.wrapping_mul(right_step))
            };
            if cannot_overflow {
                return apply(&sides, ty, move |a, b| Some(sum(a, b)));
            }
            apply(&sides, ty, move |a, b| {
                match [a, b, left_step, right_step].into_iter().all(is_small) {
                    true => fit.apply(sum(a, b)),
                    false => wide(a, b),
                }
            })
        }
        Multiply if cannot_overflow => apply(&sides, ty, |a, b| Some(a.wrapping_mul(b))),
        Multiply => apply(&sides, ty, move |a, b| match is_small(a) && is_small(b) {
            true => fit.apply(a * b),
            false => wide(a, b),
        }),
        Divide => {
            let gained = u32::try_from(i32::from(size.1) + s2 - s1).ok();
            let step = gained.and_then(|gained| 10_i128.checked_pow(gained));
            let fit = Fit::new(size.1.into(), size);
            apply(&sides, ty, move |a, b| {
                match step.and_then(|step| a.checked_mul(step)) {
                    Some(scaled) => fit.apply(decimal::divide_half_up(scaled, b)?),
                    None => wide(a, b),
                }
            })
        }
        Remainder | PositiveRemainder | Quotient => apply(&sides, ty, wide),
    }
}

/// Two such numbers can be multiplied, and two such products added, in 128 bits.
#[inline]
fn is_small(value: i128) -> bool {
    value.unsigned_abs() < 1 << 62
}

fn apply(
    sides: &[Typed],
    ty: Type,
    operation: impl Fn(i128, i128) -> Option<i128> + Send + Sync + 'static,
) -> Result<Typed> {
    columnwise(sides, ty.clone(), move |sides| {
        let results = numbers::zip::<Int128Type>(sides, &operation)?;
        match ty {
            Type::Long => results.cast(&DataType::Int64),
            _ => column::of_unscaled(results, &ty),
        }
    })
}

/// Each side is its digits and its scale.
fn in_256_bits(
    (a, s1): (I256, i32),
    operator: Arithmetic,
    (b, s2): (I256, i32),
    size: (u8, u8),
) -> Option<i128> {
    let common = s1.max(s2);
    let x = a * decimal::power((common - s1) as u32);
    let y = b * decimal::power((common - s2) as u32);
    let result = match operator {
        Add => decimal::fit(x + y, common, size),
        Subtract => decimal::fit(x - y, common, size),
        Multiply => decimal::fit(a * b, s1 + s2, size),
        _ if b == 0 => return None,
        Divide => {
            let scaled = x.checked_mul(decimal::power(size.1.into()))?;
            decimal::fit(
                decimal::divide(scaled, y, Rounding::HalfUp),
                size.1.into(),
                size,
            )
        }
        Quotient => return Some((x / y).as_i64().into()),
        PositiveRemainder if x % y < 0 => decimal::fit((x % y + y) % y, common, size),
        Remainder | PositiveRemainder => decimal::fit(x % y, common, size),
    };
    result.present().map(Datum::unscaled)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// A precision, a scale, and a value of any length that fits them.
    fn any_decimal() -> impl Strategy<Value = (u8, u8, i128)> {
        (1..=MAX_PRECISION).prop_flat_map(|precision| {
            let value = (1..=u32::from(precision))
                .prop_flat_map(|digits| 1 - 10_i128.pow(digits)..10_i128.pow(digits));
            (Just(precision), 0..=precision, value)
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 2_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn the_short_cuts_agree_with_256_bits(
            (p1, s1, a) in any_decimal(),
            (p2, s2, b) in any_decimal(),
            operator in 0..4_usize,
        ) {
            let operator = [Add, Subtract, Multiply, Divide][operator];
            let left = Typed::literal(Datum::Decimal(a), Type::Decimal(p1, s1)).unwrap();
            let right = Typed::literal(Datum::Decimal(b), Type::Decimal(p2, s2)).unwrap();
            let result = compute(&left, operator, &right).unwrap();
            let size = result.ty.as_decimal().unwrap();
            let exact = in_256_bits((a.into(), s1.into()), operator, (b.into(), s2.into()), size);
            prop_assert_eq!(result.constant.unwrap(), exact.map(Datum::Decimal).into());
            let cast = left.cast(&right.ty).unwrap().constant.unwrap();
            prop_assert_eq!(cast, decimal::fit(a, s1.into(), (p2, s2)));
        }
    }
}
