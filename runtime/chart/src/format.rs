//! Numbers and names as the reader sees them.

use chrono::{DateTime, NaiveDateTime};

/// Puts commas between the thousands of a decimal numeral.
pub(crate) fn with_commas(numeral: impl ToString) -> String {
    let mut text = numeral.to_string();
    let first_digit = usize::from(text.starts_with('-'));
    let mut position = text.find('.').unwrap_or(text.len());
    while position > first_digit + 3 {
        position -= 3;
        text.insert(position, ',');
    }
    text
}

/// "1 row", "1,200 rows".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!(
        "{} {noun}{}",
        with_commas(count),
        if count == 1 { "" } else { "s" }
    )
}

/// The shortest form that reads back as the same number.
pub(crate) fn number(value: impl std::fmt::Debug) -> String {
    let text = format!("{value:?}");
    text.strip_suffix(".0").unwrap_or(&text).to_owned()
}

/// Rounded to this many significant digits, which hides the noise in a float's last ones.
pub fn rounded(value: f64, digits: usize) -> String {
    let digits = if value.abs() < 1e15 {
        digits.max(value.abs().log10() as usize + 1)
    } else {
        digits
    };
    number(format!("{value:.*e}", digits - 1).parse().unwrap_or(value))
}

/// The moment that is this many seconds after 1970, without its time at midnight.
pub(crate) fn date_or_time(seconds: f64) -> String {
    let text = moment(seconds).map_or("(out of range)".to_owned(), |moment| moment.to_string());
    text.strip_suffix(" 00:00:00").unwrap_or(&text).to_owned()
}

/// One line of bounded length.
pub(crate) fn one_line(text: &str) -> String {
    const MAX_CHARS: usize = 200;
    let mut characters = text.chars().map(|character| {
        if character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}') {
            ' '
        } else {
            character
        }
    });
    let mut line: String = characters.by_ref().take(MAX_CHARS).collect();
    line.extend(characters.next().map(|_| '…'));
    line
}

/// The moment, to the microsecond, that is this many seconds after 1970.
pub(crate) fn moment(seconds: f64) -> Option<NaiveDateTime> {
    DateTime::from_timestamp_micros((seconds * 1e6).round() as i64).map(|moment| moment.naive_utc())
}
