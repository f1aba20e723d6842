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
    format!("{} {noun}{}", with_commas(count), if count == 1 { "" } else { "s" })
}

/// The shortest form that reads back as the same number.
pub(crate) fn number(value: impl std::fmt::Debug) -> String {
    let text = format!("{value:?}");
    text.strip_suffix(".0").unwrap_or(&text).to_owned()
}

/// One line of bounded length.
pub(crate) fn one_line(text: &str) -> String {
    const MAX_CHARS: usize = 200;
    let mut characters = text.chars().map(|character| if character.is_control() { ' ' } else { character });
    let mut line: String = characters.by_ref().take(MAX_CHARS).collect();
    line.extend(characters.next().map(|_| '…'));
    line
}

/// The moment, to the microsecond, that is this many seconds after 1970.
pub(crate) fn moment(seconds: f64) -> Option<NaiveDateTime> {
    DateTime::from_timestamp_micros((seconds * 1e6).round() as i64).map(|moment| moment.naive_utc())
}
