//! JSON to Spark's values and back.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::Value;

use super::options::Options;
use super::prelude::*;
use crate::value::variant::{Leniency, Variant};
use crate::value::{text, time};

/// Spark also reads strings in single quotes, and ignores what follows the first value.
pub fn parse(text: &str) -> Option<Value> {
    let first = |text: &str| {
        serde_json::Deserializer::from_str(text)
            .into_iter()
            .next()?
            .ok()
    };
    first(text).or_else(|| first(&text.replace('\'', "\"")).filter(|_| !text.contains('"')))
}

/// As Java writes it, which differs from serde in its floats.
fn spell(json: &Value) -> String {
    let joined = |parts: Vec<String>| parts.join(",");
    match json {
        Value::Number(number) if number.is_f64() => {
            text::format(&number.as_f64().into(), &Type::Double)
        }
        Value::Array(items) => format!("[{}]", joined(items.iter().map(spell).collect())),
        Value::Object(fields) => format!(
            "{{{}}}",
            joined(
                fields
                    .iter()
                    .map(|(key, value)| format!("{}:{}", quoted(key), spell(value)))
                    .collect()
            )
        ),
        other => other.to_string(),
    }
}

fn quoted(text: &str) -> String {
    Value::from(text).to_string()
}

pub fn as_text(json: &Value) -> Option<String> {
    (!json.is_null()).then(|| json.as_str().map_or_else(|| spell(json), Into::into))
}

pub struct Writer {
    options: Options,
    skips_nulls: bool,
    sorts_keys: bool,
    is_pretty: bool,
}

impl Writer {
    pub fn new(options: Option<&Typed>) -> Result<Self> {
        let options = Options::new(options, &["ignoreNullFields", "pretty", "sortKeys"])?;
        Ok(Self {
            skips_nulls: options.flag("ignoreNullFields", true)?,
            sorts_keys: options.flag("sortKeys", false)?,
            is_pretty: options.flag("pretty", false)?,
            options,
        })
    }

    /// `depth` is the number of objects around the value.
    pub fn write(&self, value: &Datum, ty: &Type, depth: usize) -> String {
        match (value, ty) {
            (Datum::List(items), Type::Array(item)) => {
                let items: Vec<_> = items
                    .iter()
                    .map(|value| self.write(value, item, depth))
                    .collect();
                match self.is_pretty {
                    true if items.is_empty() => "[ ]".into(),
                    true => format!("[ {} ]", items.join(", ")),
                    false => format!("[{}]", items.join(",")),
                }
            }
            (Datum::List(entries), Type::Map(key, value)) => {
                let members = entries
                    .iter()
                    .map(|entry| (map_key(entry.at(0), key), entry.at(1), &**value));
                self.object(members.collect(), depth)
            }
            (Datum::List(values), Type::Struct(fields)) => {
                let kept = values
                    .iter()
                    .zip(fields)
                    .filter(|(value, _)| !(self.skips_nulls && value.is_null()));
                self.object(
                    kept.map(|(value, (name, ty))| (name.clone(), value, ty))
                        .collect(),
                    depth,
                )
            }
            (Datum::Null | Datum::Bool(_), _) | (_, Type::Variant) => text::format(value, ty),
            (Datum::Bytes(bytes), _) => quoted(&BASE64_STANDARD.encode(bytes)),
            _ if ty.is_numeric() && value.float().is_finite() => text::format(value, ty),
            _ => quoted(&self.options.format(value, ty)),
        }
    }

    fn object(&self, mut members: Vec<(String, &Datum, &Type)>, depth: usize) -> String {
        if self.sorts_keys {
            members.sort_by(|a, b| a.0.cmp(&b.0));
        }
        let line = |depth: usize| {
            if self.is_pretty {
                format!("\n{}", "  ".repeat(depth))
            } else {
                String::new()
            }
        };
        let colon = if self.is_pretty { " : " } else { ":" };
        let member = |(key, value, ty): &(String, &Datum, &Type)| {
            format!(
                "{}{}{colon}{}",
                line(depth + 1),
                quoted(key),
                self.write(value, ty, depth + 1)
            )
        };
        let members: Vec<_> = members.iter().map(member).collect();
        if members.is_empty() && self.is_pretty {
            return "{ }".into();
        }
        format!("{{{}{}}}", members.join(","), line(depth))
    }
}

fn map_key(key: &Datum, ty: &Type) -> String {
    match ty {
        Type::Struct(fields) => format!(
            "[{}]",
            key.list()
                .iter()
                .zip(fields)
                .map(|(value, (_, ty))| text::format(value, ty))
                .collect::<Vec<_>>()
                .join(",")
        ),
        _ => text::format(key, ty),
    }
}

pub struct Reader {
    options: Options,
    fails_fast: bool,
    allows_leading_zeros: bool,
}

impl Reader {
    pub fn new(options: Option<&Typed>) -> Result<Self> {
        let options = Options::new(options, &["allowNumericLeadingZeros", "mode"])?;
        Ok(Self {
            fails_fast: options.fails_fast()?,
            allows_leading_zeros: options.flag("allowNumericLeadingZeros", false)?,
            options,
        })
    }

    pub fn read_text(&self, text: &str, ty: &Type) -> Fallible<Datum> {
        if text.trim().is_empty() {
            return Ok(Datum::Null);
        }
        let leniently = || {
            let leniency = Leniency {
                leading_zeros: self.allows_leading_zeros,
                ..Leniency::SPARK
            };
            Variant::from_json(text, leniency).ok()
        };
        let mut fits = true;
        let json = parse(text).or_else(|| parse(&leniently()?.to_json()));
        let value = match (json, ty) {
            (_, Type::Variant) => leniently().map(|variant| variant.encode().into()),
            (Some(one @ Value::Object(_)), Type::Array(item))
                if matches!(**item, Type::Struct(_)) =>
            {
                Some(self.read(&vec![one].into(), ty, &mut fits))
            }
            (Some(json @ Value::Object(_)), _) => Some(self.read(&json, ty, &mut fits)),
            (_, Type::Struct(_)) => None,
            (json, _) => json.map(|json| self.read(&json, ty, &mut fits)),
        };
        match (value, ty) {
            (value, _) if self.fails_fast && (value.is_none() || !fits) => Err(format!(
                "The JSON '{text:.80}' does not fit {ty}. Without the mode FAILFAST, that gives NULL."
            )),
            (None, Type::Struct(fields)) => Ok(vec![Datum::Null; fields.len()].into()),
            (value, _) => Ok(value.into()),
        }
    }

    /// A value of the wrong kind is NULL, and clears `fits`.
    fn read(&self, json: &Value, ty: &Type, fits: &mut bool) -> Datum {
        let value = match (json, ty) {
            (_, Type::String) => as_text(json).into(),
            (_, Type::Variant) => Variant::from_json(&json.to_string(), Leniency::SPARK)
                .map(|variant| variant.encode())
                .into(),
            (Value::Bool(value), Type::Boolean) => (*value).into(),
            (Value::Number(number), _)
                if ty.is_numeric() && !(ty.is_integer() && number.is_f64()) =>
            {
                text::parse(&number.to_string(), ty)
            }
            (Value::Number(seconds), Type::Timestamp) => seconds
                .as_i64()
                .and_then(|seconds| seconds.checked_mul(time::SECOND))
                .into(),
            (
                Value::String(text),
                Type::Date | Type::Timestamp | Type::Time(_) | Type::Decimal(..),
            ) => self.options.parse(text, ty),
            (Value::String(text), Type::Float | Type::Double)
                if text.ends_with("Infinity") || text == "NaN" =>
            {
                text::parse(text, ty)
            }
            (Value::String(text), Type::Binary) => super::encoding::unbase64(text).into(),
            (Value::Array(items), Type::Array(item)) => {
                let values: Vec<_> = items
                    .iter()
                    .map(|json| self.read(json, item, fits))
                    .collect();
                let is_whole = values
                    .iter()
                    .zip(items)
                    .all(|(value, json)| !value.is_null() || json.is_null());
                is_whole.then_some(values).into()
            }
            (Value::Object(members), Type::Map(_, value)) => members
                .iter()
                .map(|(key, json)| vec![key.as_str().into(), self.read(json, value, fits)])
                .collect(),
            (Value::Object(members), Type::Struct(fields)) => fields
                .iter()
                .map(|(name, ty)| members.get(name).map(|json| self.read(json, ty, fits)))
                .collect(),
            _ => Datum::Null,
        };
        *fits &= !value.is_null() || json.is_null();
        value
    }
}
