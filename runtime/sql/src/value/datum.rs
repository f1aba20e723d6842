//! One value. Its [`Type`](super::Type) says what it means.

use std::cmp::Ordering;

use polars::prelude::PlSmallStr;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub enum Datum {
    #[default]
    Null,
    Bool(bool),
    /// Integers; also days for a date, microseconds for a timestamp, and the count of an interval.
    Int(i64),
    Float(f64),
    /// Unscaled.
    Decimal(i128),
    Text(PlSmallStr),
    Bytes(Vec<u8>),
    /// An array's elements, a struct's fields, or a map's entries.
    List(Vec<Datum>),
    /// Fails the query with this message.
    Fault(Box<str>),
}

// Arguments are cast before a function sees them, so these accessors have no wrong type to report.
impl Datum {
    pub fn fault(message: impl Into<String>) -> Self {
        Self::Fault(message.into().into())
    }

    pub fn is_null(&self) -> bool {
        matches!(self, Self::Null)
    }

    pub fn present(&self) -> Option<&Self> {
        (!self.is_null()).then_some(self)
    }

    pub fn is_true(&self) -> bool {
        matches!(self, Self::Bool(true))
    }

    pub fn int(&self) -> i64 {
        if let Self::Int(value) = self {
            *value
        } else {
            0
        }
    }

    pub fn float(&self) -> f64 {
        if let Self::Float(value) = self {
            *value
        } else {
            0.0
        }
    }

    pub fn unscaled(&self) -> i128 {
        if let Self::Decimal(value) = self {
            *value
        } else {
            self.int().into()
        }
    }

    pub fn text(&self) -> &str {
        if let Self::Text(text) = self {
            text
        } else {
            ""
        }
    }

    pub fn bytes(&self) -> &[u8] {
        if let Self::Bytes(bytes) = self {
            bytes
        } else {
            self.text().as_bytes()
        }
    }

    pub fn list(&self) -> &[Self] {
        if let Self::List(items) = self {
            items
        } else {
            &[]
        }
    }

    /// A struct's field or an array's element, or NULL.
    pub fn at(&self, index: usize) -> &Self {
        self.list().get(index).unwrap_or(&Self::Null)
    }
}

/// Spark's order: NULL first, NaN last and equal to itself.
impl Ord for Datum {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Bool(a), Self::Bool(b)) => a.cmp(b),
            (Self::Int(a), Self::Int(b)) => a.cmp(b),
            (Self::Float(a), Self::Float(b)) => a
                .partial_cmp(b)
                .unwrap_or_else(|| a.is_nan().cmp(&b.is_nan())),
            (Self::Decimal(a), Self::Decimal(b)) => a.cmp(b),
            (Self::Text(a), Self::Text(b)) => a.cmp(b),
            (Self::Bytes(a), Self::Bytes(b)) => a.cmp(b),
            (Self::List(a), Self::List(b)) => a.cmp(b),
            _ => other.is_null().cmp(&self.is_null()),
        }
    }
}

impl PartialOrd for Datum {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Datum {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Datum {}

macro_rules! conversions {
    ($($type:ty => |$value:ident| $datum:expr,)+) => {$(
        impl From<$type> for Datum {
            fn from($value: $type) -> Self {
                $datum
            }
        }
    )+};
}

conversions! {
    bool => |value| Self::Bool(value),
    i64 => |value| Self::Int(value),
    i32 => |value| Self::Int(value.into()),
    u32 => |value| Self::Int(value.into()),
    usize => |value| Self::Int(value as i64),
    f64 => |value| Self::Float(value),
    &str => |value| Self::Text(value.into()),
    String => |value| Self::Text(value.into()),
    Vec<u8> => |value| Self::Bytes(value),
    Vec<Datum> => |value| Self::List(value),
    &Datum => |value| value.clone(),
}

impl<T: Into<Datum>> From<Option<T>> for Datum {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

impl<T: Into<Datum>> From<Result<T, String>> for Datum {
    fn from(value: Result<T, String>) -> Self {
        value.map_or_else(Self::fault, Into::into)
    }
}

impl<T: Into<Datum>> FromIterator<T> for Datum {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }
}
