//! Adding to dates and timestamps, subtracting them, and rounding them down.

use super::calendar::{self, Span, of_moment};
use super::datetime::to_date;
use super::prelude::*;
use super::rounding::round_float;
use crate::value::decimal::Rounding;
use crate::value::time::{self, DAY};

const FROM_THURSDAY: [&str; 7] = [
    "THURSDAY",
    "FRIDAY",
    "SATURDAY",
    "SUNDAY",
    "MONDAY",
    "TUESDAY",
    "WEDNESDAY",
];

pub const FUNCTIONS: &[Function] = &[
    Function {
        names: &["date_add", "dateadd"],
        about: "The date so many days later; with a unit first, the same as `timestampadd`.",
        example: ("date_add(DATE'2024-03-15', 30)", "2024-04-14"),
        definition: plan!(
            |start: Arg<UnitOrDate>, count: Arg<Any>, moment: Option<Arg<Any>>| {
                match moment {
                    Some(moment) => call(
                        "timestampadd",
                        vec![start.clone(), count.clone(), moment.clone()],
                    ),
                    None => add_days(&start, &count, 1),
                }
            }
        ),
    },
    Function {
        names: &["date_sub"],
        about: "The date so many days earlier.",
        example: ("date_sub(DATE'2024-03-15', 15)", "2024-02-29"),
        definition: plan!(|start: Arg<Date>, days: Arg<Any>| add_days(&start, &days, -1)),
    },
    Function {
        names: &["datediff", "date_diff"],
        about: "The days from the second date to the first; with a unit first, the same as `timestampdiff`.",
        example: ("datediff(DATE'2024-03-15', '2024-01-01')", "74"),
        definition: plan!(
            |first: Arg<UnitOrDate>, start: Arg<Any>, end: Option<Arg<Any>>| {
                match end {
                    Some(end) => call(
                        "timestampdiff",
                        vec![first.clone(), start.clone(), end.clone()],
                    ),
                    None => rows!(
                        [to_date(&first)?, to_date(&start)?],
                        Type::Int,
                        |end: Date, start: Date| end.0 - start.0
                    ),
                }
            }
        ),
    },
    Function {
        names: &["timestampadd"],
        about: "The timestamp so many units later, from MICROSECOND to YEAR.",
        example: (
            "timestampadd(HOUR, 20, TIMESTAMP'2024-03-15 09:41:20')",
            "2024-03-16 05:41:20",
        ),
        definition: plan!(|unit: Arg<Unit>, count: Arg<i64>, start: Arg<Timestamp>| {
            let span = span(&unit)?;
            rows!(
                [start, count],
                Type::Timestamp,
                |start: Timestamp, count: i64| span.add(start.0, count)
            )
        }),
    },
    Function {
        names: &["timestampdiff", "timediff"],
        about: "The whole units from the start to the end.",
        example: (
            "timestampdiff(MINUTE, DATE'2024-03-15', TIMESTAMP'2024-03-15 09:41:20')",
            "581",
        ),
        definition: plan!(
            |unit: Arg<Unit>, start: Arg<Timestamp>, end: Arg<Timestamp>| {
                let span = span(&unit)?;
                rows!(
                    [start, end],
                    Type::Long,
                    |start: Timestamp, end: Timestamp| span.between(start.0, end.0)
                )
            }
        ),
    },
    Function {
        names: &["add_months"],
        about: "The date so many months later, or that month's last day if it is shorter.",
        example: ("add_months('2024-01-31', 1)", "2024-02-29"),
        definition: row!(
            |start: Date, months: i32| time::add_months(start.0, months.into()).map(Date)
        ),
    },
    Function {
        names: &["months_between"],
        about: "The months from the start to the end, where a part of one counts in 31sts, rounded to 8 places.",
        example: (
            "months_between(DATE'2024-03-15', '2024-01-01')",
            "2.4516129",
        ),
        definition: row!(
            |end: Timestamp, start: Timestamp, #[default(true)] rounded: bool| {
                let months = calendar::months_between(end.0, start.0)?;
                Some(if rounded {
                    round_float(months, 8, Rounding::HalfUp)
                } else {
                    months
                })
            }
        ),
    },
    Function {
        names: &["last_day"],
        about: "The last day of the date's month.",
        example: ("last_day('2024-02-10')", "2024-02-29"),
        definition: row!(|date: Date| calendar::last_day(date.0).map(Date)),
    },
    Function {
        names: &["next_day"],
        about: "The first such weekday after the date.",
        example: ("next_day(DATE'2024-03-15', 'Mon')", "2024-03-18"),
        definition: row!(|date: Date, weekday: &str| {
            let name = weekday.to_ascii_uppercase();
            let is_named = |day: &&str| [&day[..2], &day[..3], day].contains(&name.as_str());
            let wanted = FROM_THURSDAY.iter().position(is_named)? as i64;
            Some(Date(date.0 + 1 + (wanted - date.0 - 1).rem_euclid(7)))
        }),
    },
    Function {
        names: &["trunc"],
        about: "The first day of the date's YEAR, QUARTER, MONTH or WEEK.",
        example: ("trunc(DATE'2024-03-15', 'QUARTER')", "2024-01-01"),
        definition: row!(|date: Date, unit: &str| {
            let span = Span::parse(unit).filter(|span| !matches!(span, Span::Micros(..=DAY)))?;
            Some(Date(span.truncate(date.0.checked_mul(DAY)?)? / DAY))
        }),
    },
    Function {
        names: &["date_trunc"],
        about: "The start of the timestamp's unit, from MICROSECOND to YEAR.",
        example: (
            "date_trunc('HOUR', TIMESTAMP'2024-03-15 09:41:20')",
            "2024-03-15 09:00:00",
        ),
        definition: plan!(|unit: Arg<&str>, moment: Arg<Timestamp>| {
            match unit
                .constant
                .as_ref()
                .and_then(|unit| Span::parse(unit.text()))
            {
                Some(span) => {
                    let needs_clock = matches!(span, Span::Micros(..DAY));
                    of_moment(&moment, Type::Timestamp, needs_clock, move |day, clock| {
                        span.truncate(day * DAY + clock)
                    })
                }
                None => rows!(
                    [unit, moment],
                    Type::Timestamp,
                    |unit: &str, moment: Timestamp| Span::parse(unit)?.truncate(moment.0)
                ),
            }
        }),
    },
];

fn span(unit: &Typed) -> Result<Span> {
    let name = unit.required_constant("The unit")?;
    Span::parse(name.text()).ok_or_else(|| {
        Error::new(format!(
            "`{}` is not a unit such as DAY or MINUTE.",
            name.text()
        ))
    })
}

fn add_days(start: &Typed, days: &Typed, sign: i64) -> Result<Typed> {
    if !matches!(
        days.ty,
        Type::Byte | Type::Short | Type::Int | Type::String | Type::Null
    ) {
        bail!(
            "The number of days must be an int, but is {}. Cast it.",
            days.ty
        );
    }
    rows!(
        [to_date(start)?, days.cast(&Type::Int)?],
        Type::Date,
        |start: Date, days: i64| start.0 + sign * days
    )
}
