//! `TIME`, as nanoseconds since midnight.

use super::arithmetic::Arithmetic;
use super::interval::Unit;
use super::rows::{Interval, Time};
use super::time::{self, DAY, SECOND};
use super::{Fallible, Type, Typed, rows};
use crate::error::Result;

pub const NANOS_PER_MICRO: i64 = 1_000;
pub const MAX_PRECISION: u8 = 9;

impl Time {
    pub fn from_micros(micros: i64) -> Fallible<Self> {
        if !(0..DAY).contains(&micros) {
            return Err("A time of day must be from 00:00:00 to 23:59:59.999999.".into());
        }
        Ok(Self(micros * NANOS_PER_MICRO))
    }

    pub fn micros(self) -> i64 {
        self.0 / NANOS_PER_MICRO
    }

    /// Keeps so many digits of the second.
    pub fn truncate(self, precision: u8) -> Self {
        Self(self.0 - self.0 % 10_i64.pow((MAX_PRECISION - precision).into()))
    }

    /// Reads `7:30`, `T07:30:00.5` or `7:30:00 PM`.
    pub fn parse(text: &str) -> Option<Self> {
        let text = super::text::trim(text).to_ascii_uppercase();
        let half = ["AM", "PM"].into_iter().find(|half| text.ends_with(half));
        let clock = text[..text.len() - half.map_or(0, str::len)].trim_end();
        let clock = clock
            .strip_prefix('T')
            .or(Some(clock).filter(|clock| clock.contains(':')))?;
        let mut micros = time::parse_clock(clock)?;
        if let Some(half) = half {
            if !(1..=12).contains(&(micros / time::HOUR)) {
                return None;
            }
            micros = micros % (DAY / 2) + i64::from(half == "PM") * (DAY / 2);
        }
        let fraction = clock.split_once('.').map_or("", |(_, digits)| digits);
        let nanos: i64 = format!("{:0<3.3}", fraction.get(6..).unwrap_or(""))
            .parse()
            .ok()?;
        Some(Self(micros * NANOS_PER_MICRO + nanos))
    }

    pub fn format(self) -> String {
        let fraction = format!(".{:09}", self.0 % (SECOND * NANOS_PER_MICRO));
        let whole = time::clock(self.micros() - self.micros() % SECOND);
        whole + fraction.trim_end_matches('0').trim_end_matches('.')
    }
}

/// `None` when the operator has no meaning for these types.
pub fn compute(left: &Typed, operator: Arithmetic, right: &Typed) -> Option<Result<Typed>> {
    use Arithmetic::{Add, Subtract};
    Some(match (&left.ty, operator, &right.ty) {
        (Type::Time(_), Subtract, Type::Time(_)) => {
            let ty = Type::Interval(Unit::Hour, Unit::Second);
            rows!([left, right], ty, |end: Time, start: Time| {
                Interval((end.0 - start.0) / NANOS_PER_MICRO)
            })
        }
        (Type::Time(precision), Add | Subtract, Type::Interval(first, last))
            if *first >= Unit::Day =>
        {
            let precision = if *last == Unit::Second {
                6.max(*precision)
            } else {
                *precision
            };
            let sign = if operator == Add { 1 } else { -1 };
            rows!(
                [left, right],
                Type::Time(precision),
                |start: Time, step: Interval| {
                    let micros = start.micros().saturating_add(step.0.saturating_mul(sign));
                    Time::from_micros(micros).map(|end| Time(end.0 + start.0 % NANOS_PER_MICRO))
                }
            )
        }
        (Type::Interval(..), Add, Type::Time(_)) => return compute(right, Add, left),
        _ => return None,
    })
}
