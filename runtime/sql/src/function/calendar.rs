//! The fields of dates and timestamps, and counting in calendar units.

use chrono::{Datelike, NaiveDate};
use polars::prelude::*;

use crate::error::Result;
use crate::value::time::{self, DAY, HOUR, MINUTE, SECOND};
use crate::value::{Type, Typed, columnwise};

/// Maps a date, a timestamp or a time to `ty`, given its day and the microseconds into that day.
///
/// It reads the column in the unit in which it is stored, and reuses a result while the day stays the same.
pub fn of_moment(
    value: &Typed,
    ty: Type,
    needs_clock: bool,
    compute: impl Fn(i64, i64) -> Option<i64> + Send + Sync + 'static,
) -> Result<Typed> {
    let input = value.stored.as_deref().map_or_else(
        || value.clone(),
        |(stored, _)| Typed::new(stored.clone(), value.ty.clone()),
    );
    let dtype = ty.dtype();
    columnwise(&[input], ty, move |columns| {
        let ticks = columns[0]
            .as_materialized_series()
            .to_physical_repr()
            .cast(&DataType::Int64)?;
        let results = match columns[0].dtype() {
            DataType::Datetime(TimeUnit::Nanoseconds, _) | DataType::Time => {
                map_ticks::<{ DAY * 1000 }>(ticks.i64()?, needs_clock, &compute)
            }
            DataType::Datetime(TimeUnit::Microseconds, _) => {
                map_ticks::<DAY>(ticks.i64()?, needs_clock, &compute)
            }
            DataType::Datetime(TimeUnit::Milliseconds, _) => {
                map_ticks::<{ DAY / 1000 }>(ticks.i64()?, needs_clock, &compute)
            }
            _ => map_ticks::<1>(ticks.i64()?, needs_clock, &compute),
        };
        results.cast(&dtype.to_physical())?.cast(&dtype)
    })
}

fn map_ticks<const PER_DAY: i64>(
    ticks: &Int64Chunked,
    needs_clock: bool,
    compute: &impl Fn(i64, i64) -> Option<i64>,
) -> Int64Chunked {
    /// Enough days that the span of most data never evicts one.
    const REMEMBERED: usize = 2048;
    let mut known = vec![(i64::MIN, None); if needs_clock { 0 } else { REMEMBERED }];
    let mut one = |tick: i64| {
        let (day, within) = (tick.div_euclid(PER_DAY), tick.rem_euclid(PER_DAY));
        if needs_clock {
            return compute(
                day,
                if PER_DAY > DAY {
                    within / (PER_DAY / DAY).max(1)
                } else {
                    within * (DAY / PER_DAY)
                },
            );
        }
        let slot = &mut known[day as usize % REMEMBERED];
        if slot.0 != day {
            *slot = (day, compute(day, 0));
        }
        slot.1
    };
    // Most columns have no NULL and give none, and then no validity need be built.
    if !ticks.has_nulls() {
        let (mut results, mut is_whole) = (Vec::with_capacity(ticks.len()), true);
        for chunk in ticks.data_views() {
            results.extend(chunk.iter().map(|&tick| {
                let result = one(tick);
                is_whole &= result.is_some();
                result.unwrap_or(0)
            }));
        }
        if is_whole {
            return Int64Chunked::from_vec("".into(), results);
        }
    }
    ticks
        .iter()
        .map(|tick| one(tick?))
        .collect_ca_trusted("".into())
}

/// A field of the calendar.
pub fn date_field(value: &Typed, field: fn(NaiveDate) -> i64) -> Result<Typed> {
    let value = if value.ty.is_temporal() {
        value.clone()
    } else {
        super::call("to_date", vec![value.clone()])?
    };
    of_moment(&value, Type::Int, false, move |day, _| {
        time::date(day).map(field)
    })
}

/// A field of the clock: so many of `unit` into the next larger one.
pub fn clock_field(value: &Typed, unit: i64, count: i64) -> Result<Typed> {
    of_moment(value, Type::Int, true, move |_, clock| {
        Some(clock / unit % count)
    })
}

#[derive(Clone, Copy)]
pub enum Span {
    Months(i64),
    Micros(i64),
}

impl Span {
    pub fn parse(unit: &str) -> Option<Self> {
        Some(match unit.to_ascii_uppercase().as_str() {
            "YEAR" | "YYYY" | "YY" => Self::Months(12),
            "QUARTER" => Self::Months(3),
            "MONTH" | "MM" | "MON" => Self::Months(1),
            "WEEK" => Self::Micros(7 * DAY),
            "DAY" | "DD" | "DAYOFYEAR" => Self::Micros(DAY),
            "HOUR" => Self::Micros(HOUR),
            "MINUTE" => Self::Micros(MINUTE),
            "SECOND" => Self::Micros(SECOND),
            "MILLISECOND" => Self::Micros(1_000),
            "MICROSECOND" => Self::Micros(1),
            _ => return None,
        })
    }

    /// The start of the span that holds `micros`. Weeks start on Monday.
    pub fn truncate(self, micros: i64) -> Option<i64> {
        const FIRST_MONDAY: i64 = 4 * DAY;
        match self {
            Self::Micros(size) => {
                micros.checked_sub(micros.checked_sub(FIRST_MONDAY)?.rem_euclid(size))
            }
            Self::Months(size) => {
                let date = time::date(micros.div_euclid(DAY))?;
                Some(
                    time::days(NaiveDate::from_ymd_opt(
                        date.year(),
                        date.month() - date.month0() % size as u32,
                        1,
                    )?) * DAY,
                )
            }
        }
    }

    pub fn add(self, micros: i64, count: i64) -> Option<i64> {
        match self {
            Self::Micros(size) => micros.checked_add(count.checked_mul(size)?),
            Self::Months(size) => time::add_months_to_timestamp(micros, count.checked_mul(size)?),
        }
    }

    /// How many whole spans lie from `start` to `end`.
    pub fn between(self, start: i64, end: i64) -> Option<i64> {
        match self {
            Self::Micros(size) => Some(end.checked_sub(start)? / size),
            Self::Months(size) => {
                // As Java counts: a last day that is not whole is left out, and a month is whole once its day comes round.
                let (first, last) = (start.div_euclid(DAY), end.div_euclid(DAY));
                let direction = (last - first).signum();
                let is_partial =
                    (end.rem_euclid(DAY) - start.rem_euclid(DAY)).signum() == -direction;
                let packed = |day: i64| {
                    month_and_offset(day * DAY).map(|(month, offset)| month * 32 + offset / DAY)
                };
                Some(
                    (packed(if is_partial { last - direction } else { last })? - packed(first)?)
                        / 32
                        / size,
                )
            }
        }
    }
}

/// The month's number since year 0, and the microseconds into it.
fn month_and_offset(micros: i64) -> Option<(i64, i64)> {
    let date = time::date(micros.div_euclid(DAY))?;
    Some((
        i64::from(date.year()) * 12 + i64::from(date.month0()),
        i64::from(date.day0()) * DAY + micros.rem_euclid(DAY),
    ))
}

pub fn last_day(day: i64) -> Option<i64> {
    let date = time::date(day)?;
    Some(day + i64::from(date.num_days_in_month()) - i64::from(date.day()))
}

/// Whole when both fall on one day of the month, or on the last. Otherwise a month counts as 31 days.
pub fn months_between(end: i64, start: i64) -> Option<f64> {
    let ((last, into_last), (first, into_first)) =
        (month_and_offset(end)?, month_and_offset(start)?);
    let is_month_end =
        |micros: i64| last_day(micros.div_euclid(DAY)) == Some(micros.div_euclid(DAY));
    let is_whole = into_last / DAY == into_first / DAY || is_month_end(end) && is_month_end(start);
    let seconds = if is_whole {
        0
    } else {
        into_last / SECOND - into_first / SECOND
    };
    Some((last - first) as f64 + seconds as f64 / (31 * DAY / SECOND) as f64)
}
