//! The type that a JSON text or a variant would have as a column.

use std::collections::BTreeMap;

use super::Variant;
use crate::value::decimal::{self, MAX_PRECISION};
use crate::value::{Type, coerce};

/// Which of Spark's two sets of rules applies.
#[derive(Clone, Copy, PartialEq)]
pub enum Reading {
    Variant,
    Json {
        prefers_decimal: bool,
        only_strings: bool,
    },
}

#[derive(Clone, PartialEq)]
pub enum Shape {
    Plain(Type),
    Array(Box<Shape>),
    Object(BTreeMap<String, Shape>),
}

impl Shape {
    pub const UNKNOWN: Self = Self::Plain(Type::Null);

    pub fn of(value: &Variant, reading: Reading) -> Self {
        match (value, reading) {
            (Variant::Null, _) => Self::UNKNOWN,
            (Variant::Array(items), _) => {
                let shapes = items.iter().map(|item| Self::of(item, reading));
                let item = shapes.fold(Self::UNKNOWN, |all, next| all.merge(next, reading));
                Self::Array(item.into())
            }
            (Variant::Object(members), _) => {
                let fields = members
                    .iter()
                    .map(|(name, value)| (name.clone(), Self::of(value, reading)));
                Self::Object(fields.collect())
            }
            (
                _,
                Reading::Json {
                    only_strings: true, ..
                },
            ) => Self::Plain(Type::String),
            (
                Variant::Decimal(_, 1..),
                Reading::Json {
                    prefers_decimal: false,
                    ..
                },
            ) => Self::Plain(Type::Double),
            (Variant::Decimal(value, scale), Reading::Json { .. }) => {
                Self::Plain(decimal::holding(*value, *scale))
            }
            _ => value
                .scalar()
                .map_or(Self::UNKNOWN, |(_, ty)| Self::Plain(ty)),
        }
    }

    /// The shape that holds the values of both.
    pub fn merge(self, other: Self, reading: Reading) -> Self {
        let mixed = if reading == Reading::Variant {
            Type::Variant
        } else {
            Type::String
        };
        match (self, other) {
            (Self::Plain(Type::Null), known) | (known, Self::Plain(Type::Null)) => known,
            (Self::Array(a), Self::Array(b)) => Self::Array(a.merge(*b, reading).into()),
            (Self::Object(mut fields), Self::Object(more)) => {
                for (name, shape) in more {
                    let known = fields.remove(&name).unwrap_or(Self::UNKNOWN);
                    fields.insert(name, known.merge(shape, reading));
                }
                Self::Object(fields)
            }
            (Self::Plain(a), Self::Plain(b)) => {
                Self::Plain(match a.as_decimal().zip(b.as_decimal()) {
                    Some(((p1, s1), (p2, s2)))
                        if (p1 - s1).max(p2 - s2) + s1.max(s2) > MAX_PRECISION =>
                    {
                        Type::Double
                    }
                    _ => coerce::wider(&a, &b).unwrap_or(mixed),
                })
            }
            _ => Self::Plain(mixed),
        }
    }

    /// `None` for an object of JSON with no fields, which Spark leaves out.
    pub fn spell(&self, reading: Reading) -> Option<String> {
        let is_json = reading != Reading::Variant;
        Some(match self {
            Self::Plain(Type::Null) if is_json => "STRING".into(),
            Self::Plain(ty) => ty.to_string().to_uppercase(),
            Self::Array(item) => format!("ARRAY<{}>", item.spell(reading)?),
            Self::Object(fields) => {
                let field = |(name, shape): (&String, &Self)| {
                    Some(format!("{}: {}", quoted(name), shape.spell(reading)?))
                };
                let fields: Vec<_> = fields.iter().filter_map(field).collect();
                if is_json && fields.is_empty() {
                    return None;
                }
                let word = if is_json { "STRUCT" } else { "OBJECT" };
                format!("{word}<{}>", fields.join(", "))
            }
        })
    }
}

fn quoted(name: &str) -> String {
    let is_plain = name.starts_with(|c: char| !c.is_ascii_digit())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if is_plain {
        name.into()
    } else {
        format!("`{}`", name.replace('`', "``"))
    }
}
