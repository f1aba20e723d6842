//! The ways in which a field's text can be read. A column's are those that all its fields share.

use std::io::Write;

use chrono::{NaiveDate, NaiveDateTime, NaiveTime, TimeDelta};

/// A set of the flags below.
pub type Readings = u32;

pub const BOOLEAN: Readings = 1;
/// A number with a decimal point, as in `1,234.5`.
pub const POINT: Readings = 1 << 1;
/// A number with a decimal comma, as in `1.234,5`.
pub const COMMA: Readings = 1 << 2;
/// Goes with `POINT`, and with `COMMA`, where that reading has no fraction.
pub const WHOLE_BY_POINT: Readings = 1 << 3;
pub const WHOLE_BY_COMMA: Readings = 1 << 4;
pub const DAY_FIRST: Readings = 1 << 5;
pub const MONTH_FIRST: Readings = 1 << 6;
pub const YEAR_FIRST: Readings = 1 << 7;
/// It has no time of day.
pub const DAY_ONLY: Readings = 1 << 8;
/// Written as polars reads it.
pub const PLAIN: Readings = 1 << 9;
/// The same whichever mark or order is chosen.
pub const EITHER_WAY: Readings = 1 << 10;
/// Its year has four digits.
pub const FULL_YEAR: Readings = 1 << 11;
/// It has no offset from UTC.
pub const LOCAL: Readings = 1 << 12;
/// It has thousands separators, if its mark is a point.
pub const GROUPED: Readings = 1 << 13;
/// It is plain, with a `T` before its time of day.
pub const T_MARK: Readings = 1 << 14;
/// It is plain, with a fraction of a second.
pub const SUBSECOND: Readings = 1 << 15;
/// It has a currency or percent sign.
pub const SYMBOL: Readings = 1 << 16;
/// It is whole, with a plus before it, as a code may be.
pub const PLUS: Readings = 1 << 17;
pub const NEGATIVE: Readings = 1 << 18;
/// It is also an IPv4 address.
pub const ADDRESS: Readings = 1 << 19;
/// A workbook holds it as text.
pub const TEXT_CELL: Readings = 1 << 20;
/// Of a choice: the number is kept as its digits, so that none is lost on the way to a decimal.
pub const DIGITS: Readings = 1 << 21;

pub const NUMBER: Readings = POINT | COMMA;
pub const DATE: Readings = DAY_FIRST | MONTH_FIRST | YEAR_FIRST;
pub const TYPED: Readings = BOOLEAN | NUMBER | DATE;
const INTEGER: Readings = NUMBER | WHOLE_BY_POINT | WHOLE_BY_COMMA | PLAIN | EITHER_WAY;

/// With more digits, `+4420…` is a telephone number.
const MAX_SIGNED_DIGITS: usize = 6;
const SYMBOLS: [&str; 16] = [
    "US$", "R$", "A$", "C$", "$", "€", "£", "¥", "₹", "₩", "₽", "USD", "EUR", "GBP", "CHF", "%",
];
const MISSING_WORDS: [&str; 18] = [
    "n/a", "na", "n.a.", "#n/a", "<na>", "null", "none", "nil", "nan", "nat", "\\n", "-", "--",
    "–", "?", ".", "..", ":",
];

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// Whether it is one of the words that commonly stand for no value.
pub fn is_missing(field: &[u8]) -> bool {
    let field = field.trim_ascii();
    let is_word = |word: &&str| field.eq_ignore_ascii_case(word.as_bytes());
    field.len() <= 4 && MISSING_WORDS.iter().any(is_word)
}

/// Of a cell that a workbook holds as a number, a date or a boolean. No option or other value can change it.
pub fn cell_readings(field: &[u8]) -> Readings {
    let text = str::from_utf8(field).unwrap_or_default();
    match () {
        () if text.parse::<i64>().is_ok() => INTEGER,
        () if text.parse::<f64>().is_ok() => NUMBER | EITHER_WAY,
        () => readings(field, TYPED),
    }
}

/// Of a field that is not empty. Only those in `wanted` are looked for.
#[inline]
pub fn readings(field: &[u8], wanted: Readings) -> Readings {
    if wanted & NUMBER != 0
        && let Some(found) = plain_number(field)
    {
        return found;
    }
    if wanted & DATE != 0
        && let Some(found) = plain_moment(field)
    {
        return found;
    }
    other_readings(field, wanted)
}

/// The commonest fields, which are worth a quick path of their own.
#[inline]
fn plain_number(field: &[u8]) -> Option<Readings> {
    let digits = field.strip_prefix(b"-").unwrap_or(field);
    let whole = digits
        .iter()
        .position(|byte| !byte.is_ascii_digit())
        .unwrap_or(digits.len());
    if whole == 0 || whole > 15 || whole > 1 && digits[0] == b'0' {
        return None;
    }
    match &digits[whole..] {
        [] if digits.len() < field.len() => Some(INTEGER | NEGATIVE),
        [] => Some(INTEGER),
        [b'.', fraction @ ..]
            if !fraction.is_empty() && fraction.iter().all(u8::is_ascii_digit) =>
        {
            let may_be_thousands = fraction.len() == 3 && whole <= 3 && digits[0] != b'0';
            Some(
                POINT
                    | PLAIN
                    | if may_be_thousands {
                        COMMA | WHOLE_BY_COMMA
                    } else {
                        0
                    },
            )
        }
        _ => None,
    }
}

#[inline]
fn plain_moment(field: &[u8]) -> Option<Readings> {
    let number = |digits: &[u8]| {
        digits.iter().try_fold(0, |so_far, byte| {
            byte.is_ascii_digit()
                .then(|| so_far * 10 + u32::from(byte - b'0'))
        })
    };
    let (&[y1, y2, y3, y4, b'-', m1, m2, b'-', d1, d2], clock) = field.split_first_chunk()? else {
        return None;
    };
    NaiveDate::from_ymd_opt(
        number(&[y1, y2, y3, y4])? as i32,
        number(&[m1, m2])?,
        number(&[d1, d2])?,
    )?;
    let date = DATE | PLAIN | EITHER_WAY | FULL_YEAR | LOCAL;
    let Some((&[mark @ (b' ' | b'T'), h1, h2, b':', m1, m2, b':', s1, s2], fraction)) =
        clock.split_first_chunk()
    else {
        return clock.is_empty().then_some(date | DAY_ONLY);
    };
    let subsecond = match fraction {
        [] => 0,
        [b'.', digits @ ..] if (1..=9).contains(&digits.len()) => {
            number(digits).map(|_| SUBSECOND)?
        }
        _ => return None,
    };
    let is_sound = number(&[h1, h2])? < 24 && number(&[m1, m2])? < 60 && number(&[s1, s2])? < 60;
    is_sound.then_some(date | subsecond | if mark == b'T' { T_MARK } else { 0 })
}

fn other_readings(field: &[u8], wanted: Readings) -> Readings {
    let Ok(text) = str::from_utf8(field) else {
        return 0;
    };
    if text.trim().len() < text.len() {
        return readings(text.trim().as_bytes(), wanted) & !PLAIN;
    }
    if text.eq_ignore_ascii_case("true") || text.eq_ignore_ascii_case("false") {
        return BOOLEAN | PLAIN;
    }
    let mut found = if wanted & NUMBER != 0 {
        number_readings(text)
    } else {
        0
    };
    if let Some(written) = (found == 0 && wanted & DATE != 0)
        .then(|| Written::read(text))
        .flatten()
    {
        let dates = [DAY_FIRST, MONTH_FIRST, YEAR_FIRST].map(|order| (order, written.date(order)));
        found = dates
            .iter()
            .filter(|(_, date)| date.is_some())
            .fold(0, |found, (order, _)| found | order);
        let flags = [
            (EITHER_WAY, dates[0].1 == dates[1].1),
            (DAY_ONLY, written.time.is_none()),
            (FULL_YEAR, written.has_full_year()),
            (LOCAL, written.offset.is_none()),
        ];
        found |= flags
            .iter()
            .filter(|(_, holds)| *holds)
            .fold(0, |found, (flag, _)| found | flag);
    }
    found
}

fn number_readings(text: &str) -> Readings {
    let by_point = number(text, b'.');
    let by_comma = number(text, b',');
    let Some(either) = by_point.as_ref().or(by_comma.as_ref()) else {
        return 0;
    };
    let is_whole = |number: &Option<String>| number.iter().any(|text| text.parse::<i64>().is_ok());
    let digits = either.bytes().filter(u8::is_ascii_digit).count();
    let is_code = text.starts_with('+') && !text.contains(['.', ',']);
    if is_code && digits > MAX_SIGNED_DIGITS {
        return 0;
    }
    let flags = [
        (POINT, by_point.is_some()),
        (COMMA, by_comma.is_some()),
        (WHOLE_BY_POINT, is_whole(&by_point)),
        (WHOLE_BY_COMMA, is_whole(&by_comma)),
        (EITHER_WAY, by_point == by_comma),
        (GROUPED, by_point.is_some() && text.contains(',')),
        (PLAIN, by_point.as_deref() == Some(text)),
        (SYMBOL, without_symbol(text).is_some()),
        (PLUS, is_code),
        (NEGATIVE, either.starts_with('-')),
        (ADDRESS, text.parse::<std::net::Ipv4Addr>().is_ok()),
    ];
    let held = flags.iter().filter(|(_, holds)| *holds);
    held.fold(0, |found, (flag, _)| found | flag)
}

/// `-3.00` for `-$3.00`, and the sign that it had.
fn without_symbol(text: &str) -> Option<(String, &'static str)> {
    let inner = text.trim_start_matches(['-', '+', '(']);
    let opening = &text[..text.len() - inner.len()];
    let inner = inner.strip_suffix(')').unwrap_or(inner);
    let closing = &text[opening.len() + inner.len()..];
    SYMBOLS.into_iter().find_map(|symbol| {
        let after = inner.strip_prefix(symbol).filter(|_| symbol != "%");
        let bare = after.or_else(|| inner.strip_suffix(symbol))?;
        Some((format!("{opening}{}{closing}", bare.trim()), symbol))
    })
}

/// The number as Rust writes it, if `mark` is its decimal mark. `9%` is 0.09.
fn number(text: &str, mark: u8) -> Option<String> {
    match without_symbol(text) {
        Some((bare, "%")) => bare_number(&bare, mark)
            .filter(|number| !number.contains(char::is_alphabetic))
            .map(|number| number + "e-2"),
        Some((bare, _)) => bare_number(&bare, mark),
        None => bare_number(text, mark),
    }
}

/// A leading zero makes a code, not a number. So do more digits than an integer holds.
fn bare_number(text: &str, mark: u8) -> Option<String> {
    if matches!(text, "NaN" | "inf" | "-inf" | "Infinity" | "-Infinity") {
        return Some(text.replace("Infinity", "inf"));
    }
    let negative = text.strip_prefix(['-', '−']).or_else(|| {
        text.strip_prefix('(')?
            .strip_suffix(')')
            .filter(|inner| inner.contains(['.', ',']))
    });
    let (sign, unsigned) = negative.map_or(("", text.strip_prefix('+').unwrap_or(text)), |rest| {
        ("-", rest)
    });
    let (digits, exponent) = unsigned.split_at(unsigned.find(['e', 'E']).unwrap_or(unsigned.len()));
    let (whole, fraction) = digits
        .split_once(char::from(mark))
        .map_or((digits, None), |(whole, fraction)| (whole, Some(fraction)));
    let grouping = whole.chars().find(|c| !c.is_ascii_digit());
    let groups: Vec<_> = whole.split(grouping.unwrap_or(',')).collect();
    // Lakhs and crores go in twos, but the last group is always of three.
    let is_grouped = matches!(
        grouping,
        Some('.' | ',' | ' ' | '\'' | '’' | '\u{a0}' | '\u{202f}')
    ) && (1..=3).contains(&groups[0].len())
        && groups[groups.len() - 1].len() == 3
        && groups[1..]
            .iter()
            .all(|group| group.len() == 3 || group.len() == 2 && grouping == Some(','));
    let whole = groups.concat();
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    // `12E3` is more often a code than a number.
    let has_sound_exponent =
        exponent.is_empty() || fraction.is_some() || exponent.contains(['+', '-']);
    let is_sound = (grouping.is_none() || is_grouped)
        && is_digits(&whole)
        && fraction.is_none_or(|digits| is_digits(digits) && !digits.is_empty());
    let number = format!(
        "{sign}{}{}{exponent}",
        if whole.is_empty() { "0" } else { &whole },
        fraction.map_or(String::new(), |digits| format!(".{digits}"))
    );
    let fits = if fraction.is_none() && exponent.is_empty() {
        number.parse::<i64>().is_ok()
    } else {
        number.parse().is_ok_and(f64::is_finite)
    };
    (is_sound
        && has_sound_exponent
        && fits
        && (fraction.is_some() || !whole.is_empty())
        && !(whole.len() > 1 && whole.starts_with('0')))
    .then_some(number)
}

/// A date's three parts, before it is known which is which, and any time after them.
struct Written<'a> {
    parts: [&'a str; 3],
    is_dotted: bool,
    time: Option<NaiveTime>,
    offset: Option<TimeDelta>,
}

impl<'a> Written<'a> {
    fn read(text: &'a str) -> Option<Self> {
        let clock_start = text.find(':').map(|colon| {
            text[..colon]
                .trim_end_matches(|c: char| c.is_ascii_digit())
                .len()
        });
        let (date, clock) = text.split_at(
            clock_start
                .filter(|_| text.len() <= 48)
                .unwrap_or(text.len()),
        );
        let date = if clock.is_empty() {
            date
        } else {
            date.strip_suffix(['T', ' '])?
        };
        let parts: Vec<_> = date
            .split(['-', '/', '.', ' ', ','])
            .filter(|part| !part.is_empty())
            .take(4)
            .collect();
        let parts: [&str; 3] = parts.try_into().ok()?;
        let has_name = parts
            .iter()
            .any(|part| part.starts_with(char::is_alphabetic));
        let marks: Vec<_> = date
            .trim_end_matches(',')
            .matches(|c: char| !c.is_alphanumeric())
            .collect();
        // `1.2.3` is a version, `1 2 3` a list, and `12-10-11` as likely a code as a date.
        let is_sound = has_name
            || matches!(marks[..], [a, b] if a == b && (a == "/" || a != " " && a != "," && parts.iter().any(|part| part.len() == 4) || a == "." && parts.iter().all(|part| part.len() == 2)));
        let mut written = Self {
            parts,
            is_dotted: marks.first() == Some(&"."),
            time: None,
            offset: None,
        };
        if !clock.is_empty() {
            let (clock, zone) = clock.split_at(
                clock
                    .find(['Z', '+', '-'])
                    .or_else(|| clock.find("UTC"))
                    .unwrap_or(clock.len()),
            );
            let mut times = ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S%.f %p", "%I:%M %p"].into_iter();
            written.time = Some(
                times
                    .find_map(|format| NaiveTime::parse_from_str(clock.trim_end(), format).ok())?,
            );
            written.offset = match zone {
                "" => None,
                "Z" | "UTC" => Some(TimeDelta::zero()),
                _ => Some(TimeDelta::seconds(
                    format!("{zone:0<5}")
                        .parse::<chrono::FixedOffset>()
                        .ok()?
                        .local_minus_utc()
                        .into(),
                )),
            };
        }
        is_sound.then_some(written)
    }

    fn has_full_year(&self) -> bool {
        self.parts
            .iter()
            .any(|part| part.len() == 4 && part.starts_with(|c: char| c.is_ascii_digit()))
    }

    /// Where the text itself settles the order, every order gives the same date.
    fn date(&self, order: Readings) -> Option<NaiveDate> {
        let [a, b, c] = self.parts;
        let named = |part: &str| {
            MONTHS
                .iter()
                .position(|month| part.len() >= 3 && month.starts_with(&part.to_lowercase()))
                .map(|place| place as u32 + 1)
        };
        let (year, month, day) = match order {
            _ if named(a).is_some() => (c, a, b),
            _ if a.len() == 4 => (a, b, c),
            YEAR_FIRST if c.len() == 2 && named(b).is_none() => (a, b, c),
            _ if named(b).is_some() || self.is_dotted => (c, b, a),
            DAY_FIRST => (c, b, a),
            MONTH_FIRST => (c, a, b),
            _ => return None,
        };
        let short = |part: &str| {
            part.parse::<u32>()
                .ok()
                .filter(|_| part.len() <= 2 && !part.starts_with('+'))
        };
        let year = match (
            year.len(),
            year.parse::<u16>()
                .ok()
                .filter(|_| !year.starts_with('+'))?,
        ) {
            (4, year) => year,
            (2, year) => year + if year < 69 { 2000 } else { 1900 },
            _ => return None,
        };
        NaiveDate::from_ymd_opt(
            year.into(),
            named(month).or_else(|| short(month))?,
            short(day)?,
        )
    }
}

/// The pattern of the timestamps that [`write_plain`] writes.
pub const WRITTEN_MOMENT: &str = "%Y-%m-%d %H:%M:%S.%6f";

/// Writes a field as polars reads it. `reading` is one of those that [`readings`] gave for it, and may have `DAY_ONLY`.
pub fn write_plain(text: &str, reading: Readings, out: &mut dyn Write) -> std::io::Result<()> {
    let (text, changed) = (text.trim(), || {
        std::io::Error::other("it changed while it was read")
    });
    if reading & NUMBER != 0 {
        return out.write_all(
            number(text, if reading & POINT != 0 { b'.' } else { b',' })
                .ok_or_else(changed)?
                .as_bytes(),
        );
    }
    let Some(written) = Written::read(text).filter(|_| reading & DATE != 0) else {
        return out.write_all(text.as_bytes());
    };
    let moment = NaiveDateTime::new(
        written.date(reading & DATE).ok_or_else(changed)?,
        written.time.unwrap_or_default(),
    ) - written.offset.unwrap_or_default();
    write!(
        out,
        "{}",
        moment.format(if reading & DAY_ONLY != 0 {
            "%F"
        } else {
            WRITTEN_MOMENT
        })
    )
}

/// Microseconds since 1970, of a date or a timestamp that can be read in only one way.
pub fn iso_timestamp(text: &str) -> Option<i64> {
    let written = Written::read(text)?;
    let date = written
        .date(DAY_FIRST)
        .filter(|date| written.date(MONTH_FIRST) == Some(*date))?;
    let local = date.and_time(written.time.unwrap_or_default());
    Some(
        (local - written.offset.unwrap_or_default())
            .and_utc()
            .timestamp_micros(),
    )
}
