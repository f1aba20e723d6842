//! The functions of `TIME`.

use super::calendar::Span;
use super::datetime::Patterns;
use super::java_time::Pattern;
use super::prelude::*;
use super::system::now;
use crate::value::time::{DAY, HOUR, MINUTE};
use crate::value::time_of_day::{MAX_PRECISION, NANOS_PER_MICRO};

pub const FUNCTIONS: &[Function] = &[
    Function {
        names: &["current_time", "localtime"],
        about: "The time of day in UTC at which the statement began, with so many digits of the second.",
        example: ("typeof(current_time(0))", "time(0)"),
        definition: plan!(|#[default(6)] precision: Arg<i32>| {
            let precision = precision.required_count("The precision", 0..=MAX_PRECISION.into())?;
            Typed::literal(now(), Type::Timestamp)?.cast(&Type::Time(precision as u8))
        }),
    },
    Function {
        names: &["make_time"],
        about: "The time with these fields.",
        example: ("make_time(9, 41, 20.5)", "09:41:20.5"),
        definition: row!(|hour: i64, minute: i64, second: Seconds| {
            if !(0..24).contains(&hour)
                || !(0..60).contains(&minute)
                || !(0..MINUTE.into()).contains(&second.0)
            {
                return Err("A time's hour must be from 0 to 23, and its minute and second from 0 to under 60.".to_owned());
            }
            Time::from_micros(hour * HOUR + minute * MINUTE + second.0 as i64)
        }),
    },
    Function {
        names: &["to_time"],
        about: "The time in a text, by a pattern if one is given.",
        example: ("to_time('9.41 PM', 'h.mm a')", "21:41:00"),
        definition: plan!(|text: Arg<&str>, pattern: Option<Arg<&str>>| {
            let time = parse(&text, pattern.as_deref())?;
            let pattern = pattern.as_deref().unwrap_or(&text);
            rows!(
                [text, pattern, time],
                Type::TIME,
                |text: &str, _pattern: &str, time: Nullable<Time>| {
                    time.0.ok_or_else(|| {
                        format!("'{text}' is not a time. Use try_to_time to get NULL instead.")
                    })
                }
            )
        }),
    },
    Function {
        names: &["try_to_time"],
        about: "As `to_time`, but NULL for a text that is no time.",
        example: ("try_to_time('25:00')", "NULL"),
        definition: plan!(|text: Arg<&str>, pattern: Option<Arg<&str>>| {
            parse(&text, pattern.as_deref())
        }),
    },
    Function {
        names: &["time_trunc"],
        about: "The start of the time's unit, from MICROSECOND to HOUR.",
        example: ("time_trunc('MINUTE', TIME'09:41:20')", "09:41:00"),
        definition: plan!(|unit: Arg<&str>, time: Arg<Time>| {
            rows!([unit, time], time.ty.clone(), |unit: &str, time: Time| {
                nanoseconds(unit).map(|size| Time(time.0 - time.0 % size))
            })
        }),
    },
    Function {
        names: &["time_diff"],
        about: "The whole units from the start to the end.",
        example: ("time_diff('MINUTE', TIME'08:00:00', TIME'09:41:20')", "101"),
        definition: row!(|unit: &str, start: Time, end: Time| {
            nanoseconds(unit).map(|size| (end.0 - start.0) / size)
        }),
    },
    Function {
        names: &["time_from_seconds"],
        about: "The time so many seconds after midnight.",
        example: ("time_from_seconds(3661.5)", "01:01:01.5"),
        definition: plan!(|seconds: Arg<Number>| {
            let micros = seconds.cast(&Type::Timestamp)?;
            rows!([micros], Type::TIME, |micros: Timestamp| {
                Time::from_micros(micros.0)
            })
        }),
    },
    Function {
        names: &["time_from_millis"],
        about: "The time so many milliseconds after midnight.",
        example: ("time_from_millis(61500)", "00:01:01.5"),
        definition: row!(|millis: Integer| Time::from_micros(millis.0.saturating_mul(1_000))),
    },
    Function {
        names: &["time_from_micros"],
        about: "The time so many microseconds after midnight.",
        example: ("time_from_micros(1500000)", "00:00:01.5"),
        definition: row!(|micros: Integer| Time::from_micros(micros.0)),
    },
    Function {
        names: &["time_to_seconds"],
        about: "The seconds since midnight.",
        example: ("time_to_seconds(TIME'09:41:20')", "34880.000000"),
        definition: plan!(|time: Arg<Time>| {
            rows!([time], Type::Decimal(14, 6), |time: Time| {
                Unscaled(time.micros().into())
            })
        }),
    },
    Function {
        names: &["time_to_millis"],
        about: "The milliseconds since midnight.",
        example: ("time_to_millis(TIME'09:41:20')", "34880000"),
        definition: row!(|time: Time| time.micros() / 1_000),
    },
    Function {
        names: &["time_to_micros"],
        about: "The microseconds since midnight.",
        example: ("time_to_micros(TIME'09:41:20')", "34880000000"),
        definition: row!(|time: Time| time.micros()),
    },
];

fn nanoseconds(unit: &str) -> Fallible<i64> {
    match Span::parse(unit) {
        Some(Span::Micros(size @ ..DAY)) => Ok(size * NANOS_PER_MICRO),
        _ => Err(format!("`{unit}` is not a unit from MICROSECOND to HOUR.")),
    }
}

fn parse(text: &Typed, pattern: Option<&Typed>) -> Result<Typed> {
    let Some(pattern) = pattern else {
        return text.cast(&Type::TIME);
    };
    let patterns = Patterns::new(pattern, |pattern| Pattern::new(pattern)?.check_readable())?;
    rows!([text, pattern], Type::TIME, |text: &str, pattern: &str| {
        patterns.with(pattern, |pattern| {
            Time::from_micros(pattern.parse_local(text)?.rem_euclid(DAY)).ok()
        })
    })
}

pub fn format(time: &Typed, pattern: &Typed) -> Result<Typed> {
    let patterns = Patterns::new(pattern, |pattern| Pattern::new(pattern)?.check_clock_only())?;
    rows!(
        [time, pattern],
        Type::String,
        |time: Time, pattern: &str| patterns.with(pattern, |pattern| pattern.format(time.micros()))
    )
}
