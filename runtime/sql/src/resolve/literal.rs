//! Literals, and the Rust values that `:name` binds.

use oxbook_data::catalog::{MAX_LIST_ITEMS, Parameter, Parameters};
use oxbook_data::suggestion;
use sqlparser::ast::{Expr, Value};

use super::Resolved;
use crate::error::{Error, Result, bail};
use crate::parse::dialect::LOCAL_TIMESTAMP;
use crate::value::decimal::{self, MAX_PRECISION};
use crate::value::{Datum, Type, Typed, interval, text, time};

pub fn resolved(value: Datum, ty: Type) -> Result<Resolved> {
    let spelt = text::format(&value, &ty);
    let name = match (&value, &ty) {
        (Datum::Null, _) => "NULL".into(),
        (_, Type::Date | Type::Timestamp) => format!("{} '{spelt}'", ty.to_string().to_uppercase()),
        (_, Type::Time(_)) => format!("TIME '{spelt}'"),
        (Datum::Bytes(bytes), _) => format!(
            "X'{}'",
            crate::function::encoding::hex(bytes).to_uppercase()
        ),
        _ => spelt,
    };
    let identity = (ty.to_string(), name.clone());
    Ok(Resolved::new(
        identity,
        name,
        &[],
        Typed {
            is_written: true,
            ..Typed::literal(value, ty)?
        },
    ))
}

pub fn value(value: &Value, parameters: &Parameters) -> Result<Resolved> {
    match value {
        Value::Number(digits, _) => number(digits),
        Value::SingleQuotedString(text) => resolved(text.as_str().into(), Type::String),
        Value::Boolean(value) => resolved((*value).into(), Type::Boolean),
        Value::Null => resolved(Datum::Null, Type::Null),
        Value::HexStringLiteral(digits) => match crate::function::encoding::unhex(digits) {
            Some(bytes) => resolved(bytes.into(), Type::Binary),
            None => bail!("X'{digits}' is not hexadecimal."),
        },
        Value::Placeholder(name) if name.starts_with(':') => parameter(&name[1..], parameters),
        other => Err(Error::unsupported(format!("`{other}`"))),
    }
}

fn parameter(name: &str, parameters: &Parameters) -> Result<Resolved> {
    bound(
        parameters
            .get(name)
            .ok_or_else(|| unknown_parameter(name, parameters))?,
    )
}

pub fn unknown_parameter(name: &str, parameters: &Parameters) -> Error {
    let hint = suggestion(name, parameters.keys().map(String::as_str));
    Error::new(format!(
        "`:{name}` names no Rust variable that holds a number, a string, a boolean, a date, a time, \
         or a list of up to {MAX_LIST_ITEMS} of them.{hint}"
    ))
}

fn bound(value: &Parameter) -> Result<Resolved> {
    match value {
        Parameter::Boolean(value) => resolved((*value).into(), Type::Boolean),
        Parameter::Integer(value) => number(&value.to_string()),
        Parameter::Float(value) => resolved((*value).into(), Type::Double),
        Parameter::Text(text) => resolved(text.as_str().into(), Type::String),
        Parameter::Date(days) => resolved((*days).into(), Type::Date),
        Parameter::Timestamp(micros) => resolved((*micros).into(), Type::Timestamp),
        Parameter::List(items) => {
            let items = items.iter().map(|item| Ok(bound(item)?.value));
            let array = crate::function::call("array", items.collect::<Result<_>>()?)?;
            resolved(array.required_constant("A list")?, array.ty)
        }
    }
}

/// The items of `:name`, if that is a list.
pub fn list_items(expr: &Expr, parameters: &Parameters) -> Option<Result<Vec<Resolved>>> {
    let Expr::Value(value) = expr else {
        return None;
    };
    let Value::Placeholder(name) = &value.value else {
        return None;
    };
    match parameters.get(name.strip_prefix(':')?)? {
        Parameter::List(items) => Some(items.iter().map(bound).collect()),
        _ => None,
    }
}

/// A number with a point is a decimal, and one with an exponent a double, unless a suffix says otherwise.
pub fn number(written: &str) -> Result<Resolved> {
    let digits = written.trim_end_matches(char::is_alphabetic);
    let typed = |ty: Type| {
        let value = text::parse(digits, &ty);
        let fits = !value.is_null()
            && value.float().is_finite()
            && (ty.is_float() || !digits.contains('.'));
        fits.then_some((value, ty))
    };
    let exact = || {
        let (unscaled, scale) = decimal::parse(digits)?;
        let precision = decimal::digits(unscaled)
            .checked_sub(scale.min(0))?
            .max(scale);
        let size = (
            u8::try_from(precision)
                .ok()
                .filter(|digits| *digits <= MAX_PRECISION)?,
            scale.max(0) as u8,
        );
        Some((
            decimal::fit(unscaled, scale, size),
            Type::Decimal(size.0, size.1),
        ))
    };
    let parsed = match &written[digits.len()..] {
        "Y" => typed(Type::Byte),
        "S" => typed(Type::Short),
        "L" => typed(Type::Long),
        "F" => typed(Type::Float),
        "D" => typed(Type::Double),
        "BD" => exact(),
        _ if digits.contains(['e', 'E']) => typed(Type::Double),
        _ => typed(Type::Int)
            .or_else(|| typed(Type::Long))
            .or_else(exact),
    };
    parsed.map_or_else(
        || bail!("The number {written} does not fit its type."),
        |(value, ty)| resolved(value, ty),
    )
}

/// `DATE '…'`, `TIME '…'` or a timestamp, given the word before it.
pub fn moment(written: &str, word: &str) -> Result<Resolved> {
    let mut ty = crate::parse::type_or_schema(word)?;
    if let (Type::Time(precision), Some((_, digits))) = (&mut ty, written.split_once('.')) {
        *precision = digits
            .bytes()
            .take_while(u8::is_ascii_digit)
            .count()
            .clamp(6, 9) as u8;
    }
    let value = match word {
        LOCAL_TIMESTAMP => time::parse_local_timestamp(written).into(),
        _ => text::parse(written, &ty),
    };
    if value.is_null() {
        let sample = if word == "time" {
            "07:30:00"
        } else {
            "2018-05-01, or 2018-05-01 07:30:00"
        };
        bail!("'{written}' is not a {word}. Write it as {sample}.");
    }
    let mut moment = resolved(value, ty)?;
    if word == LOCAL_TIMESTAMP {
        moment.name = moment.name.replacen(' ', "_NTZ ", 1);
    }
    Ok(moment)
}

/// `['1 day 2 hours']`, or `['1 02', 'interval day to hour']`.
pub fn interval(parts: &[Resolved]) -> Result<Resolved> {
    let parsed = match parts
        .get(1)
        .map(|ty| crate::parse::type_or_schema(&ty.name))
        .transpose()?
    {
        Some(ty @ Type::Interval(first, last)) => {
            interval::parse_fields(&parts[0].name, first, last).map(|count| (count, ty))
        }
        _ => interval::parse_units(&parts[0].name),
    };
    match parsed {
        Some((count, ty)) => resolved(count.into(), ty),
        None => bail!(
            "`{}` is not an interval. Write it as INTERVAL 3 DAYS, and keep months apart from days.",
            parts[0].name
        ),
    }
}
