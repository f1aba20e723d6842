//! Dates as days and timestamps as microseconds since 1970, in UTC.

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

pub fn format_date(days: i64) -> Option<String> {
    Some(date(days)?.to_string())
}

pub fn format_timestamp(micros: i64) -> Option<String> {
    Some(format!(
        "{} {}",
        format_date(micros.div_euclid(DAY))?,
        clock(micros.rem_euclid(DAY))
    ))
}

fn clock(micros: i64) -> String {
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

/// Reads a date, then perhaps a time, then perhaps a zone.
pub fn parse_timestamp(text: &str) -> Option<i64> {
    let (day, rest) = split_date(super::text::trim(text))?;
    let (clock, zone) = rest.split_at(
        rest.find(|c: char| !c.is_ascii_digit() && c != ':' && c != '.')
            .unwrap_or(rest.len()),
    );
    let (whole, fraction) = clock.split_once('.').unwrap_or((clock, ""));
    let fields: Vec<_> = if rest.is_empty() {
        Vec::new()
    } else {
        whole.split(':').collect()
    };
    if fields.len() > 3 || fields.len() < 3 && whole.len() < rest.len() {
        return None;
    }
    let mut local = day
        .checked_mul(DAY)?
        .checked_add(parse_fraction(fraction)?)?;
    for (field, (unit, limit)) in fields
        .into_iter()
        .zip([(HOUR, 24), (MINUTE, 60), (SECOND, 60)])
    {
        local += unit * number(field, 1..=2).filter(|value| *value < limit)?;
    }
    if zone.is_empty() {
        Some(local)
    } else {
        Zone::parse(zone.trim())?.to_utc(local)
    }
}

#[derive(Clone, Copy)]
pub enum Zone {
    /// Microseconds ahead of UTC.
    Fixed(i64),
    Named(chrono_tz::Tz),
}

impl Zone {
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
