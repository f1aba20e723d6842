//! Dates as days and timestamps as microseconds since 1970, in UTC.

use std::time::{SystemTime, UNIX_EPOCH};

use chrono::{DateTime, Datelike, Months, NaiveDate, NaiveDateTime, Offset, TimeDelta, TimeZone};

pub const SECOND: i64 = 1_000_000;
pub const MINUTE: i64 = 60 * SECOND;
pub const HOUR: i64 = 60 * MINUTE;
pub const DAY: i64 = 24 * HOUR;
const DAYS_BEFORE_1970: i64 = 719_163;

pub fn date(days: i64) -> Option<NaiveDate> {
    NaiveDate::from_num_days_from_ce_opt((days + DAYS_BEFORE_1970).try_into().ok()?)
}

pub fn days(date: NaiveDate) -> i64 {
    i64::from(date.num_days_from_ce()) - DAYS_BEFORE_1970
}

pub fn moment(micros: i64) -> Option<NaiveDateTime> {
    Some(DateTime::from_timestamp_micros(micros)?.naive_utc())
}

pub fn add_months(day: i64, months: i64) -> Option<i64> {
    let (start, step) = (
        date(day)?,
        Months::new(months.unsigned_abs().try_into().ok()?),
    );
    Some(days(if months < 0 {
        start.checked_sub_months(step)
    } else {
        start.checked_add_months(step)
    }?))
}

pub fn add_months_to_timestamp(micros: i64, months: i64) -> Option<i64> {
    add_months(micros.div_euclid(DAY), months)?
        .checked_mul(DAY)?
        .checked_add(micros.rem_euclid(DAY))
}

pub fn format_date(days: i64) -> String {
    // chrono's years end sooner than a timestamp's, and the calendar repeats every 400.
    const DAYS_IN_400_YEARS: i64 = 146_097;
    let within = date(days.rem_euclid(DAYS_IN_400_YEARS)).unwrap_or_default();
    let year = i64::from(within.year()) + days.div_euclid(DAYS_IN_400_YEARS) * 400;
    let sign = match year {
        ..0 => "-",
        0..=9999 => "",
        _ => "+",
    };
    format!(
        "{sign}{:04}-{:02}-{:02}",
        year.abs(),
        within.month(),
        within.day()
    )
}

pub fn format_timestamp(micros: i64) -> String {
    format!(
        "{} {}",
        format_date(micros.div_euclid(DAY)),
        clock(micros.rem_euclid(DAY))
    )
}

pub fn now() -> i64 {
    let since = SystemTime::now().duration_since(UNIX_EPOCH);
    since.map_or(0, |since| since.as_micros() as i64)
}

pub fn clock(micros: i64) -> String {
    format!(
        "{:02}:{:02}:{:02}{}",
        micros / HOUR,
        micros / MINUTE % 60,
        micros / SECOND % 60,
        fraction(micros)
    )
}

/// The part of a second, as `.25` or nothing.
pub fn fraction(micros: i64) -> String {
    format!(".{:06}", micros % SECOND)
        .trim_end_matches('0')
        .trim_end_matches('.')
        .to_owned()
}

/// The digits after a decimal point, in microseconds.
pub fn parse_fraction(digits: &str) -> Option<i64> {
    number(&format!("{digits:0<6.6}"), 6..=6)
        .filter(|_| digits.bytes().all(|digit| digit.is_ascii_digit()))
}

fn number(text: &str, length: std::ops::RangeInclusive<usize>) -> Option<i64> {
    (length.contains(&text.len()) && text.bytes().all(|digit| digit.is_ascii_digit()))
        .then(|| text.parse().ok())?
}

/// Reads `2018`, `2018-5` or `2018-05-01`. A whole date may be followed by a space or `T` and anything.
pub fn parse_date(text: &str) -> Option<i64> {
    split_date(super::text::trim(text)).map(|(days, _)| days)
}

fn split_date(text: &str) -> Option<(i64, &str)> {
    let (day_part, rest) = text.split_once([' ', 'T']).unwrap_or((text, ""));
    let mut fields = day_part
        .strip_prefix(['-', '+'])
        .unwrap_or(day_part)
        .splitn(3, '-');
    let year =
        number(fields.next()?, 4..=7)? as i32 * if day_part.starts_with('-') { -1 } else { 1 };
    let (month, day) = (fields.next(), fields.next());
    if day.is_none() && day_part.len() < text.len() {
        return None;
    }
    let field = |text: Option<&str>| {
        text.map_or(Some(1), |text| number(text, 1..=2))
            .map(|value| value as u32)
    };
    Some((
        days(NaiveDate::from_ymd_opt(year, field(month)?, field(day)?)?),
        rest,
    ))
}

/// Reads a date, then perhaps a time, then perhaps a zone. A time alone is today's.
pub fn parse_timestamp(text: &str) -> Option<i64> {
    let text = super::text::trim(text);
    if let Some((local, zone)) = split_timestamp(text) {
        return zone.to_utc(local);
    }
    let time = text
        .strip_prefix('T')
        .or(Some(text).filter(|text| text.contains(':')))?;
    let (clock, zone) = split_zone(time)?;
    let today = zone.to_local(now())?.div_euclid(DAY);
    zone.to_utc(today * DAY + clock)
}

/// Reads a timestamp as its clock shows it, whatever its zone.
pub fn parse_local_timestamp(text: &str) -> Option<i64> {
    split_timestamp(super::text::trim(text)).map(|(local, _)| local)
}

fn split_timestamp(text: &str) -> Option<(i64, Zone)> {
    let (day, rest) = split_date(text)?;
    let (clock, zone) = if rest.is_empty() {
        (0, Zone::UTC)
    } else {
        split_zone(rest)?
    };
    Some((day.checked_mul(DAY)?.checked_add(clock)?, zone))
}

/// Reads a time. A zone may follow its seconds.
fn split_zone(text: &str) -> Option<(i64, Zone)> {
    let Some(end) = text.find(|c: char| !c.is_ascii_digit() && c != ':' && c != '.') else {
        return Some((parse_clock(text)?, Zone::UTC));
    };
    let (clock, zone) = text.split_at(end);
    let micros = parse_clock(clock).filter(|_| clock.matches(':').count() == 2)?;
    Some((micros, Zone::parse(zone.trim())?))
}

/// Reads `7`, `7:30` or `07:30:00.5` as microseconds.
pub fn parse_clock(text: &str) -> Option<i64> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let fields: Vec<_> = whole.split(':').collect();
    if fields.len() > 3 || fields.len() < 3 && whole.len() < text.len() {
        return None;
    }
    let mut micros = parse_fraction(fraction)?;
    for (field, (unit, limit)) in fields
        .into_iter()
        .zip([(HOUR, 24), (MINUTE, 60), (SECOND, 60)])
    {
        micros += unit * number(field, 1..=2).filter(|value| *value < limit)?;
    }
    Some(micros)
}

#[derive(Clone, Copy)]
pub enum Zone {
    /// Microseconds ahead of UTC.
    Fixed(i64),
    Named(chrono_tz::Tz),
}

impl Zone {
    pub const UTC: Self = Self::Fixed(0);

    pub fn parse(text: &str) -> Option<Self> {
        let offset = ["UTC", "GMT", "UT", "Z"]
            .iter()
            .find_map(|name| text.strip_prefix(name))
            .unwrap_or(text);
        if offset.is_empty() {
            return (!text.is_empty()).then_some(Self::Fixed(0));
        }
        let Some(unsigned) = offset.strip_prefix(['+', '-']) else {
            let name = match text {
                "PST" => "America/Los_Angeles",
                "CST" => "America/Chicago",
                "JST" => "Asia/Tokyo",
                "IST" => "Asia/Kolkata",
                other => other,
            };
            return name.parse().ok().map(Self::Named);
        };
        let (hours, minutes) = unsigned
            .split_once(':')
            .or_else(|| unsigned.split_at_checked(2))
            .unwrap_or((unsigned, ""));
        let minutes = if minutes.is_empty() {
            0
        } else {
            number(minutes, 1..=2).filter(|minutes| *minutes < 60)?
        };
        let size = Some(number(hours, 1..=2)? * HOUR + minutes * MINUTE)
            .filter(|size| *size <= 18 * HOUR)?;
        Some(Self::Fixed(if offset.starts_with('-') {
            -size
        } else {
            size
        }))
    }

    pub fn to_local(self, utc: i64) -> Option<i64> {
        utc.checked_add(match self {
            Self::Fixed(offset) => offset,
            Self::Named(zone) => {
                i64::from(
                    zone.offset_from_utc_datetime(&moment(utc)?)
                        .fix()
                        .local_minus_utc(),
                ) * SECOND
            }
        })
    }

    pub fn to_utc(self, local: i64) -> Option<i64> {
        local.checked_sub(match self {
            Self::Fixed(offset) => offset,
            Self::Named(zone) => {
                // A time that the clocks skipped keeps the offset from before the gap, as in Java.
                let at = moment(local)?;
                let before_gap = || {
                    zone.offset_from_local_datetime(&(at - TimeDelta::days(1)))
                        .earliest()
                };
                let offset = zone
                    .offset_from_local_datetime(&at)
                    .earliest()
                    .or_else(before_gap)?;
                i64::from(offset.fix().local_minus_utc()) * SECOND
            }
        })
    }
}
