//! Dates and timestamps that are too far off for chrono. polars holds them, but panics when it writes them as text.

use chrono::{DateTime, Datelike};
use polars::prelude::{AnyValue, TimeUnit};

const SECONDS_IN_DAY: i64 = 86_400;
/// The calendar repeats every 400 years.
const SECONDS_IN_CYCLE: i64 = 146_097 * SECONDS_IN_DAY;
const NANOSECONDS: i64 = 1_000_000_000;

/// The text of a value that is over some 260,000 years away, and `None` for any other.
pub fn beyond_calendar(value: &AnyValue) -> Option<String> {
    let (count, unit, format) = match value {
        AnyValue::Date(days) => return far(i64::from(*days) * SECONDS_IN_DAY, 0, "%m-%d"),
        AnyValue::Datetime(count, unit, None) | AnyValue::DatetimeOwned(count, unit, None) => {
            (count, unit, "%m-%d %T%.f")
        }
        AnyValue::Datetime(count, unit, _) | AnyValue::DatetimeOwned(count, unit, _) => {
            (count, unit, "%m-%d %T%.f UTC")
        }
        _ => return None,
    };
    let per_second = match unit {
        TimeUnit::Nanoseconds => NANOSECONDS,
        TimeUnit::Microseconds => 1_000_000,
        TimeUnit::Milliseconds => 1_000,
    };
    let nanoseconds = count.rem_euclid(per_second) * (NANOSECONDS / per_second);
    far(count.div_euclid(per_second), nanoseconds as u32, format)
}

fn far(seconds: i64, nanoseconds: u32, after_year: &str) -> Option<String> {
    // A day's margin leaves room for any time zone.
    if DateTime::from_timestamp(seconds + seconds.signum() * SECONDS_IN_DAY, 0).is_some() {
        return None;
    }
    let near = DateTime::from_timestamp(seconds % SECONDS_IN_CYCLE, nanoseconds)?;
    let year = i64::from(near.year()) + seconds / SECONDS_IN_CYCLE * 400;
    Some(format!("{year:+}-{}", near.format(after_year)))
}
