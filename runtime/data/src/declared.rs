//! Columns that a view or a table declares over its files.

use polars::prelude::*;
use serde::{Deserialize, Serialize};

use crate::catalog::same_name;
use crate::convert::{self, Misfits};
use crate::options::Mode;
use crate::{collect, count_rows};

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Declared {
    name: String,
    r#type: Type,
}

/// An external table stores it, so it must not change with polars.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Type {
    Boolean,
    Tinyint,
    Smallint,
    Int,
    Bigint,
    Float,
    Double,
    Decimal(usize, usize),
    String,
    Binary,
    Date,
    Timestamp,
    Array(Box<Type>),
    Struct(Vec<Declared>),
}

impl Declared {
    pub fn new(field: &Field) -> PolarsResult<Self> {
        Ok(Self {
            name: field.name.to_string(),
            r#type: Type::of(&field.name, &field.dtype)?,
        })
    }

    pub fn field(&self) -> Field {
        Field::new(self.name.as_str().into(), self.r#type.dtype())
    }
}

impl Type {
    fn of(column: &str, dtype: &DataType) -> PolarsResult<Self> {
        Ok(match dtype {
            DataType::Boolean => Self::Boolean,
            DataType::Int8 => Self::Tinyint,
            DataType::Int16 => Self::Smallint,
            DataType::Int32 => Self::Int,
            DataType::Int64 => Self::Bigint,
            DataType::Float32 => Self::Float,
            DataType::Float64 => Self::Double,
            DataType::Decimal(precision, scale) => Self::Decimal(*precision, *scale),
            DataType::String => Self::String,
            DataType::Binary => Self::Binary,
            DataType::Date => Self::Date,
            DataType::Datetime(..) => Self::Timestamp,
            DataType::List(item) => Self::Array(Self::of(column, item)?.into()),
            DataType::Struct(fields) => Self::Struct(
                fields
                    .iter()
                    .map(Declared::new)
                    .collect::<PolarsResult<_>>()?,
            ),
            _ => {
                polars_bail!(ComputeError: "`{column}` cannot be read from files as {dtype}. Declare it as STRING, and cast it")
            }
        })
    }

    fn dtype(&self) -> DataType {
        match self {
            Self::Boolean => DataType::Boolean,
            Self::Tinyint => DataType::Int8,
            Self::Smallint => DataType::Int16,
            Self::Int => DataType::Int32,
            Self::Bigint => DataType::Int64,
            Self::Float => DataType::Float32,
            Self::Double => DataType::Float64,
            Self::Decimal(precision, scale) => DataType::Decimal(*precision, *scale),
            Self::String => DataType::String,
            Self::Binary => DataType::Binary,
            Self::Date => DataType::Date,
            Self::Timestamp => DataType::Datetime(TimeUnit::Microseconds, None),
            Self::Array(item) => DataType::List(item.dtype().into()),
            Self::Struct(fields) => DataType::Struct(fields.iter().map(Declared::field).collect()),
        }
    }
}

/// The rows with just these columns, found by name. With none declared, they stay as they are.
pub fn apply(
    mut rows: LazyFrame,
    declared: &[Field],
    mode: Mode,
    notices: &mut Vec<String>,
) -> PolarsResult<LazyFrame> {
    if declared.is_empty() {
        return Ok(rows);
    }
    let schema = rows.collect_schema()?;
    let misfits = match mode {
        Mode::FailFast => Misfits::Refuse("Declare another type, or set `mode` to PERMISSIVE"),
        _ => Misfits::Null,
    };
    let mut columns = Vec::new();
    let mut failures = Vec::new();
    for Field { name, dtype } in declared {
        let Some(own) = schema.iter_fields().find(|own| same_name(&own.name, name)) else {
            notices.push(format!(
                "No file has the declared column `{name}`, so it is NULL."
            ));
            columns.push(lit(Scalar::null(dtype.clone())).alias(name.clone()));
            continue;
        };
        let source = Expr::Column(own.name.clone());
        let column = convert::expression(source.clone(), &own.dtype, dtype, misfits);
        if own.dtype != *dtype && mode != Mode::FailFast {
            failures.push(source.is_not_null().and(column.clone().is_null()));
        }
        columns.push(column.alias(name.clone()));
    }
    if let Some(fails) = failures.into_iter().reduce(Expr::or) {
        let count = count_rows(rows.clone().filter(fails.clone()))?;
        let done = match mode {
            Mode::DropMalformed => "They were left out",
            _ => "Those values are NULL",
        };
        if count > 0 {
            notices.push(format!(
                "{count} row(s) have values that do not fit their declared types. {done}."
            ));
        }
        if mode == Mode::DropMalformed {
            rows = rows.filter(fails.not());
        }
    }
    let names: Vec<_> = declared
        .iter()
        .map(|field| Expr::Column(field.name.clone()))
        .collect();
    let rows = rows.with_columns(columns).select(names);
    // A type that can never be converted fails here, and not in each query.
    collect(rows.clone().limit(1))?;
    Ok(rows)
}
