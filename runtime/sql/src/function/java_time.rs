//! Java's date and time patterns, such as `yyyy-MM-dd HH:mm`, in English and UTC.

use std::fmt::Write;

use chrono::{Datelike, NaiveDate};

use crate::value::time::{self, DAY, HOUR, MINUTE, SECOND, Zone};

const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];
const WEEKDAYS: [&str; 7] = [
    "Monday",
    "Tuesday",
    "Wednesday",
    "Thursday",
    "Friday",
    "Saturday",
    "Sunday",
];
/// Each letter that Spark allows, and how often it may repeat.
const LETTERS: &[(char, usize)] = &[
    ('G', 4),
    ('y', 6),
    ('D', 3),
    ('M', 4),
    ('L', 4),
    ('d', 2),
    ('Q', 4),
    ('q', 4),
    ('E', 4),
    ('F', 1),
    ('a', 1),
    ('h', 2),
    ('K', 2),
    ('k', 2),
    ('H', 2),
    ('m', 2),
    ('s', 2),
    ('S', 9),
    ('V', 2),
    ('z', 4),
    ('O', 4),
    ('X', 5),
    ('x', 5),
    ('Z', 5),
];

enum Part {
    Text(String),
    /// A letter, and how often it is written.
    Field(char, usize),
    Optional(Vec<Part>),
}

pub struct Pattern(Vec<Part>);

/// What has been read so far.
#[derive(Clone, Default)]
struct Fields {
    year: Option<i64>,
    month: Option<i64>,
    day: Option<i64>,
    day_of_year: Option<i64>,
    hour: i64,
    is_afternoon: bool,
    within_hour: i64,
    zone: Option<Zone>,
}

impl Pattern {
    pub fn new(pattern: &str) -> Result<Self, String> {
        let invalid = |why: &str| format!("The pattern '{pattern}' {why}.");
        let (mut sections, mut parts) = (Vec::new(), Vec::new());
        let mut chars = pattern.chars().peekable();
        while let Some(next) = chars.next() {
            let part = match next {
                '\'' if chars.next_if_eq(&'\'').is_some() => Part::Text("'".into()),
                '\'' => {
                    let mut quoted = String::new();
                    loop {
                        match chars.next().ok_or_else(|| invalid("has an open quote"))? {
                            '\'' if chars.next_if_eq(&'\'').is_none() => break Part::Text(quoted),
                            other => quoted.push(other),
                        }
                    }
                }
                '[' if sections.len() < 8 => {
                    sections.push(std::mem::take(&mut parts));
                    continue;
                }
                ']' => Part::Optional(std::mem::replace(
                    &mut parts,
                    sections.pop().ok_or_else(|| invalid("has a stray `]`"))?,
                )),
                letter if letter.is_ascii_alphabetic() || "[{}#".contains(letter) => {
                    let count = 1 + std::iter::from_fn(|| chars.next_if_eq(&letter)).count();
                    if !LETTERS
                        .iter()
                        .any(|(known, most)| *known == letter && count <= *most)
                    {
                        return Err(invalid(&format!(
                            "has `{}`, which Spark does not allow",
                            letter.to_string().repeat(count)
                        )));
                    }
                    Part::Field(letter, count)
                }
                other => Part::Text(other.into()),
            };
            parts.push(part);
        }
        if sections.is_empty() {
            Ok(Self(parts))
        } else {
            Err(invalid("has an open `[`"))
        }
    }

    pub fn format(&self, micros: i64) -> Option<String> {
        let mut text = String::new();
        write(
            &self.0,
            time::date(micros.div_euclid(DAY))?,
            micros.rem_euclid(DAY),
            &mut text,
        );
        Some(text)
    }

    /// Spark can write some fields that it refuses to read.
    pub fn check_readable(self) -> Result<Self, String> {
        match self
            .0
            .iter()
            .find(|part| matches!(part, Part::Field('E' | 'F' | 'q' | 'Q' | 'G', _)))
        {
            Some(Part::Field(letter, _)) => Err(format!(
                "`{letter}` in a pattern can be written, but not read."
            )),
            _ => Ok(self),
        }
    }

    /// A time of day has no date or zone to write.
    pub fn check_clock_only(self) -> Result<Self, String> {
        fn is_clock(part: &Part) -> bool {
            match part {
                Part::Text(_) => true,
                Part::Field(letter, _) => "ahKkHmsS".contains(*letter),
                Part::Optional(parts) => parts.iter().all(is_clock),
            }
        }
        match self.0.iter().all(is_clock) {
            true => Ok(self),
            false => Err("The pattern of a time may hold only hours, minutes and seconds.".into()),
        }
    }

    pub fn parse(&self, text: &str) -> Option<i64> {
        let (local, zone) = self.read_all(text)?;
        zone.to_utc(local)
    }

    /// Reads a timestamp as its clock shows it, whatever its zone.
    pub fn parse_local(&self, text: &str) -> Option<i64> {
        self.read_all(text).map(|(local, _)| local)
    }

    fn read_all(&self, text: &str) -> Option<(i64, Zone)> {
        let mut fields = Fields::default();
        read(&self.0, text, &mut fields).filter(|rest| rest.is_empty())?;
        let year = fields.year.unwrap_or(1970).try_into().ok()?;
        let date = match fields.day_of_year {
            Some(day) => NaiveDate::from_yo_opt(year, day as u32),
            None => NaiveDate::from_ymd_opt(
                year,
                fields.month.unwrap_or(1) as u32,
                fields.day.unwrap_or(1) as u32,
            ),
        };
        let hour = if fields.is_afternoon {
            fields.hour % 12 + 12
        } else {
            fields.hour
        };
        let local = time::days(date?) * DAY + hour * HOUR + fields.within_hour;
        Some((local, fields.zone.unwrap_or(Zone::UTC)))
    }
}

fn write(parts: &[Part], date: NaiveDate, clock: i64, text: &mut String) {
    for part in parts {
        match part {
            Part::Text(literal) => *text += literal,
            Part::Optional(inner) => write(inner, date, clock, text),
            Part::Field(letter, count) => write_field(*letter, *count, date, clock, text),
        }
    }
}

fn write_field(letter: char, count: usize, date: NaiveDate, clock: i64, text: &mut String) {
    let name = |full: &'static str| if count == 4 { full } else { &full[..3] };
    let (hour, quarter) = (clock / HOUR, date.month0() / 3 + 1);
    let number: i64 = match (letter, count) {
        ('y', 2) => date.year().rem_euclid(100).into(),
        ('y', _) => date.year().into(),
        ('D', _) => date.ordinal().into(),
        ('M' | 'L', ..=2) => date.month().into(),
        ('d', _) => date.day().into(),
        ('Q' | 'q', ..=2) => quarter.into(),
        ('F', _) => (date.day0() % 7 + 1).into(),
        ('h', _) => (hour + 11) % 12 + 1,
        ('K', _) => hour % 12,
        ('k', _) => (hour + 23) % 24 + 1,
        ('H', _) => hour,
        ('m', _) => clock / MINUTE % 60,
        ('s', _) => clock / SECOND % 60,
        ('S', _) => clock % SECOND * 1000 / 10_i64.pow(9 - count as u32),
        _ => {
            *text += match (letter, count) {
                ('M' | 'L', _) => name(MONTHS[date.month0() as usize]),
                ('E', _) => name(WEEKDAYS[date.weekday().num_days_from_monday() as usize]),
                ('Q' | 'q', 3) => ["Q1", "Q2", "Q3", "Q4"][quarter as usize - 1],
                ('Q' | 'q', _) => ["1st quarter", "2nd quarter", "3rd quarter", "4th quarter"]
                    [quarter as usize - 1],
                ('a', _) => {
                    if hour < 12 {
                        "AM"
                    } else {
                        "PM"
                    }
                }
                ('G', 4) => "Anno Domini",
                ('G', _) => "AD",
                ('z', 4) => "Coordinated Universal Time",
                ('z' | 'V', _) => "UTC",
                ('O', _) | ('Z', 4) => "GMT",
                ('X', _) | ('Z', 5) => "Z",
                ('x', 1) => "+00",
                ('x', 3 | 5) => "+00:00",
                _ => "+0000",
            };
            return;
        }
    };
    let _ = write!(text, "{number:0count$}");
}

/// Reads the parts from the start of `text`, and gives the rest.
fn read<'t>(parts: &[Part], mut text: &'t str, fields: &mut Fields) -> Option<&'t str> {
    for (index, part) in parts.iter().enumerate() {
        text = match part {
            Part::Text(literal) => strip(text, literal)?,
            Part::Optional(inner) => {
                let mut tried = fields.clone();
                read(inner, text, &mut tried)
                    .inspect(|_| *fields = tried)
                    .unwrap_or(text)
            }
            Part::Field(letter, count) => {
                // In `yyyyMMdd`, the year must leave the digits that follow it.
                let adjacent = parts[index + 1..].iter().map_while(|next| match next {
                    Part::Field('M' | 'd' | 'H' | 'h' | 'm' | 's', 2) => Some(2),
                    _ => None,
                });
                read_field(*letter, *count, adjacent.sum(), text, fields)?
            }
        };
    }
    Some(text)
}

fn strip<'t>(text: &'t str, prefix: &str) -> Option<&'t str> {
    text.split_at_checked(prefix.len())
        .filter(|(start, _)| start.eq_ignore_ascii_case(prefix))
        .map(|(_, rest)| rest)
}

fn read_field<'t>(
    letter: char,
    count: usize,
    reserved: usize,
    text: &'t str,
    fields: &mut Fields,
) -> Option<&'t str> {
    let choice = |names: &[&str]| {
        names.iter().zip(0..).find_map(|(name, place)| {
            Some((
                place,
                strip(
                    text,
                    if count == 4 {
                        name
                    } else {
                        &name[..name.len().min(3)]
                    },
                )?,
            ))
        })
    };
    match (letter, count) {
        ('M' | 'L', 3..) => {
            return choice(&MONTHS)
                .inspect(|(place, _)| fields.month = Some(place + 1))
                .map(|(_, rest)| rest);
        }
        ('a', _) => {
            return choice(&["AM", "PM"])
                .inspect(|(place, _)| fields.is_afternoon = *place == 1)
                .map(|(_, rest)| rest);
        }
        ('V' | 'z' | 'O' | 'X' | 'x' | 'Z', _) => {
            let (zone, rest) = text.split_at(text.find([' ', ']']).unwrap_or(text.len()));
            fields.zone = Some(Zone::parse(zone)?);
            return Some(rest);
        }
        _ => {}
    }
    let available = text.bytes().take_while(u8::is_ascii_digit).count();
    let length = match (letter, count) {
        ('S', _) => available.clamp(1, count),
        ('y', 1 | 3) | ('D', _) | (_, 1) => available.saturating_sub(reserved).clamp(count, 9),
        _ => count,
    };
    let (digits, rest) = text
        .split_at_checked(length)
        .filter(|_| length <= available)?;
    let value: i64 = digits.parse().ok()?;
    let within =
        |lowest: i64, highest: i64| Some(value).filter(|value| (lowest..=highest).contains(value));
    match letter {
        'y' => fields.year = Some(if count == 2 { 2000 + value } else { value }),
        'D' => fields.day_of_year = Some(value),
        'M' | 'L' => fields.month = Some(value),
        'd' => fields.day = Some(value),
        'H' => fields.hour = within(0, 23)?,
        'k' => fields.hour = within(1, 24)? % 24,
        'K' => fields.hour = within(0, 11)?,
        'h' => fields.hour = within(1, 12)? % 12,
        'm' => fields.within_hour += within(0, 59)? * MINUTE,
        's' => fields.within_hour += within(0, 59)? * SECOND,
        'S' => fields.within_hour += time::parse_fraction(digits)?,
        _ => return None,
    }
    Some(rest)
}
