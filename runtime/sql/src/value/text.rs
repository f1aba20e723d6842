//! Values as Spark prints them, and as it reads them from text.

use super::calendar_interval::CalendarInterval;
use super::rows::Time;
use super::variant::Variant;
use super::{Datum, Type, decimal, interval, time};

pub fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c <= ' ' || c == '\u{7f}')
}

/// A value as `CAST(… AS STRING)` gives it. A NULL within it is `null`.
pub fn format(value: &Datum, ty: &Type) -> String {
    let joined = |parts: Vec<String>| parts.join(", ");
    match (value, ty) {
        (Datum::Bool(value), _) => value.to_string(),
        (Datum::Int(days), Type::Date) => time::format_date(*days),
        (Datum::Int(micros), Type::Timestamp) => time::format_timestamp(*micros),
        (Datum::Int(count), Type::Interval(first, last)) => interval::format(*count, *first, *last),
        (Datum::Int(nanos), Type::Time(_)) => Time(*nanos).format(),
        (Datum::List(_), Type::CalendarInterval) => CalendarInterval::of(value).format(),
        (Datum::Bytes(_), Type::Variant) => Variant::of(value, ty).to_json(),
        (Datum::Int(value), _) => value.to_string(),
        (Datum::Float(value), Type::Float) => java_float(&format!("{:e}", *value as f32)),
        (Datum::Float(value), _) => java_float(&format!("{value:e}")),
        (Datum::Decimal(value), Type::Decimal(_, scale)) => java_decimal(*value, *scale),
        (Datum::Text(text), _) => text.to_string(),
        (Datum::Bytes(bytes), _) => String::from_utf8_lossy(bytes).into(),
        (Datum::List(items), Type::Array(item)) => {
            format!(
                "[{}]",
                joined(items.iter().map(|x| format(x, item)).collect())
            )
        }
        (Datum::List(entries), Type::Map(key, value)) => {
            let entry = |entry: &Datum| {
                format!(
                    "{} -> {}",
                    format(entry.at(0), key),
                    format(entry.at(1), value)
                )
            };
            format!("{{{}}}", joined(entries.iter().map(entry).collect()))
        }
        (Datum::List(values), Type::Struct(fields)) => {
            format!(
                "{{{}}}",
                joined(
                    values
                        .iter()
                        .zip(fields)
                        .map(|(value, (_, ty))| format(value, ty))
                        .collect()
                )
            )
        }
        _ => "null".into(),
    }
}

/// Java gives an exponent to a decimal whose first digit is past the sixth place.
fn java_decimal(unscaled: i128, scale: u8) -> String {
    let after_first = decimal::digits(unscaled.into()) - 1;
    match after_first - i32::from(scale) {
        -6.. => decimal::format(unscaled, scale.into()),
        exponent => format!(
            "{}E{exponent}",
            decimal::format(unscaled, after_first as usize)
        ),
    }
}

/// Respells Rust's `1.5e7` as Java does: plain from a thousandth up to ten million, and always with a point.
fn java_float(scientific: &str) -> String {
    let Some((mantissa, exponent)) = scientific.split_once('e') else {
        return scientific.replace("inf", "Infinity");
    };
    let with_point = |number: String| {
        if number.contains('.') {
            number
        } else {
            number + ".0"
        }
    };
    match exponent.parse::<i32>() {
        Ok(-3..7) => with_point(scientific.parse::<f64>().unwrap_or_default().to_string()),
        _ => format!("{}E{exponent}", with_point(mantissa.into())),
    }
}

/// Text as `CAST` reads it, or NULL.
pub fn parse(text: &str, ty: &Type) -> Datum {
    let text = trim(text);
    match ty {
        Type::Boolean => match text.to_ascii_lowercase().as_str() {
            "t" | "true" | "y" | "yes" | "1" => true.into(),
            "f" | "false" | "n" | "no" | "0" => false.into(),
            _ => Datum::Null,
        },
        Type::Float | Type::Double => parse_float(text).into(),
        Type::Decimal(precision, scale) => decimal::parse(text)
            .map(|(value, from)| decimal::fit(value, from, (*precision, *scale)))
            .into(),
        Type::Date => time::parse_date(text).into(),
        Type::Timestamp => time::parse_timestamp(text).into(),
        Type::Time(precision) => Time::parse(text)
            .map(|time| time.truncate(*precision).0)
            .into(),
        Type::CalendarInterval => CalendarInterval::parse(text).into(),
        Type::Interval(first, last) => {
            let quoted = text.split('\'').nth(1).unwrap_or(text);
            interval::parse_fields(quoted, *first, *last).into()
        }
        _ => parse_integer(text)
            .filter(|value| ty.wrap(*value) == *value)
            .into(),
    }
}

/// A fraction is cut off: `'1.9'` is 1.
pub fn parse_integer(text: &str) -> Option<i64> {
    let Some((whole, fraction)) = text.split_once('.') else {
        return text.parse().ok();
    };
    let whole = if matches!(whole, "" | "-" | "+") {
        Some(0)
    } else {
        whole.parse().ok()
    };
    whole.filter(|_| fraction.bytes().all(|digit| digit.is_ascii_digit()))
}

pub fn parse_float(text: &str) -> Option<f64> {
    let without_suffix = || {
        text.strip_suffix(['d', 'D', 'f', 'F'])
            .filter(|number| !number.ends_with(char::is_alphabetic))
    };
    text.parse().ok().or_else(|| without_suffix()?.parse().ok())
}
