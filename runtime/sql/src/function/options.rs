//! The schema and the options that the JSON and CSV functions take.

use serde_json::Value;

use super::java_time::Pattern;
use super::prelude::*;
use crate::value::{text, time};

const FORMATS: [&str; 3] = ["dateFormat", "timestampFormat", "timestampNTZFormat"];

pub struct Options {
    given: Vec<(String, String)>,
    date: Option<Pattern>,
    timestamp: Option<Pattern>,
    iso: Pattern,
}

impl Options {
    /// An option that is not `known`, or a format, is refused, since ignoring it could change an answer.
    pub fn new(map: Option<&Typed>, known: &[&str]) -> Result<Self> {
        let strings = Type::Map(Type::String.into(), Type::String.into());
        let map = map
            .map(|map| map.cast(&strings)?.required_constant("The options"))
            .transpose()?;
        let mut given = Vec::new();
        for entry in map.unwrap_or_default().list() {
            let name = entry.at(0).text();
            let Some(name) = known
                .iter()
                .chain(&FORMATS)
                .find(|known| known.eq_ignore_ascii_case(name))
            else {
                bail!(
                    "The option `{name}` is not supported. There are: {}.",
                    [known, &FORMATS].concat().join(", ")
                );
            };
            given.push((name.to_string(), entry.at(1).text().to_owned()));
        }
        let pattern = |start: &str| {
            let found = given.iter().find(|(name, _)| name.starts_with(start));
            found
                .map(|(_, pattern)| Pattern::new(pattern).map_err(Error::new))
                .transpose()
        };
        Ok(Self {
            date: pattern("date")?,
            timestamp: pattern("timestamp")?,
            iso: Pattern::new("yyyy-MM-dd'T'HH:mm:ss.SSSXXX").map_err(Error::new)?,
            given,
        })
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        let (_, value) = self.given.iter().find(|(given, _)| given == name)?;
        Some(value)
    }

    pub fn flag(&self, name: &str, default: bool) -> Result<bool> {
        self.get(name).map_or(Ok(default), |value| {
            let flag = value.to_ascii_lowercase().parse();
            flag.map_err(|_| Error::new(format!("The option `{name}` must be true or false.")))
        })
    }

    /// Whether a text that does not fit the schema fails the query.
    pub fn fails_fast(&self) -> Result<bool> {
        match self.get("mode").map(str::to_ascii_uppercase).as_deref() {
            None | Some("PERMISSIVE") => Ok(false),
            Some("FAILFAST") => Ok(true),
            Some(other) => bail!("The mode must be PERMISSIVE or FAILFAST, not {other}."),
        }
    }

    /// As a cast to text, but by the formats for dates and timestamps.
    pub fn format(&self, value: &Datum, ty: &Type) -> String {
        let formatted = match (value, ty, &self.date) {
            (Datum::Int(day), Type::Date, Some(pattern)) => {
                pattern.format(day.saturating_mul(time::DAY))
            }
            (Datum::Int(micros), Type::Timestamp, _) => {
                self.timestamp.as_ref().unwrap_or(&self.iso).format(*micros)
            }
            _ => None,
        };
        formatted.unwrap_or_else(|| text::format(value, ty))
    }

    /// As a cast from text, but by the formats for dates and timestamps.
    pub fn parse(&self, text: &str, ty: &Type) -> Datum {
        match (ty, &self.date, &self.timestamp) {
            (Type::Date, Some(pattern), _) => pattern
                .parse(text)
                .map(|micros| micros.div_euclid(time::DAY))
                .into(),
            (Type::Timestamp, _, Some(pattern)) => pattern.parse(text).into(),
            _ => text::parse(text, ty),
        }
    }
}

/// Reads a type, a list of fields, or the JSON that Spark's `schema.json()` gives.
pub fn schema(argument: &Typed) -> Result<Type> {
    let text = argument.required_constant("The schema")?;
    let ty = match serde_json::from_str(text.text()) {
        Ok(json @ Value::Object(_)) => type_in_json(&json),
        _ => crate::parse::type_or_schema(text.text()),
    };
    ty.map_err(|error| error.within("the schema"))
}

fn type_in_json(json: &Value) -> Result<Type> {
    if let Value::String(name) = json {
        return crate::parse::type_or_schema(name);
    }
    let part = |key: &str| type_in_json(&json[key]);
    Ok(match (json["type"].as_str(), &json["fields"]) {
        (Some("array"), _) => part("elementType")?.array(),
        (Some("map"), _) => Type::Map(part("keyType")?.into(), part("valueType")?.into()),
        (Some("struct"), Value::Array(fields)) if !fields.is_empty() => {
            let field = |field: &Value| match field["name"].as_str() {
                Some(name) => Ok((name.to_owned(), type_in_json(&field["type"])?)),
                None => bail!("A field has no name."),
            };
            Type::Struct(fields.iter().map(field).collect::<Result<_>>()?)
        }
        _ => bail!("`{:.80}` is not a type.", json.to_string()),
    })
}
