//! Numbers and values as formatted text.

use std::slice::from_ref;

use super::{Function, call, plan};
use crate::error::{Error, Result, bail};
use crate::value::decimal::{self, Rounding};
use crate::value::{Datum, Type, Typed, rowwise, strict, text};

/// The most places or the widest field that a format may ask for.
const MAX_WIDTH: usize = 340;

pub const FUNCTIONS: &[Function] = &[
    plan("format_number", "number, any", format_number),
    plan("format_string printf", "string, any...", |a| {
        let types: Vec<_> = a[1..].iter().map(|argument| argument.ty.clone()).collect();
        rowwise(a, Type::String, move |row| {
            row[0]
                .present()
                .map(|template| printf(template.text(), &row[1..], &types))
                .into()
        })
    }),
    plan("to_char to_varchar", "any, string", |a| match a[0].ty {
        Type::Date | Type::Timestamp => call("date_format", a.to_vec()),
        Type::Binary => match a[1]
            .required_constant("The format")?
            .text()
            .to_lowercase()
            .as_str()
        {
            "utf-8" => call("decode", a.to_vec()),
            name @ ("hex" | "base64") => call(name, a[..1].to_vec()),
            other => bail!("'{other}' is not a format for binary. Use hex, base64 or utf-8."),
        },
        _ => {
            let (picture, scale) = (
                Picture::new(&a[1])?,
                a[0].ty.as_decimal().map_or(15, |(_, scale)| scale),
            );
            strict(
                &[a[0].cast(&Type::Decimal(decimal::MAX_PRECISION, scale))?],
                Type::String,
                move |row| picture.write(row[0].unscaled(), scale.into()).into(),
            )
        }
    }),
    plan("to_number", "string, string", |a| {
        to_number(a, |text| {
            Datum::fault(format!("'{text}' does not match the format."))
        })
    }),
    plan("try_to_number", "string, string", |a| {
        to_number(a, |_| Datum::Null)
    }),
];

fn with_thousands(number: &str) -> String {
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
fn fixed(digits: ethnum::I256, scale: i32, places: usize, rounding: Rounding) -> String {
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

/// The second argument is a number of places, or a pattern such as `#,##0.0#`.
fn format_number(arguments: &[Typed]) -> Result<Typed> {
    let scale = arguments[0]
        .ty
        .as_decimal()
        .map_or(0, |(_, scale)| scale.into());
    let plain = move |value: &Datum, places: usize| match *value {
        Datum::Float(value) if value.is_nan() => "NaN".into(),
        Datum::Float(value) if value.is_infinite() => if value > 0.0 { "∞" } else { "-∞" }.into(),
        Datum::Float(value) if value.abs() < 1e15 && places < 15 => format!("{value:.places$}"),
        Datum::Float(value) => decimal::of_float(value)
            .map(|(digits, scale)| fixed(digits, scale, places, Rounding::HalfEven))
            .unwrap_or_default(),
        _ => fixed(value.unscaled().into(), scale, places, Rounding::HalfEven),
    };
    if arguments[1].ty != Type::String {
        return strict(
            &[arguments[0].clone(), arguments[1].cast(&Type::Int)?],
            Type::String,
            move |row| {
                usize::try_from(row[1].int())
                    .ok()
                    .map(|places| with_thousands(&plain(&row[0], places.min(MAX_WIDTH))))
                    .into()
            },
        );
    }
    let pattern = arguments[1].required_constant("The pattern")?;
    let (whole, fraction) = pattern
        .text()
        .split_once('.')
        .unwrap_or((pattern.text(), ""));
    let groups_by_three = whole.rsplit_once(',').map(|(_, last)| last.len() == 3);
    if whole.is_empty()
        || whole.contains(|c| !"#0,".contains(c))
        || fraction.contains(|c| !"#0".contains(c))
        || whole.matches('0').count() > 1
        || groups_by_three == Some(false)
    {
        return Err(Error::unsupported(format!(
            "The pattern '{}'",
            pattern.text()
        )));
    }
    let (most, least) = (fraction.len().min(MAX_WIDTH), fraction.matches('0').count());
    let drops_zero = !whole.contains('0') && least > 0;
    strict(&arguments[..1], Type::String, move |row| {
        let number = plain(&row[0], most);
        let spare_zeros =
            (number.len() - number.trim_end_matches('0').len()).min(most.saturating_sub(least));
        let number = number[..number.len() - spare_zeros].trim_end_matches('.');
        let number = if drops_zero && number.trim_start_matches('-').starts_with("0.") {
            number.replacen('0', "", 1)
        } else {
            number.into()
        };
        if groups_by_three.is_some() {
            with_thousands(&number)
        } else {
            number
        }
        .into()
    })
}

/// Java's `String.format`, for the conversions s, b, d, x, o, f and e.
fn printf(template: &str, values: &[Datum], types: &[Type]) -> std::result::Result<String, String> {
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

/// A format such as `$9,990.99S`.
struct Picture {
    /// `0`, `9` and `,`.
    whole: String,
    places: usize,
    has_dollar: bool,
    /// Whether the sign comes first, and what stands for plus.
    sign: Option<(bool, char)>,
}

impl Picture {
    fn new(format: &Typed) -> Result<Self> {
        let written = format.required_constant("The format")?;
        let picture = written
            .text()
            .to_uppercase()
            .replace('G', ",")
            .replace('D', ".");
        let signs = [("S", '+'), ("MI", ' ')];
        let leading = signs
            .iter()
            .find_map(|(mark, plus)| Some((picture.strip_prefix(mark)?, (true, *plus))));
        let signed = leading.or_else(|| {
            signs
                .iter()
                .find_map(|(mark, plus)| Some((picture.strip_suffix(mark)?, (false, *plus))))
        });
        let unsigned = signed.map_or(picture.as_str(), |(rest, _)| rest);
        let number = unsigned.strip_prefix('$').unwrap_or(unsigned);
        let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
        let digits = number.matches(['0', '9']).count();
        if whole.contains(|c| !"09,".contains(c))
            || fraction.contains(|c| !"09".contains(c))
            || !(1..=decimal::MAX_PRECISION.into()).contains(&digits)
        {
            return Err(Error::unsupported(format!(
                "The number format '{}'",
                written.text()
            )));
        }
        Ok(Self {
            whole: whole.into(),
            places: fraction.len(),
            has_dollar: number.len() < unsigned.len(),
            sign: signed.map(|(_, sign)| sign),
        })
    }

    fn whole_digits(&self) -> usize {
        self.whole.matches(['0', '9']).count()
    }

    /// Digits that do not fit are all `#`.
    fn write(&self, unscaled: i128, scale: usize) -> String {
        let number = decimal::format(unscaled.abs(), scale);
        let (whole, fraction) = number.split_once('.').unwrap_or((&number, ""));
        let (whole, fraction) = (
            if self.places > 0 && !self.whole.ends_with('0') {
                whole.trim_start_matches('0')
            } else {
                whole
            },
            fraction.trim_end_matches('0'),
        );
        let fits = whole.len() <= self.whole_digits() && fraction.len() <= self.places;
        let filler = if self.whole.starts_with('0') {
            "0"
        } else {
            " "
        };
        let digits = if fits {
            filler.repeat(self.whole_digits() - whole.len()) + whole
        } else {
            "#".repeat(self.whole_digits())
        };
        let (mut digits, mut text) = (digits.chars(), String::new());
        for mark in self.whole.chars() {
            text.push(if mark != ',' {
                digits.next().unwrap_or(' ')
            } else if text.trim().is_empty() {
                ' '
            } else {
                ','
            });
        }
        if self.places > 0 {
            text += &if fits {
                format!(".{fraction:0<0$}", self.places)
            } else {
                format!(".{}", "#".repeat(self.places))
            };
        }
        let sign = |is_first: bool| {
            self.sign
                .filter(|sign| sign.0 == is_first)
                .map(|(_, plus)| if unscaled < 0 { '-' } else { plus }.to_string())
                .unwrap_or_default()
        };
        if self.has_dollar {
            return format!("{}${text}{}", sign(true), sign(false));
        }
        let (padding, text) = text.split_at(text.len() - text.trim_start().len());
        format!("{padding}{}{text}{}", sign(true), sign(false))
    }

    fn read(&self, text: &str) -> Option<Datum> {
        let text = text.trim();
        let unsigned = match self.sign {
            Some((is_first, plus)) => if is_first {
                text.strip_prefix(['-', plus])
            } else {
                text.strip_suffix(['-', plus])
            }
            .unwrap_or(text),
            None => text,
        };
        let number = if self.has_dollar {
            unsigned.strip_prefix('$')?
        } else {
            unsigned
        };
        let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
        let suits = |(given, mark): (char, char)| {
            if mark == ',' {
                given == ','
            } else {
                given.is_ascii_digit()
            }
        };
        let has_room = if self.whole.starts_with('0') {
            whole.len() == self.whole.len()
        } else {
            whole.len() <= self.whole.len()
        };
        let matches = has_room
            && whole.chars().rev().zip(self.whole.chars().rev()).all(suits)
            && fraction.len() <= self.places;
        let (digits, scale) = decimal::parse(&number.replace(',', ""))
            .filter(|_| matches && fraction.bytes().all(|digit| digit.is_ascii_digit()))?;
        Some(decimal::fit(
            if text.contains('-') { -digits } else { digits },
            scale,
            (decimal::MAX_PRECISION, self.places as u8),
        ))
    }
}

fn to_number(arguments: &[Typed], on_mismatch: fn(&str) -> Datum) -> Result<Typed> {
    let picture = Picture::new(&arguments[1])?;
    let ty = Type::Decimal(
        (picture.whole_digits() + picture.places) as u8,
        picture.places as u8,
    );
    strict(from_ref(&arguments[0]), ty, move |row| {
        picture
            .read(row[0].text())
            .unwrap_or_else(|| on_mismatch(row[0].text()))
    })
}
