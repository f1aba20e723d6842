//! SQL's relational operations, built from the steps of a plan. They know nothing of SQL's syntax or names.

pub mod aggregate;
pub mod frames;
pub mod join;
pub mod session;
pub mod set;
pub mod subquery;
pub mod window;

use std::sync::atomic::{AtomicU64, Ordering};

use polars::prelude::*;

use crate::error::Result;
use crate::plan::{Names, Plan, names};
use crate::value::{Type, Typed, distinct_names};

/// A column as SQL sees it.
#[derive(Clone)]
pub struct Attribute {
    pub name: String,
    /// The table or alias that may qualify it.
    pub table: Option<String>,
    /// That table's, if it is permanent and has no alias.
    pub database: Option<String>,
    /// Its name in the polars frame, which is unique in the whole query.
    pub id: PlSmallStr,
    pub value: Typed,
    /// Left out of `*`, and reachable only when qualified: a column that `USING` merged.
    pub is_hidden: bool,
}

impl Attribute {
    pub fn new(name: &str, ty: Type) -> Self {
        let id = fresh_id(name);
        Self {
            name: name.into(),
            table: None,
            database: None,
            value: Typed::column(&id, ty),
            id,
            is_hidden: false,
        }
    }

    /// A column of a table, whose polars type may not be that of its SQL type.
    pub fn stored_as(name: &str, dtype: &DataType) -> Self {
        let mut column = Self::new(name, Type::of(dtype));
        // The cast stays in the expression, where it cannot keep a filter from reaching the scan.
        if column.value.ty.dtype() != *dtype {
            column.value.stored = Some(Box::new((column.value.expr.clone(), dtype.clone())));
            column.value.expr = column.value.expr.cast(column.value.ty.dtype());
        }
        column
    }

    /// Computes this column from `value`.
    pub fn from(&self, value: &Typed) -> Expr {
        value.expr.clone().alias(self.id.clone())
    }
}

pub fn fresh_id(hint: &str) -> PlSmallStr {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    format!(
        "{}#{}",
        &hint[..hint.floor_char_boundary(24)],
        NEXT.fetch_add(1, Ordering::Relaxed)
    )
    .into()
}

pub fn exprs(columns: &[Attribute]) -> Vec<Expr> {
    columns
        .iter()
        .map(|column| Expr::Column(column.id.clone()))
        .collect()
}

/// The frame may hold more columns than are listed.
#[derive(Clone)]
pub struct Relation {
    pub frame: Plan,
    pub columns: Vec<Attribute>,
}

impl Relation {
    /// One row and no column: what a `SELECT` without `FROM` reads.
    pub fn unit() -> Result<Self> {
        Ok(Self {
            frame: df!(fresh_id("unit") => [true])?.into(),
            columns: Vec::new(),
        })
    }

    pub fn scan(frame: LazyFrame) -> Result<Self> {
        let schema = frame.clone().collect_schema()?;
        let (mut columns, mut renames) = (Vec::new(), Vec::new());
        for (name, dtype) in schema.iter() {
            let column = Attribute::stored_as(name, dtype);
            renames.push(Expr::Column(name.clone()).alias(column.id.clone()));
            columns.push(column);
        }
        Ok(Self {
            frame: Plan::table(frame.select(renames), names(&exprs(&columns)), None),
            columns,
        })
    }

    /// Keeps just these values, as new columns.
    pub fn project<'a>(
        frame: Plan,
        values: impl IntoIterator<Item = (&'a str, &'a Typed)>,
    ) -> Self {
        Self::project_beside(frame, values, &[])
    }

    /// As [`Self::project`], but the frame also keeps `kept`.
    pub fn project_beside<'a>(
        frame: Plan,
        values: impl IntoIterator<Item = (&'a str, &'a Typed)>,
        kept: &[Attribute],
    ) -> Self {
        let (columns, computed): (Vec<_>, Vec<_>) = values
            .into_iter()
            .map(|(name, value)| {
                let column = Attribute::new(name, value.ty.clone());
                let computed = column.from(value);
                (column, computed)
            })
            .unzip();
        Self {
            frame: frame.select([computed, exprs(kept)].concat()),
            columns,
        }
    }

    pub fn visible(&self) -> impl Iterator<Item = &Attribute> {
        self.columns.iter().filter(|column| !column.is_hidden)
    }

    /// The same rows under new ids, so that a relation can be joined with itself.
    pub fn copy(&self) -> Self {
        Self::project(
            self.frame.clone(),
            self.visible()
                .map(|column| (column.name.as_str(), &column.value)),
        )
    }

    /// The result, of which nothing is computed yet. No rule is applied.
    pub fn into_frame(self) -> PolarsResult<LazyFrame> {
        Ok(self.with_names(self.frame.to_frame()?))
    }

    /// The result, of which all but the last stage is computed.
    pub fn prepare(self) -> PolarsResult<LazyFrame> {
        Ok(self.with_names(self.listed().prepare()?))
    }

    /// The order of the joins, and then polars' own plan.
    pub fn explain(self) -> PolarsResult<String> {
        let (mut lines, frame) = self.listed().explain()?;
        lines.push(self.with_names(frame).explain(true)?);
        Ok(lines.join("\n"))
    }

    fn listed(&self) -> Plan {
        self.frame.clone().select(exprs(&self.columns))
    }

    fn with_names(&self, frame: LazyFrame) -> LazyFrame {
        let names = distinct_names(self.columns.iter().map(|column| column.name.as_str()));
        let columns = self.columns.iter().zip(names).map(|(column, name)| {
            let value = column.value.outward();
            value
                .unwrap_or_else(|_| column.value.clone())
                .expr
                .alias(name)
        });
        frame.select(columns.collect::<Vec<_>>())
    }
}

#[derive(Clone)]
pub struct SortKey {
    pub value: Typed,
    pub descending: bool,
    pub nulls_last: bool,
}

pub fn sort(frame: Plan, keys: &[SortKey]) -> Plan {
    match sort_arguments(keys) {
        Some((keys, options)) => frame.sort(keys, options),
        None => frame,
    }
}

/// Brings each partition's rows together, in order. Many small sorts take less than half as long as one on all the keys.
pub fn sort_within(
    frame: LazyFrame,
    partition: &[Expr],
    keys: &[SortKey],
) -> PolarsResult<LazyFrame> {
    if partition.is_empty() {
        return Ok(match sort_arguments(keys) {
            Some((keys, options)) => frame.sort_by_exprs(keys, options),
            None => frame,
        });
    }
    let source = fresh_id("source");
    let rows = Expr::Column(source.clone());
    let ordered = sort_arguments(keys).map_or(rows.clone(), |(keys, options)| {
        rows.clone().sort_by(keys, options)
    });
    let ordered = ordered.over_with_options(Some(partition), None, WindowMapping::Explode)?;
    let numbered = frame
        .with_column(row_positions().cast(IDX_DTYPE).alias(source))
        .with_column(ordered);
    Ok(numbered.with_columns([all().as_expr().gather(rows, false)]))
}

/// Gives `None` if every key is a constant.
fn sort_arguments(keys: &[SortKey]) -> Option<(Vec<Expr>, SortMultipleOptions)> {
    let keys: Vec<_> = keys
        .iter()
        .filter(|key| !key.value.expr.clone().meta().root_names().is_empty())
        .collect();
    let options = SortMultipleOptions::default()
        .with_order_descending_multi(keys.iter().map(|key| key.descending))
        .with_nulls_last_multi(keys.iter().map(|key| key.nulls_last))
        .with_maintain_order(true);
    (!keys.is_empty()).then(|| {
        (
            keys.iter().map(|key| key.value.expr.clone()).collect(),
            options,
        )
    })
}

pub fn distinct(frame: Plan, columns: &[Attribute]) -> Plan {
    frame.aggregate(exprs(columns), Vec::new())
}

/// Makes a row of each element of `list`. With `outer`, an empty or NULL list gives one row of NULL.
pub fn explode(frame: Plan, list: &Typed, into: &Attribute, outer: bool) -> Plan {
    let options = ExplodeOptions {
        empty_as_null: outer,
        keep_nulls: outer,
    };
    let others = frame.column_names().clone();
    let id = into.id.clone();
    let exploded = Names::from_iter([id.clone()]);
    let explode =
        move |rows: LazyFrame| Ok(rows.explode(by_name([id.clone()], true, false), options));
    frame
        .with_column(into.from(list))
        .apply(exploded, Names::default(), others, explode)
}

/// 0, 1, 2 and so on, for the frame's rows.
pub fn row_positions() -> Expr {
    int_range(lit(0), len(), 1, DataType::Int64)
}

/// The rows are left as they are written, since a stage that is held in memory has no files.
pub fn with_file_names(frame: Plan, id: PlSmallStr) -> Result<Plan> {
    let named = oxbook_data::with_file_names(frame.to_frame()?, &id)?;
    let mut columns = frame.column_names().clone();
    columns.insert(id);
    Ok(Plan::table(named, columns, None))
}
