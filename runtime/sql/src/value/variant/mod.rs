//! `VARIANT`: a value that carries its own type. A column holds each as MessagePack.

mod json;
mod schema;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub use self::json::Leniency;
pub use self::schema::{Reading, Shape};
use super::cast::try_convert;
use super::{Datum, Fallible, Type, decimal};

#[derive(Clone, Serialize, Deserialize)]
pub enum Variant {
    Null,
    Boolean(bool),
    Integer(i64),
    /// Unscaled, and the scale.
    Decimal(i128, u8),
    Float(f32),
    Double(f64),
    Text(String),
    Binary(Vec<u8>),
    Date(i64),
    Timestamp(i64),
    Array(Vec<Variant>),
    Object(BTreeMap<String, Variant>),
}

impl Variant {
    pub fn encode(&self) -> Vec<u8> {
        rmp_serde::to_vec(self).unwrap_or_default()
    }

    pub fn decode(bytes: &[u8]) -> Option<Self> {
        rmp_serde::from_slice(bytes).ok()
    }

    /// Whether values of `ty` can be held. Structs and maps count only `with_objects`.
    pub fn holds(ty: &Type, with_objects: bool) -> bool {
        match ty {
            Type::Array(item) => Self::holds(item, with_objects),
            Type::Map(key, value) => {
                with_objects && **key == Type::String && Self::holds(value, true)
            }
            Type::Struct(fields) => {
                with_objects && fields.iter().all(|(_, ty)| Self::holds(ty, true))
            }
            Type::Time(_) | Type::Interval(..) | Type::CalendarInterval | Type::Foreign(_) => false,
            _ => true,
        }
    }

    pub fn of(value: &Datum, ty: &Type) -> Self {
        match (value, ty) {
            (Datum::Bool(value), _) => Self::Boolean(*value),
            (Datum::Int(days), Type::Date) => Self::Date(*days),
            (Datum::Int(micros), Type::Timestamp) => Self::Timestamp(*micros),
            (Datum::Int(value), _) => Self::Integer(*value),
            (Datum::Float(value), Type::Float) => Self::Float(*value as f32),
            (Datum::Float(value), _) => Self::Double(*value),
            (Datum::Decimal(value), Type::Decimal(_, scale)) => Self::Decimal(*value, *scale),
            (Datum::Text(text), _) => Self::Text(text.to_string()),
            (Datum::Bytes(bytes), Type::Variant) => Self::decode(bytes).unwrap_or(Self::Null),
            (Datum::Bytes(bytes), _) => Self::Binary(bytes.clone()),
            (Datum::List(items), Type::Array(ty)) => {
                Self::Array(items.iter().map(|item| Self::of(item, ty)).collect())
            }
            (Datum::List(entries), Type::Map(_, ty)) => {
                let member = |entry: &Datum| (entry.at(0).text().into(), Self::of(entry.at(1), ty));
                Self::Object(entries.iter().map(member).collect())
            }
            (Datum::List(values), Type::Struct(fields)) => {
                let members = values.iter().zip(fields);
                let members =
                    members.map(|(value, (name, ty))| (name.clone(), Self::of(value, ty)));
                Self::Object(members.collect())
            }
            _ => Self::Null,
        }
    }

    /// A plain value and its type. A decimal loses the zeros at its end.
    fn scalar(&self) -> Option<(Datum, Type)> {
        Some(match self {
            Self::Boolean(value) => ((*value).into(), Type::Boolean),
            Self::Integer(value) => ((*value).into(), Type::Long),
            &Self::Decimal(mut value, mut scale) => {
                while scale > 0 && value % 10 == 0 {
                    value /= 10;
                    scale -= 1;
                }
                (Datum::Decimal(value), decimal::holding(value, scale))
            }
            Self::Float(value) => (f64::from(*value).into(), Type::Float),
            Self::Double(value) => ((*value).into(), Type::Double),
            Self::Text(text) => (text.as_str().into(), Type::String),
            Self::Binary(bytes) => (bytes.clone().into(), Type::Binary),
            Self::Date(days) => ((*days).into(), Type::Date),
            Self::Timestamp(micros) => ((*micros).into(), Type::Timestamp),
            Self::Null | Self::Array(_) | Self::Object(_) => return None,
        })
    }

    /// What does not fit is an error if `is_strict`, and otherwise NULL.
    pub fn cast(&self, to: &Type, is_strict: bool) -> Fallible<Datum> {
        let cast = match (self, to) {
            (_, Type::Variant) => return Ok(self.encode().into()),
            (Self::Null, _) => return Ok(Datum::Null),
            (Self::Array(_) | Self::Object(_), Type::String) => self.to_json().into(),
            (Self::Array(items), Type::Array(ty)) => {
                return items.iter().map(|item| item.cast(ty, is_strict)).collect();
            }
            (Self::Object(members), Type::Map(_, ty)) => {
                let entry = |(key, value): (&String, &Self)| {
                    Ok(vec![key.as_str().into(), value.cast(ty, is_strict)?])
                };
                return members.iter().map(entry).collect();
            }
            (Self::Object(members), Type::Struct(fields)) => {
                let field = |(name, ty): &(String, Type)| {
                    let member = members.get(name);
                    member.map(|value| value.cast(ty, is_strict)).transpose()
                };
                return fields.iter().map(field).collect();
            }
            _ => match self.scalar() {
                Some((value, from)) if super::cast::is_possible(&from, to) => {
                    try_convert(&value, &from, to)
                }
                _ => Datum::Null,
            },
        };
        if is_strict && cast.is_null() {
            return Err(format!(
                "The variant {:.80} cannot be cast to {to}. Use try_cast or try_variant_get to get NULL instead.",
                self.to_json()
            ));
        }
        Ok(cast)
    }
}
