//! A value as it leaves a query. What polars has no type for leaves as text, since its stored form would mislead.

use super::{Datum, Type, Typed, rows, text};
use crate::error::Result;

impl Type {
    pub fn outward(&self) -> Self {
        if self.counts_months() {
            Self::String
        } else {
            self.outward_part()
        }
    }

    /// Within an array, a map, a struct or a table's schema, an interval of months stays a count.
    pub fn outward_part(&self) -> Self {
        match self {
            Self::Variant | Self::CalendarInterval => Self::String,
            Self::Array(item) => item.outward_part().array(),
            Self::Map(key, value) => {
                Self::Map(key.outward_part().into(), value.outward_part().into())
            }
            Self::Struct(fields) => {
                let fields = fields
                    .iter()
                    .map(|(name, ty)| (name.clone(), ty.outward_part()));
                Self::Struct(fields.collect())
            }
            other => other.clone(),
        }
    }
}

impl Typed {
    pub fn outward(&self) -> Result<Self> {
        let from = self.ty.clone();
        let to = from.outward();
        if from == to {
            return Ok(self.clone());
        }
        rows!([self], to.clone(), |value: &Datum| spell(value, &from, &to))
    }
}

fn spell(value: &Datum, from: &Type, to: &Type) -> Datum {
    match (from, to) {
        _ if value.is_null() || from == to => value.clone(),
        (_, Type::String) => text::format(value, from).into(),
        _ => super::cast::each_part(value, from, to, spell),
    }
}
