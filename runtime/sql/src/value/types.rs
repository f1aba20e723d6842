//! Spark's types, and the polars types that hold them.

use std::fmt;

use polars::prelude::*;

use oxbook_data::distinct_names;

use super::calendar_interval::CalendarInterval;
use super::interval::Unit;
use crate::error::{Result, bail};

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Null,
    Boolean,
    Byte,
    Short,
    Int,
    Long,
    Float,
    Double,
    /// Precision and scale.
    Decimal(u8, u8),
    String,
    Binary,
    Date,
    Timestamp,
    /// A time of day, with so many digits of the second.
    Time(u8),
    /// Its first and last field. Years and months count months; the others count microseconds.
    Interval(Unit, Unit),
    /// Months, days and microseconds together.
    CalendarInterval,
    Variant,
    Array(Box<Type>),
    Map(Box<Type>, Box<Type>),
    Struct(Vec<(String, Type)>),
    /// A polars type that Spark lacks. It can be selected, but not computed with.
    Foreign(DataType),
}

impl Type {
    pub const TIME: Self = Self::Time(6);
    pub const DAY_TIME: Self = Self::Interval(Unit::Day, Unit::Second);
    pub const YEAR_MONTH: Self = Self::Interval(Unit::Year, Unit::Month);

    pub fn of(dtype: &DataType) -> Self {
        match dtype {
            DataType::Null => Self::Null,
            DataType::Boolean => Self::Boolean,
            DataType::Int8 => Self::Byte,
            DataType::Int16 | DataType::UInt8 => Self::Short,
            DataType::Int32 | DataType::UInt16 => Self::Int,
            DataType::Int64 | DataType::UInt32 => Self::Long,
            DataType::UInt64 => Self::Decimal(20, 0),
            DataType::Float32 => Self::Float,
            DataType::Float64 => Self::Double,
            DataType::Decimal(precision, scale) => Self::Decimal(*precision as u8, *scale as u8),
            DataType::String | DataType::Categorical(..) | DataType::Enum(..) => Self::String,
            DataType::Binary => Self::Binary,
            DataType::Date => Self::Date,
            DataType::Datetime(..) => Self::Timestamp,
            DataType::Time => Self::TIME,
            DataType::Duration(_) => Self::DAY_TIME,
            DataType::List(item) | DataType::Array(item, _) => match Self::of(item) {
                // polars has no maps, and this is how it reads Parquet's and Arrow's.
                Self::Struct(fields)
                    if fields.iter().map(|(name, _)| name).eq(["key", "value"]) =>
                {
                    Self::Map(Box::new(fields[0].1.clone()), Box::new(fields[1].1.clone()))
                }
                item => item.array(),
            },
            DataType::Struct(fields) => Self::Struct(
                fields
                    .iter()
                    .map(|field| (field.name.to_string(), Self::of(&field.dtype)))
                    .collect(),
            ),
            other => Self::Foreign(other.clone()),
        }
    }

    pub fn dtype(&self) -> DataType {
        match self {
            // polars' own null type lacks most kernels.
            Self::Null | Self::Boolean => DataType::Boolean,
            Self::Byte => DataType::Int8,
            Self::Short => DataType::Int16,
            Self::Int | Self::Interval(Unit::Year | Unit::Month, _) => DataType::Int32,
            Self::Long => DataType::Int64,
            Self::Float => DataType::Float32,
            Self::Double => DataType::Float64,
            Self::Decimal(precision, scale) => {
                DataType::Decimal((*precision).into(), (*scale).into())
            }
            Self::String => DataType::String,
            Self::Binary | Self::Variant => DataType::Binary,
            Self::Time(_) => DataType::Time,
            Self::CalendarInterval => CalendarInterval::stored_type().dtype(),
            Self::Date => DataType::Date,
            Self::Timestamp => DataType::Datetime(TimeUnit::Microseconds, None),
            Self::Interval(..) => DataType::Duration(TimeUnit::Microseconds),
            Self::Array(item) => DataType::List(Box::new(item.dtype())),
            Self::Map(key, value) => DataType::List(Box::new(Self::entry(key, value).dtype())),
            Self::Struct(fields) => {
                let names = distinct_names(fields.iter().map(|(name, _)| name.as_str()));
                DataType::Struct(
                    names
                        .into_iter()
                        .zip(fields)
                        .map(|(name, (_, ty))| Field::new(name, ty.dtype()))
                        .collect(),
                )
            }
            Self::Foreign(dtype) => dtype.clone(),
        }
    }

    pub fn array(self) -> Self {
        Self::Array(Box::new(self))
    }

    /// A map is held as an array of these.
    pub fn entry(key: &Self, value: &Self) -> Self {
        Self::Struct(vec![
            ("key".into(), key.clone()),
            ("value".into(), value.clone()),
        ])
    }

    /// The type of an array's elements or a map's entries.
    pub fn item(&self) -> Self {
        match self {
            Self::Array(item) => (**item).clone(),
            Self::Map(key, value) => Self::entry(key, value),
            _ => Self::Null,
        }
    }

    pub fn is_integer(&self) -> bool {
        matches!(self, Self::Byte | Self::Short | Self::Int | Self::Long)
    }

    pub fn is_float(&self) -> bool {
        matches!(self, Self::Float | Self::Double)
    }

    pub fn is_numeric(&self) -> bool {
        self.is_integer() || self.is_float() || matches!(self, Self::Decimal(..))
    }

    pub fn is_temporal(&self) -> bool {
        matches!(self, Self::Date | Self::Timestamp)
    }

    pub fn holds_map(&self) -> bool {
        match self {
            Self::Array(item) => item.holds_map(),
            Self::Struct(fields) => fields.iter().any(|(_, ty)| ty.holds_map()),
            other => matches!(other, Self::Map(..)),
        }
    }

    pub fn is_nested(&self) -> bool {
        matches!(self, Self::Array(_) | Self::Map(..) | Self::Struct(_))
    }

    /// Whether its values can be sorted. Maps sort by their entries.
    pub fn is_orderable(&self) -> bool {
        match self {
            Self::Variant | Self::CalendarInterval => false,
            Self::Array(_) | Self::Map(..) => self.item().is_orderable(),
            Self::Struct(fields) => fields.iter().all(|(_, ty)| ty.is_orderable()),
            _ => true,
        }
    }

    pub fn check_orderable(&self) -> Result<()> {
        if !self.is_orderable() {
            bail!("Values of the type {self} have no order.");
        }
        Ok(())
    }

    /// Equal variants may differ in their bytes.
    pub fn check_groupable(&self) -> Result<()> {
        match self {
            Self::Variant => {
                bail!("Variants cannot be told apart. Cast them to a type such as STRING first.")
            }
            Self::Array(_) | Self::Map(..) => self.item().check_groupable(),
            Self::Struct(fields) => fields.iter().try_for_each(|(_, ty)| ty.check_groupable()),
            _ => Ok(()),
        }
    }

    /// Whether an integer, or an interval's count, is within this type's range.
    pub fn holds(&self, value: i64) -> bool {
        let range = if self.counts_months() {
            &Self::Int
        } else {
            self
        };
        range.wrap(value) == value
    }

    pub fn counts_months(&self) -> bool {
        matches!(self, Self::Interval(Unit::Year | Unit::Month, _))
    }

    /// The precision and scale that hold every value of an exact type.
    pub fn as_decimal(&self) -> Option<(u8, u8)> {
        match self {
            Self::Byte => Some((3, 0)),
            Self::Short => Some((5, 0)),
            Self::Int => Some((10, 0)),
            Self::Long => Some((20, 0)),
            Self::Decimal(precision, scale) => Some((*precision, *scale)),
            _ => None,
        }
    }

    /// Wraps an integer into this type's range, as overflow does.
    pub fn wrap(&self, value: i64) -> i64 {
        match self {
            Self::Byte => (value as i8).into(),
            Self::Short => (value as i16).into(),
            Self::Int => (value as i32).into(),
            _ => value,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.write_str("void"),
            Self::Boolean => f.write_str("boolean"),
            Self::Byte => f.write_str("tinyint"),
            Self::Short => f.write_str("smallint"),
            Self::Int => f.write_str("int"),
            Self::Long => f.write_str("bigint"),
            Self::Float => f.write_str("float"),
            Self::Double => f.write_str("double"),
            Self::Decimal(precision, scale) => write!(f, "decimal({precision},{scale})"),
            Self::String => f.write_str("string"),
            Self::Binary => f.write_str("binary"),
            Self::Date => f.write_str("date"),
            Self::Timestamp => f.write_str("timestamp"),
            Self::Interval(first, last) => write!(
                f,
                "interval {}",
                Unit::range_name(*first, *last).to_lowercase()
            ),
            Self::Time(precision) => write!(f, "time({precision})"),
            Self::CalendarInterval => f.write_str("interval"),
            Self::Variant => f.write_str("variant"),
            Self::Array(item) => write!(f, "array<{item}>"),
            Self::Map(key, value) => write!(f, "map<{key},{value}>"),
            Self::Struct(fields) => {
                let fields: Vec<_> = fields
                    .iter()
                    .map(|(name, ty)| format!("{name}:{ty}"))
                    .collect();
                write!(f, "struct<{}>", fields.join(","))
            }
            Self::Foreign(dtype) => write!(f, "{dtype}"),
        }
    }
}
