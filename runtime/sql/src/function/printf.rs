//! Java's `String.format`, and the digits of numbers.

use crate::value::decimal::{self, Rounding};
use crate::value::{Datum, Fallible, Type, text};

/// The most places or the widest field that a format may ask for.
pub const MAX_WIDTH: usize = 340;

pub fn with_thousands(number: &str) -> String {
    let (whole, fraction) = number.split_at(number.find('.').unwrap_or(number.len()));
    let digits = whole.trim_start_matches('-');
    let groups: Vec<_> = digits
        .as_bytes()
        .rchunks(3)
        .rev()
        .map(String::from_utf8_lossy)
        .collect();
    format!(
        "{}{}{fraction}",
        &whole[..whole.len() - digits.len()],
        groups.join(",")
    )
}

/// `digits`, which has this scale, with so many places.
pub fn fixed(digits: ethnum::I256, scale: i32, places: usize, rounding: Rounding) -> String {
    let kept = scale.min(places as i32);
    let rounded = decimal::rescale(digits.abs(), scale, kept, rounding).unwrap_or_default();
    let number = decimal::format(rounded, kept.max(0) as usize)
        + &"0".repeat(kept.min(0).unsigned_abs() as usize);
    let point = if kept <= 0 && places > 0 { "." } else { "" };
    format!(
        "{}{number}{point}{}",
        if digits < 0 { "-" } else { "" },
        "0".repeat(places - kept.max(0) as usize)
    )
}

/// Java's `String.format`, for the conversions s, b, d, x, o, f and e.
pub fn printf(template: &str, values: &[Datum], types: &[Type]) -> Fallible<String> {
    let (mut output, mut rest, mut next) = (String::new(), template, 0);
    while let Some((before, after)) = rest.split_once('%') {
        output += before;
        let end = after
            .find(|c: char| c.is_ascii_alphabetic() || c == '%')
            .ok_or("A format ends within a `%` field.")?;
        let (spec, conversion) = (&after[..end], char::from(after.as_bytes()[end]));
        rest = &after[end + 1..];
        if matches!(conversion, '%' | 'n') {
            output.push(if conversion == 'n' { '\n' } else { '%' });
            continue;
        }
        let invalid = || {
            format!(
                "The field `%{spec}{conversion}` is not supported, or does not suit its argument."
            )
        };
        let (place, spec) = match spec.split_once('$') {
            Some((place, spec)) => (
                place
                    .parse::<usize>()
                    .ok()
                    .and_then(|place| place.checked_sub(1))
                    .ok_or_else(invalid)?,
                spec,
            ),
            None => (next, spec),
        };
        next += usize::from(!after[..end].contains('$'));
        let (value, ty) = values
            .get(place)
            .zip(types.get(place))
            .ok_or_else(invalid)?;
        output += &field(spec, conversion, value, ty).ok_or_else(invalid)?;
    }
    Ok(output + rest)
}

fn field(spec: &str, conversion: char, value: &Datum, ty: &Type) -> Option<String> {
    let (flags, sizes) =
        spec.split_at(spec.len() - spec.trim_start_matches(['-', '+', ' ', '0', ',']).len());
    let size = |digits: &str| {
        digits
            .parse::<usize>()
            .ok()
            .filter(|size| *size <= MAX_WIDTH)
    };
    let (width, places) = sizes
        .split_once('.')
        .map_or(Some((sizes, None)), |(width, places)| {
            Some((width, Some(size(places)?)))
        })?;
    let width = if width.is_empty() { 0 } else { size(width)? };
    let bits = || {
        (value.int() as u64)
            & if *ty == Type::Long {
                u64::MAX
            } else {
                u32::MAX.into()
            }
    };
    let mut is_number = false;
    let mut text = match (conversion.to_ascii_lowercase(), value) {
        ('b', _) => (!value.is_null() && !matches!(value, Datum::Bool(false))).to_string(),
        _ if ty.is_temporal() || ty.is_nested() => return None,
        ('s', _) | (_, Datum::Null) => text::format(value, ty)
            .chars()
            .take(places.unwrap_or(usize::MAX))
            .collect(),
        ('f' | 'e', Datum::Float(number)) if !number.is_finite() => text::format(value, ty),
        (kind, _) => {
            is_number = true;
            match (kind, value) {
                ('d', Datum::Int(number)) => number.to_string(),
                ('x', Datum::Int(_)) => format!("{:x}", bits()),
                ('o', Datum::Int(_)) => format!("{:o}", bits()),
                ('f', Datum::Float(number)) => {
                    decimal::of_float(*number).map(|(digits, scale)| {
                        fixed(digits, scale, places.unwrap_or(6), Rounding::HalfUp)
                    })?
                }
                ('e', Datum::Float(number)) => scientific(*number, places.unwrap_or(6))?,
                _ => return None,
            }
        }
    };
    if is_number {
        text = if flags.contains(',') {
            with_thousands(&text)
        } else {
            text
        };
        let digits = text.trim_start_matches('-');
        let sign = if digits.len() < text.len() {
            "-"
        } else {
            ["+", " "]
                .into_iter()
                .find(|sign| flags.contains(sign))
                .unwrap_or("")
        };
        let zeros = if flags.contains('0') {
            width.saturating_sub(sign.len())
        } else {
            0
        };
        text = format!("{sign}{digits:0>zeros$}");
    }
    let text = if flags.contains('-') {
        format!("{text:<width$}")
    } else {
        format!("{text:>width$}")
    };
    Some(if conversion.is_ascii_uppercase() {
        text.to_uppercase()
    } else {
        text
    })
}

fn scientific(number: f64, places: usize) -> Option<String> {
    let (digits, scale) = decimal::of_float(number)?;
    let shift = decimal::digits(digits) - 1;
    let mantissa = fixed(digits, shift, places, Rounding::HalfUp);
    let carried = i32::from(mantissa.trim_start_matches('-').starts_with("10"));
    Some(format!(
        "{}e{:+03}",
        fixed(digits, shift + carried, places, Rounding::HalfUp),
        shift + carried - scale
    ))
}
