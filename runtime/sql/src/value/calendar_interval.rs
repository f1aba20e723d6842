//! The intervals that mix months, days and time, as `make_interval` gives them.

use super::arithmetic::Arithmetic;
use super::interval::{self, Unit};
use super::rows::Timestamp;
use super::time::{self, DAY, HOUR, MINUTE, SECOND};
use super::{Datum, Type, Typed, rows};
use crate::error::Result;

#[derive(Clone, Copy, Default)]
pub struct CalendarInterval {
    pub months: i32,
    pub days: i32,
    pub micros: i64,
}

impl CalendarInterval {
    /// The struct that holds one.
    pub fn stored_type() -> Type {
        let fields = [
            ("months", Type::Int),
            ("days", Type::Int),
            ("microseconds", Type::Long),
        ];
        Type::Struct(fields.map(|(name, ty)| (name.into(), ty)).into())
    }

    pub fn of(value: &Datum) -> Self {
        Self {
            months: value.at(0).int() as i32,
            days: value.at(1).int() as i32,
            micros: value.at(2).int(),
        }
    }

    /// Reads `1 month 2 days`.
    pub fn parse(text: &str) -> Option<Self> {
        let words: Vec<_> = text
            .split_whitespace()
            .skip_while(|word| word.eq_ignore_ascii_case("interval"))
            .collect();
        let mut parts = words.chunks(2).map(|pair| {
            let (count, ty) = interval::parse_units(&pair.join(" "))?;
            let mut part = Self::default();
            match ty {
                _ if ty.counts_months() => part.months = count.try_into().ok()?,
                Type::Interval(Unit::Day, _) => part.days = (count / DAY).try_into().ok()?,
                _ => part.micros = count,
            }
            Some(part)
        });
        let first = parts.next()??;
        parts.try_fold(first, |sum, part| sum.checked_add(part?))
    }

    pub fn format(self) -> String {
        let counts = [
            (i64::from(self.months / 12), "years"),
            (i64::from(self.months % 12), "months"),
            (i64::from(self.days), "days"),
            (self.micros / HOUR, "hours"),
            (self.micros % HOUR / MINUTE, "minutes"),
        ];
        let counts = counts.iter().filter(|(count, _)| *count != 0);
        let mut parts: Vec<_> = counts
            .map(|(count, unit)| format!("{count} {unit}"))
            .collect();
        let rest = (self.micros % MINUTE).abs();
        if rest != 0 || parts.is_empty() {
            let sign = if self.micros < 0 { "-" } else { "" };
            parts.push(format!(
                "{sign}{}{} seconds",
                rest / SECOND,
                time::fraction(rest)
            ));
        }
        parts.join(" ")
    }

    fn checked_add(self, other: Self) -> Option<Self> {
        Some(Self {
            months: self.months.checked_add(other.months)?,
            days: self.days.checked_add(other.days)?,
            micros: self.micros.checked_add(other.micros)?,
        })
    }

    pub fn negated(self) -> Self {
        Self {
            months: self.months.wrapping_neg(),
            days: self.days.wrapping_neg(),
            micros: self.micros.wrapping_neg(),
        }
    }

    /// A part of a month is dropped, and a part of a day becomes time.
    fn scaled(self, scale: impl Fn(f64) -> f64) -> Self {
        let days = scale(self.days.into());
        Self {
            months: scale(self.months.into()) as i32,
            days: days as i32,
            micros: (scale(self.micros as f64) + days.fract() * DAY as f64).round() as i64,
        }
    }

    pub fn add_to(self, micros: i64) -> Option<i64> {
        time::add_months_to_timestamp(micros, self.months.into())?
            .checked_add(i64::from(self.days).checked_mul(DAY)?)?
            .checked_add(self.micros)
    }
}

impl From<CalendarInterval> for Datum {
    fn from(interval: CalendarInterval) -> Self {
        Self::from_iter([
            interval.months.into(),
            interval.days.into(),
            interval.micros,
        ])
    }
}

/// `None` when the operator has no meaning for these types.
pub fn compute(left: &Typed, operator: Arithmetic, right: &Typed) -> Result<Option<Typed>> {
    use Arithmetic::{Add, Divide, Multiply, Subtract};
    const INTERVAL: Type = Type::CalendarInterval;
    let signed = move |step: &Datum| match operator {
        Subtract => CalendarInterval::of(step).negated(),
        _ => CalendarInterval::of(step),
    };
    let result = match (&left.ty, operator, &right.ty) {
        (Type::CalendarInterval, Add | Subtract, Type::CalendarInterval | Type::Null) => {
            rows!([left, right], INTERVAL, |start: &Datum, step: &Datum| {
                CalendarInterval::of(start)
                    .checked_add(signed(step))
                    .map(Datum::from)
            })?
        }
        (Type::CalendarInterval, Multiply | Divide, factor) if factor.is_numeric() => rows!(
            [left, right.cast(&Type::Double)?],
            INTERVAL,
            |interval: &Datum, factor: f64| {
                let scale = |count| {
                    if operator == Divide {
                        count / factor
                    } else {
                        count * factor
                    }
                };
                let is_defined = operator == Multiply || factor != 0.0;
                is_defined.then(|| Datum::from(CalendarInterval::of(interval).scaled(scale)))
            }
        )?,
        (Type::Date | Type::Timestamp | Type::String, Add | Subtract, Type::CalendarInterval) => {
            let start = left.cast(&Type::Timestamp)?;
            let end = rows!(
                [start, right],
                Type::Timestamp,
                |start: Timestamp, step: &Datum| { signed(step).add_to(start.0).map(Timestamp) }
            );
            end?.cast(&left.ty)?
        }
        (Type::CalendarInterval, Add, Type::Date | Type::Timestamp | Type::String) => {
            return compute(right, Add, left);
        }
        (factor, Multiply, Type::CalendarInterval) if factor.is_numeric() => {
            return compute(right, Multiply, left);
        }
        _ => return Ok(None),
    };
    Ok(Some(result))
}
