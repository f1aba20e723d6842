//! The fields of dates, timestamps, times and intervals.

use chrono::Datelike;

use super::calendar::{clock_field, date_field, of_moment};
use super::prelude::*;
use crate::value::calendar_interval::CalendarInterval;
use crate::value::interval::Unit;
use crate::value::time::{DAY, HOUR, MINUTE, SECOND};

pub const FUNCTIONS: &[Function] = &[
    Function {
        names: &["year"],
        about: "The year.",
        example: ("year(DATE'2024-03-15')", "2024"),
        definition: plan!(|date: Arg<Moment>| date_field(&date, |date| date.year().into())),
    },
    Function {
        names: &["quarter"],
        about: "The quarter of the year, from 1 to 4.",
        example: ("quarter(DATE'2024-03-15')", "1"),
        definition: plan!(|date: Arg<Moment>| date_field(&date, |date| date.quarter().into())),
    },
    Function {
        names: &["month"],
        about: "The month, from 1 to 12.",
        example: ("month(DATE'2024-03-15')", "3"),
        definition: plan!(|date: Arg<Moment>| date_field(&date, |date| date.month().into())),
    },
    Function {
        names: &["dayofmonth", "day"],
        about: "The day of the month.",
        example: ("dayofmonth(DATE'2024-03-15')", "15"),
        definition: plan!(|date: Arg<Moment>| date_field(&date, |date| date.day().into())),
    },
    Function {
        names: &["dayofyear"],
        about: "The day of the year, from 1.",
        example: ("dayofyear(DATE'2024-03-15')", "75"),
        definition: plan!(|date: Arg<Moment>| date_field(&date, |date| date.ordinal().into())),
    },
    Function {
        names: &["dayofweek"],
        about: "The day of the week, from 1 for Sunday.",
        example: ("dayofweek(DATE'2024-03-15')", "6"),
        definition: plan!(|date: Arg<Moment>| {
            date_field(&date, |date| date.weekday().number_from_sunday().into())
        }),
    },
    Function {
        names: &["weekday"],
        about: "The day of the week, from 0 for Monday.",
        example: ("weekday(DATE'2024-03-15')", "4"),
        definition: plan!(|date: Arg<Moment>| {
            date_field(&date, |date| date.weekday().num_days_from_monday().into())
        }),
    },
    Function {
        names: &["weekofyear"],
        about: "The ISO week, which starts on Monday.",
        example: ("weekofyear(DATE'2024-03-15')", "11"),
        definition: plan!(|date: Arg<Moment>| {
            date_field(&date, |date| date.iso_week().week().into())
        }),
    },
    Function {
        names: &["hour"],
        about: "The hour, from 0 to 23.",
        example: ("hour(TIMESTAMP'2024-03-15 09:41:20')", "9"),
        definition: plan!(|moment: Arg<TimestampOrTime>| clock_field(&moment, HOUR, 24)),
    },
    Function {
        names: &["minute"],
        about: "The minute of the hour.",
        example: ("minute(TIMESTAMP'2024-03-15 09:41:20')", "41"),
        definition: plan!(|moment: Arg<TimestampOrTime>| clock_field(&moment, MINUTE, 60)),
    },
    Function {
        names: &["second"],
        about: "The whole second of the minute.",
        example: ("second(TIMESTAMP'2024-03-15 09:41:20')", "20"),
        definition: plan!(|moment: Arg<TimestampOrTime>| clock_field(&moment, SECOND, 60)),
    },
    Function {
        names: &["dayname"],
        about: "The weekday's name, in three letters.",
        example: ("dayname(DATE'2024-03-15')", "Fri"),
        definition: plan!(|date: Arg<Date>| {
            call("date_format", vec![date.clone(), Typed::text("E")])
        }),
    },
    Function {
        names: &["monthname"],
        about: "The month's name, in three letters.",
        example: ("monthname(DATE'2024-03-15')", "Mar"),
        definition: plan!(|date: Arg<Date>| {
            call("date_format", vec![date.clone(), Typed::text("MMM")])
        }),
    },
    Function {
        names: &["extract", "date_part", "datepart"],
        about: "A field of a date, a timestamp, a time or an interval, such as YEAR, DOW or SECOND.",
        example: ("extract(WEEK FROM DATE'2024-03-15')", "11"),
        definition: plan!(|field: Arg<&str>, source: Arg<Any>| {
            extract(field.required_constant("The field")?.text(), &source)
        }),
    },
];

fn extract(field: &str, source: &Typed) -> Result<Typed> {
    let function = match field.to_ascii_uppercase().as_str() {
        "YEAR" | "Y" | "YEARS" | "YR" | "YRS" => "year",
        "YEAROFWEEK" => return date_field(source, |date| date.iso_week().year().into()),
        "QUARTER" | "QTR" => "quarter",
        "MONTH" | "MON" | "MONS" | "MONTHS" => "month",
        "WEEK" | "W" | "WEEKS" => "weekofyear",
        "DAY" | "D" | "DAYS" => "day",
        "DAYOFWEEK" | "DOW" => "dayofweek",
        "DAYOFWEEK_ISO" | "DOW_ISO" => {
            return date_field(source, |date| date.weekday().number_from_monday().into());
        }
        "DOY" => "dayofyear",
        "HOUR" | "H" | "HOURS" | "HR" | "HRS" => "hour",
        "MINUTE" | "M" | "MIN" | "MINS" | "MINUTES" => "minute",
        "SECOND" | "S" | "SEC" | "SECONDS" | "SECS" => "second",
        _ => bail!("`{field}` is not a field such as YEAR, DAY or HOUR."),
    };
    match (&source.ty, Unit::parse(function)) {
        (Type::Interval(first, last), Some((unit, _))) if (*first..=*last).contains(&unit) => {
            let count = rows!([source], Type::Long, |length: Interval| length.0)?;
            field_of_count(&count, unit)
        }
        (Type::CalendarInterval, Some((unit, _))) => {
            let count = rows!([source], Type::Long, |length: &Datum| {
                let length = CalendarInterval::of(length);
                match unit {
                    Unit::Year | Unit::Month => Some(length.months.into()),
                    Unit::Day => i64::from(length.days)
                        .checked_mul(DAY)?
                        .checked_add(length.micros / DAY * DAY),
                    _ => Some(length.micros),
                }
            })?;
            field_of_count(&count, unit)
        }
        (Type::Interval(..) | Type::CalendarInterval, _) => {
            bail!("An {} has no field {field}.", source.ty)
        }
        (ty, Some((Unit::Second, _))) => {
            let source = source.cast(if matches!(ty, Type::Time(_)) {
                ty
            } else {
                &Type::Timestamp
            })?;
            field_of_count(
                &of_moment(&source, Type::Long, true, |_, clock| Some(clock))?,
                Unit::Second,
            )
        }
        _ => call(function, vec![source.clone()]),
    }
}

/// A field of so many months or microseconds.
fn field_of_count(count: &Typed, unit: Unit) -> Result<Typed> {
    let (ty, range) = match unit {
        Unit::Second => {
            return rows!([count], Type::Decimal(8, 6), |micros: i64| {
                Unscaled((micros % MINUTE).into())
            });
        }
        Unit::Year | Unit::Day => (Type::Int, i64::MAX),
        Unit::Month => (Type::Byte, 12),
        Unit::Hour => (Type::Byte, 24),
        Unit::Minute => (Type::Byte, 60),
    };
    rows!([count], ty, |count: i64| count / unit.size() % range)
}
