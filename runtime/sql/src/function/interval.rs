//! Making intervals.

use super::prelude::*;
use crate::value::calendar_interval::CalendarInterval;
use crate::value::time::{DAY, HOUR, MINUTE};

pub const FUNCTIONS: &[Function] = &[
    Function {
        names: &["make_dt_interval"],
        about: "An interval of days and time.",
        example: (
            "make_dt_interval(1, 30)",
            "INTERVAL '2 06:00:00' DAY TO SECOND",
        ),
        definition: plan!(|#[default(0)] days: Arg<i32>,
                           #[default(0)] hours: Arg<i32>,
                           #[default(0)] minutes: Arg<i32>,
                           #[default(0)] seconds: Arg<Seconds>| {
            rows!(
                [days, hours, minutes, seconds],
                Type::DAY_TIME,
                |days: i64, hours: i32, minutes: i32, seconds: Seconds| {
                    days.checked_mul(DAY)?
                        .checked_add(micros(hours, minutes, seconds)?)
                }
            )
        }),
    },
    Function {
        names: &["make_ym_interval"],
        about: "An interval of years and months.",
        example: ("make_ym_interval(1, 14)", "INTERVAL '2-2' YEAR TO MONTH"),
        definition: plan!(
            |#[default(0)] years: Arg<i32>, #[default(0)] months: Arg<i32>| {
                rows!(
                    [years, months],
                    Type::YEAR_MONTH,
                    |years: i64, months: i64| years * 12 + months
                )
            }
        ),
    },
    Function {
        names: &["make_interval", "try_make_interval"],
        about: "An interval that may mix months, days and time, to add to a date or a timestamp; NULL if it overflows.",
        example: ("DATE'2024-03-15' + make_interval(0, 1, 2)", "2024-04-29"),
        definition: row!(|#[default(0)] years: i32,
                          #[default(0)] months: i32,
                          #[default(0)] weeks: i32,
                          #[default(0)] days: i32,
                          #[default(0)] hours: i32,
                          #[default(0)] minutes: i32,
                          #[default(0)] seconds: Seconds| {
            Some(CalendarInterval {
                months: years.checked_mul(12)?.checked_add(months)?,
                days: weeks.checked_mul(7)?.checked_add(days)?,
                micros: micros(hours, minutes, seconds)?,
            })
        }),
    },
];

fn micros(hours: i32, minutes: i32, seconds: Seconds) -> Option<i64> {
    let clock = i64::from(hours) * HOUR + i64::from(minutes) * MINUTE;
    clock.checked_add(seconds.0.try_into().ok()?)
}
