//! What is known of a table without reading it: from a Parquet footer, or from a frame in memory.

use std::cell::RefCell;

use polars::prelude::*;
use polars_parquet::parquet::statistics::Statistics;
use polars_plan::dsl::FileScanIR;
use polars_plan::plans::IR;

use super::node::{Plan, Step, output_name};

/// For a file whose size polars does not know.
const UNKNOWN_ROWS: f64 = 1e6;
/// Row groups that on average span more of a column's range can seldom be skipped by it.
const MAX_SKIPPING_WIDTH: f64 = 0.9;

/// A column as its table stores it, before any filter.
#[derive(Clone, Copy)]
pub struct Stored {
    pub rows: f64,
    /// The least and the greatest value of an integer or a date.
    pub range: Option<(f64, f64)>,
    /// Whether a comparison with a constant may let the scan skip part of the table.
    pub may_skip: bool,
}

impl Stored {
    pub fn most_distinct(self) -> f64 {
        self.distinct().unwrap_or(self.rows).max(1.0)
    }

    /// At most so many distinct values, if its range is known.
    pub fn distinct(self) -> Option<f64> {
        let (least, greatest) = self.range?;
        Some((greatest - least + 1.0).min(self.rows).max(1.0))
    }
}

/// A frame that a plan reads.
pub struct Table {
    pub frame: LazyFrame,
    pub rows: f64,
    columns: RefCell<PlHashMap<PlSmallStr, Stored>>,
}

impl Table {
    pub fn new(frame: LazyFrame, rows: Option<usize>) -> Self {
        let scanned = || frame.logical_plan.into_iter().map(scanned_rows).sum();
        Self {
            rows: rows.map_or_else(scanned, |rows| rows as f64),
            frame,
            columns: RefCell::default(),
        }
    }

    pub fn column(&self, name: &PlSmallStr) -> Stored {
        let mut columns = self.columns.borrow_mut();
        *columns.entry(name.clone()).or_insert_with(|| {
            let unknown = Stored {
                rows: self.rows,
                range: None,
                may_skip: true,
            };
            stored(&self.frame.logical_plan, name, unknown).unwrap_or(unknown)
        })
    }

    pub fn is_parquet(&self) -> bool {
        self.frame.logical_plan.into_iter().any(|step| {
            matches!(step, DslPlan::Scan { scan_type, .. } if matches!(**scan_type, FileScanDsl::Parquet { .. }))
        })
    }
}

impl Plan {
    /// Its rows, if they are in memory. They may have more columns than the plan.
    pub(super) fn held_rows(&self) -> Option<&DataFrame> {
        match &self.step {
            Step::Table(table) => match &table.frame.logical_plan {
                DslPlan::DataFrameScan { df, .. } => Some(df),
                _ => None,
            },
            _ => None,
        }
    }
}

fn scanned_rows(step: &DslPlan) -> f64 {
    match step {
        DslPlan::Scan { .. } if let Some(rows) = oxbook_data::known_rows(step) => rows as f64,
        DslPlan::DataFrameScan { df, .. } => df.height() as f64,
        DslPlan::Scan { cached_ir, .. } => match cached_ir.lock().as_deref() {
            Ok(Some(IR::Scan { file_info, .. })) if file_info.row_estimation.1 != usize::MAX => {
                file_info.row_estimation.1 as f64
            }
            _ => UNKNOWN_ROWS,
        },
        _ => 0.0,
    }
}

/// What can be added to `unknown`.
#[recursive::recursive]
fn stored(table: &DslPlan, name: &PlSmallStr, unknown: Stored) -> Option<Stored> {
    let has_range = |dtype: &DataType| dtype.is_signed_integer() || dtype.is_date();
    match table {
        DslPlan::IR { dsl: input, .. } | DslPlan::Filter { input, .. } => {
            stored(input, name, unknown)
        }
        DslPlan::Select {
            input, expr: exprs, ..
        }
        | DslPlan::HStack { input, exprs, .. } => {
            match exprs.iter().find(|expr| output_name(expr) == Some(name)) {
                Some(Expr::Alias(value, _)) => match &**value {
                    Expr::Column(source) => stored(input, source, unknown),
                    _ => None,
                },
                _ => stored(input, name, unknown),
            }
        }
        DslPlan::DataFrameScan { df, .. } => {
            let column = df
                .column(name)
                .ok()?
                .as_materialized_series_maintain_scalar();
            let numbers = has_range(column.dtype()).then(|| column.to_physical_repr());
            Some(Stored {
                range: numbers.and_then(|numbers| numbers.min().ok()?.zip(numbers.max().ok()?)),
                may_skip: false,
                ..unknown
            })
        }
        // Only the first file's footer is at hand, and the others may hold other values.
        DslPlan::Scan {
            cached_ir, sources, ..
        } => {
            let scan = cached_ir.lock().ok().filter(|_| sources.len() == 1)?;
            let Some(IR::Scan {
                file_info,
                scan_type,
                ..
            }) = &*scan
            else {
                return None;
            };
            let groups = footer_ranges(scan_type, name)?;
            let whole = groups
                .iter()
                .copied()
                .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
            let widths: f64 = groups
                .iter()
                .map(|(least, greatest)| greatest - least)
                .sum();
            Some(Stored {
                range: has_range(file_info.schema.get(name)?).then_some(whole),
                may_skip: widths <= (whole.1 - whole.0) * groups.len() as f64 * MAX_SKIPPING_WIDTH,
                ..unknown
            })
        }
        _ => None,
    }
}

/// The least and the greatest number in each row group.
fn footer_ranges(scan: &FileScanIR, name: &str) -> Option<Vec<(f64, f64)>> {
    let FileScanIR::Parquet {
        first_metadata: Some(footer),
        ..
    } = scan
    else {
        return None;
    };
    let ranges = footer.row_groups.iter().filter_map(|group| {
        let chunk = group.columns_under_root_iter(name)?.next()?;
        match chunk.statistics(&footer.footer_buf)?.ok()? {
            Statistics::Int32(known) => Some((known.min_value?.into(), known.max_value?.into())),
            Statistics::Int64(known) => Some((known.min_value? as f64, known.max_value? as f64)),
            Statistics::Double(known) => Some((known.min_value?, known.max_value?)),
            _ => None,
        }
    });
    Some(ranges.collect())
}
