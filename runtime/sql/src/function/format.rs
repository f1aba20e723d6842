//! Numbers and values as formatted text.

use super::number_format::NumberFormat;
use super::prelude::*;
use super::printf::{MAX_WIDTH, fixed, printf, with_thousands};
use crate::value::decimal::{self, Rounding};

pub const FUNCTIONS: &[Function] = &[
    Function {
        names: &["format_number"],
        about: "The number with commas between thousands, to so many places or by a pattern such as `#,##0.0#`.",
        example: ("format_number(1234567.891, 2)", "1,234,567.89"),
        definition: plan!(|value: Arg<Number>, format: Arg<Any>| {
            match format.ty {
                Type::String => by_pattern(&value, &format),
                _ => to_places(&value, &format.cast(&Type::Int)?),
            }
        }),
    },
    Function {
        names: &["format_string", "printf"],
        about: "The values set into a template, with Java's `%s`, `%d`, `%f`, `%e`, `%x`, `%o` and `%b`.",
        example: ("format_string('%s: %05d', 'trip', 42)", "trip: 00042"),
        definition: plan!(|template: Arg<&str>, values: Rest<Any>| {
            let types: Vec<_> = values.iter().map(|value| value.ty.clone()).collect();
            let arguments = [std::slice::from_ref(&*template), &values].concat();
            rows!(
                &arguments,
                Type::String,
                |template: &str, values: Vec<Nullable<&Datum>>| {
                    let values: Vec<_> = values
                        .into_iter()
                        .map(|value| value.datum().clone())
                        .collect();
                    printf(template, &values, &types)
                }
            )
        }),
    },
    Function {
        names: &["to_char", "to_varchar"],
        about: "A number by a format such as `$9,990.99`, a date or time by a pattern, or binary as `hex`, `base64` or `utf-8`.",
        example: ("to_char(1234.5, '$9,999.99')", "$1,234.50"),
        definition: plan!(|value: Arg<Any>, format: Arg<&str>| to_char(&value, &format)),
    },
    Function {
        names: &["to_number"],
        about: "The decimal that a text stands for, by a format such as `$9,990.99`.",
        example: ("to_number('$1,234.50', '$9,999.99')", "1234.50"),
        definition: plan!(|text: Arg<&str>, format: Arg<&str>| {
            let format = NumberFormat::new(&format)?;
            rows!([text], format.ty(), |text: &str| {
                format
                    .read(text)
                    .ok_or_else(|| format!("'{text}' does not match the format."))
            })
        }),
    },
    Function {
        names: &["try_to_number"],
        about: "As `to_number`, but NULL for a text that does not fit the format.",
        example: ("try_to_number('n/a', '999')", "NULL"),
        definition: plan!(|text: Arg<&str>, format: Arg<&str>| {
            let format = NumberFormat::new(&format)?;
            rows!([text], format.ty(), |text: &str| format.read(text))
        }),
    },
];

fn to_char(value: &Typed, format: &Typed) -> Result<Typed> {
    match value.ty {
        Type::Date | Type::Timestamp | Type::Time(_) => {
            call("date_format", vec![value.clone(), format.clone()])
        }
        Type::Binary => match format
            .required_constant("The format")?
            .text()
            .to_lowercase()
            .as_str()
        {
            "utf-8" => call("decode", vec![value.clone(), format.clone()]),
            name @ ("hex" | "base64") => call(name, vec![value.clone()]),
            other => bail!("'{other}' is not a format for binary. Use hex, base64 or utf-8."),
        },
        _ => {
            let format = NumberFormat::new(format)?;
            let scale = value.ty.as_decimal().map_or(15, |(_, scale)| scale);
            let exact = value.cast(&Type::Decimal(decimal::MAX_PRECISION, scale))?;
            rows!([exact], Type::String, |value: Unscaled| {
                format.write(value.0, scale.into())
            })
        }
    }
}

/// The number to so many places, with no commas.
fn plain(value: &Datum, ty: &Type, places: usize) -> String {
    match *value {
        Datum::Float(value) if value.is_nan() => "NaN".into(),
        Datum::Float(value) if value.is_infinite() => if value > 0.0 { "∞" } else { "-∞" }.into(),
        Datum::Float(value) if value.abs() < 1e15 && places < 15 => format!("{value:.places$}"),
        Datum::Float(value) => decimal::of_float(value)
            .map(|(digits, scale)| fixed(digits, scale, places, Rounding::HalfEven))
            .unwrap_or_default(),
        _ => {
            let (_, scale) = ty.as_decimal().unwrap_or_default();
            fixed(
                value.unscaled().into(),
                scale.into(),
                places,
                Rounding::HalfEven,
            )
        }
    }
}

fn to_places(value: &Typed, places: &Typed) -> Result<Typed> {
    let ty = value.ty.clone();
    rows!(
        [value, places],
        Type::String,
        |value: &Datum, places: i32| {
            let places = usize::try_from(places).ok()?.min(MAX_WIDTH);
            Some(with_thousands(&plain(value, &ty, places)))
        }
    )
}

fn by_pattern(value: &Typed, pattern: &Typed) -> Result<Typed> {
    let pattern = pattern.required_constant("The pattern")?;
    let pattern = pattern.text();
    let (whole, fraction) = pattern.split_once('.').unwrap_or((pattern, ""));
    let groups_by_three = whole.rsplit_once(',').map(|(_, last)| last.len() == 3);
    if whole.is_empty()
        || whole.contains(|c| !"#0,".contains(c))
        || fraction.contains(|c| !"#0".contains(c))
        || whole.matches('0').count() > 1
        || groups_by_three == Some(false)
    {
        return Err(Error::unsupported(format!("The pattern '{pattern}'")));
    }
    let most = fraction.len().min(MAX_WIDTH);
    let least = fraction.matches('0').count();
    let drops_zero = !whole.contains('0') && least > 0;
    let ty = value.ty.clone();
    rows!([value], Type::String, |value: &Datum| {
        let mut number = plain(value, &ty, most);
        let zeros = number.len() - number.trim_end_matches('0').len();
        number.truncate(number.len() - zeros.min(most.saturating_sub(least)));
        number.truncate(number.trim_end_matches('.').len());
        if drops_zero && number.trim_start_matches('-').starts_with("0.") {
            number = number.replacen('0', "", 1);
        }
        if groups_by_three.is_some() {
            with_thousands(&number)
        } else {
            number
        }
    })
}
