//! The arithmetic operators. Integers wrap, and division by zero is NULL.

use polars::prelude::*;

use super::calendar_interval::{self, CalendarInterval};
use super::interval::Unit;
use super::{
    Datum, Type, Typed, coerce, columnwise, decimal, decimal_arithmetic, numbers, rows, strict,
    time, time_of_day,
};
use crate::error::{Error, Result, bail};

#[derive(Clone, Copy, PartialEq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    PositiveRemainder,
    Quotient,
}

use Arithmetic::*;

impl Arithmetic {
    pub fn symbol(self) -> &'static str {
        ["+", "-", "*", "/", "%", "pmod", "div"][self as usize]
    }

    pub fn apply(self, left: &Typed, right: &Typed) -> Result<Typed> {
        let mismatch = || {
            Error::new(format!(
                "Cannot compute {} {} {}. Cast one.",
                left.ty,
                self.symbol(),
                right.ty
            ))
        };
        if [left, right]
            .iter()
            .any(|side| side.ty == Type::CalendarInterval)
        {
            return calendar_interval::compute(left, self, right)?.ok_or_else(mismatch);
        }
        if [left, right]
            .iter()
            .any(|side| matches!(side.ty, Type::Time(_)))
        {
            return time_of_day::compute(left, self, right).ok_or_else(mismatch)?;
        }
        if [left, right]
            .iter()
            .any(|side| side.ty.is_temporal() || matches!(side.ty, Type::Interval(..)))
        {
            return self.on_times(left, right)?.ok_or_else(mismatch);
        }
        let (left, right) = (text_as_double(left)?, text_as_double(right)?);
        let ty = coerce::wider(&left.ty, &right.ty)
            .map(|ty| if ty == Type::Null { Type::Double } else { ty });
        match (self, ty.filter(Type::is_numeric).ok_or_else(mismatch)?) {
            (_, ty @ Type::Decimal(..)) => decimal_arithmetic::compute(
                &as_decimal(&left, &ty)?,
                self,
                &as_decimal(&right, &ty)?,
            ),
            (Quotient, ty) if ty.is_float() => Err(mismatch()),
            (Quotient, _) => self.on_numbers(&left, &right, Type::Long),
            (Divide, _) => self.on_numbers(&left, &right, Type::Double),
            (_, ty) => self.on_numbers(&left, &right, ty),
        }
    }

    fn on_numbers(self, left: &Typed, right: &Typed, ty: Type) -> Result<Typed> {
        let (left, right) = (left.cast(&ty)?, right.cast(&ty)?);
        let operator = match self {
            _ if left.constant.is_some() && right.constant.is_some() => None,
            Add => Some(Operator::Plus),
            Subtract => Some(Operator::Minus),
            Multiply => Some(Operator::Multiply),
            _ => None,
        };
        if let Some(operator) = operator {
            return Ok(Typed::new(binary_expr(left.expr, operator, right.expr), ty));
        }
        // polars divides by a constant through its reciprocal, which is not exact, and rounds remainders down.
        if ty.is_float() {
            let dtype = ty.dtype();
            columnwise(&[left, right], ty, move |sides| {
                numbers::zip::<Float64Type>(sides, |a, b| self.on_floats(a, b))?.cast(&dtype)
            })
        } else {
            let narrow = ty.clone();
            columnwise(&[left, right], ty, move |sides| {
                numbers::zip::<Int64Type>(sides, |a, b| {
                    self.on_integers(a, b).map(|value| narrow.wrap(value))
                })?
                .cast(&narrow.dtype())
            })
        }
    }

    pub fn on_floats(self, a: f64, b: f64) -> Option<f64> {
        Some(match self {
            Add => a + b,
            Subtract => a - b,
            Multiply => a * b,
            _ if b == 0.0 => return None,
            Divide | Quotient => a / b,
            PositiveRemainder if a % b < 0.0 => (a % b + b) % b,
            Remainder | PositiveRemainder => a % b,
        })
    }

    fn on_integers(self, a: i64, b: i64) -> Option<i64> {
        Some(match self {
            Add => a.wrapping_add(b),
            Subtract => a.wrapping_sub(b),
            Multiply => a.wrapping_mul(b),
            _ if b == 0 => return None,
            Divide | Quotient => a.wrapping_div(b),
            PositiveRemainder if a.wrapping_rem(b) < 0 => (a % b).wrapping_add(b) % b,
            Remainder | PositiveRemainder => a.wrapping_rem(b),
        })
    }

    /// `None` when the operator has no meaning for these types.
    fn on_times(self, left: &Typed, right: &Typed) -> Result<Option<Typed>> {
        let sign = if self == Subtract { -1 } else { 1 };
        let shift = |start: &Typed, ty: Type, by: fn(i64, i64) -> Option<i64>| {
            strict(&[start.cast(&ty)?, right.clone()], ty, move |row| {
                by(row[0].int(), row[1].int().wrapping_mul(sign)).into()
            })
        };
        let is_moment = |ty: &Type| ty.is_temporal() || matches!(ty, Type::String | Type::Null);
        let result = match (&left.ty, self, &right.ty) {
            (Type::Interval(..), Add | Subtract, Type::Interval(..) | Type::Null) => {
                let Some(ty) = coerce::wider(&left.ty, &right.ty) else {
                    return Ok(None);
                };
                shift(left, ty, i64::checked_add)
            }
            (Type::Interval(..), Divide | Quotient, Type::Interval(..))
                if left.ty.counts_months() == right.ty.counts_months() =>
            {
                let count = |side: &Typed| {
                    strict(std::slice::from_ref(side), Type::Long, |row| row[0].clone())
                };
                self.apply(&count(left)?, &count(right)?)
            }
            (Type::Interval(..), Multiply | Divide, factor)
                if factor.is_numeric() || *factor == Type::String =>
            {
                let ty = if left.ty.counts_months() {
                    Type::YEAR_MONTH
                } else {
                    Type::DAY_TIME
                };
                strict(
                    &[left.clone(), right.cast(&Type::Double)?],
                    ty,
                    move |row| {
                        let scaled = self.on_floats(row[0].int() as f64, row[1].float());
                        scaled
                            .map(|count| count.round() as i64)
                            .ok_or_else(|| "An interval was divided by zero.".to_owned())
                            .into()
                    },
                )
            }
            (factor, Multiply, Type::Interval(..))
                if factor.is_numeric() || *factor == Type::String =>
            {
                self.apply(right, left)
            }
            (Type::Date, Add | Subtract, step) if step.counts_months() => {
                shift(left, Type::Date, time::add_months)
            }
            (Type::Date, Add | Subtract, Type::Interval(Unit::Day, Unit::Day)) => {
                shift(left, Type::Date, |day, micros| {
                    day.checked_add(micros / time::DAY)
                })
            }
            (Type::Date, Add | Subtract, Type::Byte | Type::Short | Type::Int)
            | (Type::Date, Add, Type::Null) => shift(left, Type::Date, i64::checked_add),
            (start, Add | Subtract, step @ Type::Interval(..)) if is_moment(start) => {
                let by = if step.counts_months() {
                    time::add_months_to_timestamp
                } else {
                    i64::checked_add
                };
                shift(left, Type::Timestamp, by)?.cast(if *start == Type::String {
                    start
                } else {
                    &Type::Timestamp
                })
            }
            (Type::Interval(..) | Type::Byte | Type::Short | Type::Int | Type::Null, Add, end)
                if is_moment(end) =>
            {
                self.apply(right, left)
            }
            (a, Subtract, b) if is_moment(a) && is_moment(b) => {
                let in_days = *a != Type::Timestamp && *b != Type::Timestamp;
                let (ends, ty) = if in_days {
                    (Type::Date, Type::Interval(Unit::Day, Unit::Day))
                } else {
                    (Type::Timestamp, Type::DAY_TIME)
                };
                let micros =
                    |side: &Typed| Ok::<_, Error>(side.cast(&ends)?.cast(&Type::Timestamp)?.expr);
                Ok(Typed::new(micros(left)? - micros(right)?, ty))
            }
            _ => return Ok(None),
        };
        result.map(Some)
    }
}

pub fn text_as_double(value: &Typed) -> Result<Typed> {
    if value.ty == Type::String {
        value.cast(&Type::Double)
    } else {
        Ok(value.clone())
    }
}

/// An integer literal counts with just the digits it has, so that it does not inflate the result's precision.
fn as_decimal(value: &Typed, for_null: &Type) -> Result<Typed> {
    match (&value.constant, value.ty.as_decimal()) {
        (Some(Datum::Int(whole)), _) if value.is_written && value.ty != Type::Byte => {
            value.cast(&decimal::bounded(decimal::digits((*whole).into()), 0))
        }
        (_, Some((precision, scale))) => value.cast(&Type::Decimal(precision, scale)),
        _ => value.cast(for_null),
    }
}

pub fn negate(value: &Typed) -> Result<Typed> {
    let value = if value.ty == Type::Null {
        value.cast(&Type::Double)
    } else {
        text_as_double(value)
    }?;
    if value.ty == Type::CalendarInterval {
        return rows!(
            [value],
            Type::CalendarInterval,
            |value: &Datum| Datum::from(CalendarInterval::of(value).negated())
        );
    }
    if !value.ty.is_numeric() && !matches!(value.ty, Type::Interval(..)) {
        bail!("Cannot negate {}.", value.ty);
    }
    if value.constant.is_none() && value.ty.is_float() {
        return Ok(Typed::new(-value.expr, value.ty));
    }
    strict(
        std::slice::from_ref(&value),
        value.ty.clone(),
        |row| match &row[0] {
            Datum::Float(value) => (-value).into(),
            Datum::Decimal(value) => Datum::Decimal(-value),
            other => other.int().wrapping_neg().into(),
        },
    )
}
