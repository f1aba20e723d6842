//! Making dates and timestamps, and turning them into text and numbers.

use chrono::NaiveDate;

use super::calendar::of_moment;
use super::java_time::Pattern;
use super::prelude::*;
use super::signature::Kind;
use super::system::now;
use crate::value::time::{self, DAY, HOUR, MINUTE, SECOND, Zone};

pub const FUNCTIONS: &[Function] = &[
    Function {
        names: &["current_date", "curdate"],
        about: "Today's date in UTC.",
        example: ("current_date() > DATE'2024-03-15'", "true"),
        definition: plan!(|| Typed::literal(now().div_euclid(DAY), Type::Date)),
    },
    Function {
        names: &["current_timestamp", "now", "localtimestamp"],
        about: "The moment at which the statement began.",
        example: ("current_timestamp() = now()", "true"),
        definition: plan!(|| Typed::literal(now(), Type::Timestamp)),
    },
    Function {
        names: &["current_timezone"],
        about: "The time zone of all timestamps, which is UTC.",
        example: ("current_timezone()", "UTC"),
        definition: plan!(|| Ok(Typed::text("UTC"))),
    },
    Function {
        names: &["date_format"],
        about: "A timestamp or a time as text, by one of Java's patterns.",
        example: (
            "date_format(TIMESTAMP'2024-03-15 09:41:20', 'EEE d MMM, HH:mm')",
            "Fri 15 Mar, 09:41",
        ),
        definition: plan!(|value: Arg<TimestampOrTime>, pattern: Arg<&str>| {
            match value.ty {
                Type::Time(_) => super::time_of_day::format(&value, &pattern),
                _ => format(&value, &pattern),
            }
        }),
    },
    Function {
        names: &["from_unixtime"],
        about: "Seconds since 1970 as text, by a pattern.",
        example: ("from_unixtime(1710495680)", "2024-03-15 09:41:20"),
        definition: plan!(
            |seconds: Arg<i64>, #[default("yyyy-MM-dd HH:mm:ss")] pattern: Arg<&str>| {
                let moment = rows!([seconds], Type::Timestamp, |seconds: i64| {
                    seconds.checked_mul(SECOND)
                })?;
                format(&moment, &pattern)
            }
        ),
    },
    Function {
        names: &["to_date", "try_to_date"],
        about: "The date in a text, by a pattern if one is given, or NULL.",
        example: ("to_date('15/03/2024', 'dd/MM/yyyy')", "2024-03-15"),
        definition: plan!(|value: Arg<Any>, pattern: Option<Arg<&str>>| {
            match pattern {
                Some(pattern) => to_date(&to_timestamp(&value, Some(&pattern))?),
                None => to_date(&value),
            }
        }),
    },
    Function {
        names: &["to_timestamp", "try_to_timestamp", "to_timestamp_ltz"],
        about: "The timestamp in a text, by a pattern if one is given, or NULL; an offset moves it to UTC.",
        example: (
            "to_timestamp('15/03/2024 09:41', 'dd/MM/yyyy HH:mm')",
            "2024-03-15 09:41:00",
        ),
        definition: plan!(|value: Arg<Any>, pattern: Option<Arg<&str>>| {
            to_timestamp(&value, pattern.as_deref())
        }),
    },
    Function {
        names: &["to_timestamp_ntz"],
        about: "As `to_timestamp`, but an offset is ignored.",
        example: (
            "to_timestamp_ntz('2024-03-15 09:41:00+02:00')",
            "2024-03-15 09:41:00",
        ),
        definition: plan!(|value: Arg<Any>, pattern: Option<Arg<&str>>| {
            match pattern {
                Some(pattern) if !value.ty.is_temporal() => {
                    parse(&value, &pattern, Pattern::parse_local)
                }
                _ => value.to_local_timestamp(),
            }
        }),
    },
    Function {
        names: &["unix_timestamp", "to_unix_timestamp"],
        about: "The seconds since 1970 of a timestamp, of a text by a pattern, or of now.",
        example: ("unix_timestamp('2024-03-15 09:41:20')", "1710495680"),
        definition: plan!(
            |value: Option<Arg<Any>>,
             #[default("yyyy-MM-dd HH:mm:ss")] pattern: Option<Arg<&str>>| {
                let moment = match value {
                    Some(value) => to_timestamp(&value, pattern.as_deref())?,
                    None => Typed::literal(now(), Type::Timestamp)?,
                };
                of_moment(&moment, Type::Long, true, |day, clock| {
                    Some((day * DAY + clock) / SECOND)
                })
            }
        ),
    },
    Function {
        names: &["unix_date"],
        about: "The days since 1970.",
        example: ("unix_date(DATE'2024-03-15')", "19797"),
        definition: row!(|date: Date| date.0 as i32),
    },
    Function {
        names: &["unix_seconds"],
        about: "The seconds since 1970.",
        example: ("unix_seconds(TIMESTAMP'2024-03-15 09:41:20')", "1710495680"),
        definition: row!(|moment: Timestamp| moment.0.div_euclid(SECOND)),
    },
    Function {
        names: &["unix_millis"],
        about: "The milliseconds since 1970.",
        example: (
            "unix_millis(TIMESTAMP'2024-03-15 09:41:20')",
            "1710495680000",
        ),
        definition: row!(|moment: Timestamp| moment.0.div_euclid(1_000)),
    },
    Function {
        names: &["unix_micros"],
        about: "The microseconds since 1970.",
        example: (
            "unix_micros(TIMESTAMP'2024-03-15 09:41:20')",
            "1710495680000000",
        ),
        definition: row!(|moment: Timestamp| moment.0),
    },
    Function {
        names: &["date_from_unix_date"],
        about: "The date so many days after 1970 began.",
        example: ("date_from_unix_date(19797)", "2024-03-15"),
        definition: row!(|days: i32| Date(days.into())),
    },
    Function {
        names: &["timestamp_seconds"],
        about: "The timestamp so many seconds after 1970 began.",
        example: ("timestamp_seconds(1710495680)", "2024-03-15 09:41:20"),
        definition: plan!(|seconds: Arg<Number>| seconds.cast(&Type::Timestamp)),
    },
    Function {
        names: &["timestamp_millis"],
        about: "The timestamp so many milliseconds after 1970 began.",
        example: ("timestamp_millis(1710495680250)", "2024-03-15 09:41:20.25"),
        definition: row!(|millis: Integer| millis.0.checked_mul(1_000).map(Timestamp)),
    },
    Function {
        names: &["timestamp_micros"],
        about: "The timestamp so many microseconds after 1970 began.",
        example: (
            "timestamp_micros(1710495680000250)",
            "2024-03-15 09:41:20.00025",
        ),
        definition: row!(|micros: Integer| Timestamp(micros.0)),
    },
    Function {
        names: &["make_date"],
        about: "The date with these fields, or NULL if there is none.",
        example: ("make_date(2024, 2, 29)", "2024-02-29"),
        definition: row!(|year: i32, month: i32, day: i32| make_date(year, month, day).map(Date)),
    },
    Function {
        names: &[
            "make_timestamp",
            "make_timestamp_ntz",
            "make_timestamp_ltz",
            "try_make_timestamp",
            "try_make_timestamp_ntz",
            "try_make_timestamp_ltz",
        ],
        about: "The timestamp of a date and a time, or of six fields from year to second, either with a zone; NULL if there is none.",
        example: (
            "make_timestamp(2024, 3, 15, 9, 41, 20.5)",
            "2024-03-15 09:41:20.5",
        ),
        definition: plan!(|fields: Rest<Any, 1>| make_timestamp(&fields)),
    },
    Function {
        names: &["from_utc_timestamp"],
        about: "What the clocks of a zone show at a moment in UTC.",
        example: (
            "from_utc_timestamp(TIMESTAMP'2024-03-15 09:41:20', 'Asia/Tokyo')",
            "2024-03-15 18:41:20",
        ),
        definition: row!(|moment: Timestamp, zone: &str| {
            find_zone(zone).map(|zone| zone.to_local(moment.0).map(Timestamp))
        }),
    },
    Function {
        names: &["to_utc_timestamp"],
        about: "The moment in UTC at which the clocks of a zone show this.",
        example: (
            "to_utc_timestamp(TIMESTAMP'2024-03-15 09:41:20', 'Asia/Tokyo')",
            "2024-03-15 00:41:20",
        ),
        definition: row!(|local: Timestamp, zone: &str| {
            find_zone(zone).map(|zone| zone.to_utc(local.0).map(Timestamp))
        }),
    },
    Function {
        names: &["convert_timezone"],
        about: "A timestamp moved from one zone to another; with one zone, from UTC to that.",
        example: (
            "convert_timezone('Europe/Paris', 'America/New_York', '2024-03-15 09:00:00')",
            "2024-03-15 04:00:00",
        ),
        definition: plan!(
            |zone: Arg<&str>, second: Arg<Any>, moment: Option<Arg<Moment>>| {
                let (from, to, local) = match &moment {
                    Some(moment) => (zone.clone(), second.clone(), &**moment),
                    None => (Typed::text("UTC"), zone.clone(), &*second),
                };
                let local = if local.ty == Type::String {
                    local.to_local_timestamp()?
                } else {
                    local.clone()
                };
                call(
                    "from_utc_timestamp",
                    vec![call("to_utc_timestamp", vec![local, from])?, to],
                )
            }
        ),
    },
];

fn find_zone(name: &str) -> Fallible<Zone> {
    Zone::parse(name)
        .ok_or_else(|| format!("'{name}' is not a time zone. Write it as Europe/Paris or +01:00."))
}

fn make_date(year: i32, month: i32, day: i32) -> Option<i64> {
    NaiveDate::from_ymd_opt(year, month.try_into().ok()?, day.try_into().ok()?).map(time::days)
}

fn make_timestamp(fields: &[Typed]) -> Result<Typed> {
    const OF_DATE: &[Kind] = &[Kind::Date, Kind::Time, Kind::String];
    const OF_NUMBERS: &[Kind] = &[
        Kind::Int,
        Kind::Int,
        Kind::Int,
        Kind::Int,
        Kind::Int,
        Kind::Double,
        Kind::String,
    ];
    let invalid = || {
        Error::new(
            "`make_timestamp` takes a date and a time, or six numbers from year to second. A zone may follow.",
        )
    };
    let kinds = match fields.len() {
        1..=3 => OF_DATE,
        6..=7 => OF_NUMBERS,
        _ => return Err(invalid()),
    };
    let cast =
        |(field, kind): (&Typed, &Kind)| field.cast(&kind.accept(&field.ty).ok_or_else(invalid)?);
    let mut fields = fields
        .iter()
        .zip(kinds)
        .map(cast)
        .collect::<Result<Vec<_>>>()?;
    let zone = fields.pop_if(|last| last.ty == Type::String);
    let local = if kinds == OF_DATE {
        rows!(
            &fields,
            Type::Timestamp,
            |date: Date, time: Option<Time>| {
                date.0
                    .checked_mul(DAY)?
                    .checked_add(time.map_or(0, Time::micros))
            }
        )
    } else {
        rows!(
            &fields,
            Type::Timestamp,
            |year: i32, month: i32, day: i32, hour: i64, minute: i64, second: f64| {
                let is_valid = (0..24).contains(&hour)
                    && (0..60).contains(&minute)
                    && (0.0..=60.0).contains(&second);
                let start = make_date(year, month, day).filter(|_| is_valid)? * DAY;
                Some(
                    start + hour * HOUR + minute * MINUTE + (second * SECOND as f64).round() as i64,
                )
            }
        )
    };
    match zone {
        Some(zone) => call("to_utc_timestamp", vec![local?, zone]),
        None => local,
    }
}

pub fn to_date(value: &Typed) -> Result<Typed> {
    match value.ty {
        Type::Timestamp => of_moment(value, Type::Date, true, |day, _| Some(day)),
        Type::Date => Ok(value.clone()),
        _ => value.cast(&Type::String)?.cast(&Type::Date),
    }
}

fn to_timestamp(value: &Typed, pattern: Option<&Typed>) -> Result<Typed> {
    match pattern {
        Some(pattern) if !value.ty.is_temporal() => parse(value, pattern, Pattern::parse),
        _ => value.cast(&Type::Timestamp),
    }
}

fn parse(text: &Typed, pattern: &Typed, read: fn(&Pattern, &str) -> Option<i64>) -> Result<Typed> {
    let patterns = Patterns::new(pattern, |pattern| Pattern::new(pattern)?.check_readable())?;
    rows!(
        [text.cast(&Type::String)?, pattern],
        Type::Timestamp,
        |text: &str, pattern: &str| patterns.with(pattern, |pattern| read(pattern, text))
    )
}

fn format(moment: &Typed, pattern: &Typed) -> Result<Typed> {
    let patterns = Patterns::new(pattern, Pattern::new)?;
    rows!(
        [moment, pattern],
        Type::String,
        |moment: Timestamp, pattern: &str| {
            patterns.with(pattern, |pattern| pattern.format(moment.0))
        }
    )
}

/// An argument's patterns. A constant one is compiled once.
pub struct Patterns {
    constant: Option<Pattern>,
    compile: fn(&str) -> Fallible<Pattern>,
}

impl Patterns {
    pub fn new(argument: &Typed, compile: fn(&str) -> Fallible<Pattern>) -> Result<Self> {
        let constant = match &argument.constant {
            Some(Datum::Text(pattern)) => Some(compile(pattern).map_err(Error::new)?),
            _ => None,
        };
        Ok(Self { constant, compile })
    }

    pub fn with<T>(&self, pattern: &str, apply: impl FnOnce(&Pattern) -> T) -> Fallible<T> {
        Ok(match &self.constant {
            Some(constant) => apply(constant),
            None => apply(&(self.compile)(pattern)?),
        })
    }
}
