//! `NOT NULL` and `VARCHAR(n)`, which are checked on the rows of a write before it is committed.

use polars::prelude::*;
use serde::{Deserialize, Serialize};

use crate::collect;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Constraint {
    pub column: String,
    /// The way to a value within the column. A map is an array of structs of `key` and `value`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub path: Vec<Part>,
    pub limit: Limit,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Part {
    Field(String),
    Items,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Limit {
    NotNull,
    /// In characters. As in Spark, spaces at the end do not count.
    MaxLength(u64),
}

impl Constraint {
    pub(super) fn check(&self, rows: LazyFrame) -> PolarsResult<()> {
        let mut name = self.column.clone();
        let value = || col("value");
        let mut values = rows.select([Expr::Column(name.as_str().into()).alias("value")]);
        for part in &self.path {
            values = values.filter(value().is_not_null());
            values = match part {
                Part::Field(field) => {
                    name = format!("{name}.{field}");
                    values.select([value().struct_().field_by_name(field).alias("value")])
                }
                Part::Items => {
                    let options = ExplodeOptions {
                        empty_as_null: false,
                        keep_nulls: false,
                    };
                    values.select([value().explode(options)])
                }
            };
        }
        let length = value().str().strip_chars_end(lit(" ")).str().len_chars();
        let failing = match self.limit {
            Limit::NotNull => values.filter(value().is_null()),
            Limit::MaxLength(most) => values.select([length]).filter(value().gt(lit(most))),
        };
        let first = collect(failing.limit(1))?;
        match self.limit {
            _ if first.height() == 0 => Ok(()),
            Limit::NotNull => {
                polars_bail!(ComputeError: "`{name}` is NOT NULL, and a row has NULL there, so nothing was written")
            }
            Limit::MaxLength(most) => polars_bail!(
                ComputeError: "`{name}` holds at most {most} character(s), and a row has {}, so nothing was written", first["value"].get(0)?
            ),
        }
    }
}
