//! JSON in strings.

use serde_json::Value;

use super::generator::spread;
use super::java_time::Pattern;
use super::{Body, Function, call, plan, row};
use crate::error::{Error, Result, bail};
use crate::value::{Datum, Type, Typed, rowwise, strict, text, time};

pub const FUNCTIONS: &[Function] = &[
    row("get_json_object", "string, string", "string", |a| {
        parse(&a[0])
            .zip(path(a[1].text()))
            .and_then(|(json, path)| as_text(&follow(&json, &path)?))
            .into()
    }),
    row("json_array_length", "string", "int", |a| {
        parse(&a[0])
            .and_then(|json| Some(json.as_array()?.len()))
            .into()
    }),
    row("json_object_keys", "string", "array<string>", |a| {
        parse(&a[0])
            .and_then(|json| {
                Some(
                    json.as_object()?
                        .keys()
                        .map(String::as_str)
                        .collect::<Datum>(),
                )
            })
            .into()
    }),
    plan("to_json", "any, map?", |a| {
        let (ty, formats) = (a[0].ty.clone(), Formats::new(a.get(1))?);
        if !ty.is_nested() {
            bail!("`to_json` takes a struct, an array or a map, not {ty}.");
        }
        strict(&a[..1], Type::String, move |row| {
            formats.write(&row[0], &ty).into()
        })
    }),
    plan("from_json", "string, string, map?", |a| {
        let schema = a[1].required_constant("The schema")?;
        let (ty, formats) = (
            crate::parse::type_or_schema(schema.text())
                .map_err(|error| error.within("the schema"))?,
            Formats::new(a.get(2))?,
        );
        if !ty.is_nested() {
            bail!("The schema must be a struct, an array or a map, not {ty}.");
        }
        strict(&a[..1], ty.clone(), move |row| {
            match (parse(&row[0]), &ty) {
                _ if row[0].text().trim().is_empty() => Datum::Null,
                (Some(one @ Value::Object(_)), Type::Array(item))
                    if matches!(**item, Type::Struct(_)) =>
                {
                    formats.read(&vec![one].into(), &ty)
                }
                (Some(json @ Value::Object(_)), _) => formats.read(&json, &ty),
                (_, Type::Struct(fields)) => vec![Datum::Null; fields.len()].into(),
                (json, _) => json.map(|json| formats.read(&json, &ty)).into(),
            }
        })
    }),
    Function {
        names: "json_tuple",
        parameters: "string, string, string...",
        body: Body::Generator(|a| {
            let fields = (1..a.len()).map(|place| (format!("c{}", place - 1), Type::String));
            let one = rowwise(a, Type::Struct(fields.collect()), |row| {
                let json = parse(&row[0]).unwrap_or_default();
                row[1..]
                    .iter()
                    .map(|key| as_text(json.get(key.present()?.text())?))
                    .collect()
            });
            call("array", vec![one?]).map(spread)
        }),
    },
];

/// Spark also reads strings in single quotes, and ignores what follows the first value.
fn parse(text: &Datum) -> Option<Value> {
    let first = |text: &str| {
        serde_json::Deserializer::from_str(text)
            .into_iter()
            .next()?
            .ok()
    };
    first(text.text())
        .or_else(|| first(&text.text().replace('\'', "\"")).filter(|_| !text.text().contains('"')))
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

fn as_text(json: &Value) -> Option<String> {
    (!json.is_null()).then(|| json.as_str().map_or_else(|| spell(json), Into::into))
}

enum Step<'a> {
    Key(&'a str),
    Index(usize),
    Each,
}

fn path(text: &str) -> Option<Vec<Step<'_>>> {
    let (mut rest, mut steps) = (text.strip_prefix('$')?, Vec::new());
    while !rest.is_empty() {
        let (step, after) = if let Some(bracketed) = rest.strip_prefix("['") {
            bracketed
                .split_once("']")
                .map(|(key, after)| (Step::Key(key), after))?
        } else if let Some(bracketed) = rest.strip_prefix('[') {
            let (index, after) = bracketed.split_once(']')?;
            (
                if index == "*" {
                    Step::Each
                } else {
                    Step::Index(index.parse().ok()?)
                },
                after,
            )
        } else {
            let dotted = rest.strip_prefix('.')?;
            let (key, after) = dotted.split_at(dotted.find(['.', '[']).unwrap_or(dotted.len()));
            (Step::Key(key), after)
        };
        steps.push(step);
        rest = after;
    }
    Some(steps)
}

fn follow(json: &Value, path: &[Step]) -> Option<Value> {
    match path {
        [] => Some(json.clone()),
        [Step::Key(key), rest @ ..] => {
            follow(json.get(key).filter(|value| !value.is_null())?, rest)
        }
        [Step::Index(index), rest @ ..] => follow(json.get(index)?, rest),
        [Step::Each, rest @ ..] => {
            let mut found: Vec<_> = json
                .as_array()?
                .iter()
                .filter_map(|item| follow(item, rest))
                .collect();
            if found.len() > 1 {
                Some(found.into())
            } else {
                found.pop()
            }
        }
    }
}

/// The options of `to_json` and `from_json`.
#[derive(Default)]
struct Formats {
    date: Option<Pattern>,
    timestamp: Option<Pattern>,
}

impl Formats {
    fn new(options: Option<&Typed>) -> Result<Self> {
        let mut formats = Self::default();
        for option in options
            .map(|options| options.required_constant("The options"))
            .transpose()?
            .unwrap_or_default()
            .list()
        {
            let slot = match option.at(0).text().to_lowercase().as_str() {
                "dateformat" => &mut formats.date,
                "timestampformat" => &mut formats.timestamp,
                _ => {
                    return Err(Error::unsupported(format!(
                        "The option `{}`",
                        option.at(0).text()
                    )));
                }
            };
            *slot = Some(Pattern::new(option.at(1).text()).map_err(Error::new)?);
        }
        Ok(formats)
    }

    fn write(&self, value: &Datum, ty: &Type) -> String {
        let object = |members: Vec<(String, &Datum, &Type)>| {
            let members = members
                .into_iter()
                .map(|(key, value, ty)| format!("{}:{}", quoted(&key), self.write(value, ty)));
            format!("{{{}}}", members.collect::<Vec<_>>().join(","))
        };
        let moment =
            |pattern: &Pattern, micros: i64| quoted(&pattern.format(micros).unwrap_or_default());
        match (value, ty) {
            (Datum::List(items), Type::Array(item)) => {
                format!(
                    "[{}]",
                    items
                        .iter()
                        .map(|value| self.write(value, item))
                        .collect::<Vec<_>>()
                        .join(",")
                )
            }
            (Datum::List(entries), Type::Map(key, value)) => object(
                entries
                    .iter()
                    .map(|entry| (map_key(entry.at(0), key), entry.at(1), &**value))
                    .collect(),
            ),
            (Datum::List(values), Type::Struct(fields)) => object(
                values
                    .iter()
                    .zip(fields)
                    .filter(|(value, _)| !value.is_null())
                    .map(|(value, (name, ty))| (name.clone(), value, ty))
                    .collect(),
            ),
            (Datum::Int(day), Type::Date) if let Some(pattern) = &self.date => {
                moment(pattern, day * time::DAY)
            }
            (Datum::Int(micros), Type::Timestamp) => match &self.timestamp {
                Some(pattern) => moment(pattern, *micros),
                None => Pattern::new("yyyy-MM-dd'T'HH:mm:ss.SSSXXX")
                    .map(|pattern| moment(&pattern, *micros))
                    .unwrap_or_default(),
            },
            (Datum::Bytes(bytes), _) => quoted(&base64::Engine::encode(
                &base64::prelude::BASE64_STANDARD,
                bytes,
            )),
            (Datum::Null | Datum::Bool(_), _) => text::format(value, ty),
            _ if ty.is_numeric() && value.float().is_finite() => text::format(value, ty),
            _ => quoted(&text::format(value, ty)),
        }
    }

    /// A value of the wrong kind is NULL.
    fn read(&self, json: &Value, ty: &Type) -> Datum {
        match (json, ty) {
            (_, Type::String) => as_text(json).into(),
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
            (Value::String(text), Type::Date) if let Some(pattern) = &self.date => pattern
                .parse(text)
                .map(|micros| micros.div_euclid(time::DAY))
                .into(),
            (Value::String(text), Type::Timestamp) if let Some(pattern) = &self.timestamp => {
                pattern.parse(text).into()
            }
            (Value::String(text), Type::Date | Type::Timestamp | Type::Decimal(..)) => {
                text::parse(text, ty)
            }
            (Value::String(text), Type::Float | Type::Double)
                if text.ends_with("Infinity") || text == "NaN" =>
            {
                text::parse(text, ty)
            }
            (Value::String(text), Type::Binary) => super::encoding::unbase64(text).into(),
            (Value::Array(items), Type::Array(item)) => {
                let values: Vec<_> = items.iter().map(|json| self.read(json, item)).collect();
                values
                    .iter()
                    .zip(items)
                    .all(|(value, json)| value.is_null() == json.is_null())
                    .then_some(values)
                    .into()
            }
            (Value::Object(members), Type::Map(_, value)) => members
                .iter()
                .map(|(key, json)| vec![key.as_str().into(), self.read(json, value)])
                .collect(),
            (Value::Object(members), Type::Struct(fields)) => fields
                .iter()
                .map(|(name, ty)| members.get(name).map(|json| self.read(json, ty)))
                .collect(),
            _ => Datum::Null,
        }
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
