//! What a page may ask about a result. None of it can carry code or SQL.

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use oxbook_chart::Spec;
use polars::prelude::*;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::query::{self, Query};
use crate::words::with_commas;
use crate::{Shown, cell, summary};

const MAX_COLUMNS: usize = 100;
const MAX_PAGE_CHARS: usize = 4_000_000;
const MAX_CELL_CHARS: usize = 10_000;
const MAX_COPIED_CELLS: usize = 1_000_000;
/// A download travels in one message to every front end of the kernel.
const MAX_DOWNLOAD_BYTES: usize = 50 << 20;

#[derive(Deserialize)]
#[serde(tag = "ask", rename_all = "lowercase", deny_unknown_fields)]
pub enum Request {
    /// With `keep`, the chart also takes the output's place, and so is saved.
    Chart {
        spec: Box<Spec>,
        keep: bool,
    },
    Picture {
        spec: Box<Spec>,
        format: PictureFormat,
    },
    Page {
        query: Query,
        offset: usize,
        columns: Vec<usize>,
    },
    Summary {
        query: Query,
        columns: Vec<usize>,
    },
    Download {
        query: Query,
        format: TableFormat,
    },
    Copy {
        query: Query,
    },
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum PictureFormat {
    Png,
    Svg,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum TableFormat {
    Csv,
    Json,
    Parquet,
}

pub fn picture_file(
    shown: &Shown,
    spec: &Spec,
    format: PictureFormat,
) -> Result<Value, oxbook_chart::ChartError> {
    let bytes = match format {
        PictureFormat::Png => oxbook_chart::draw_png(shown.all_rows(), spec)?,
        PictureFormat::Svg => oxbook_chart::draw_svg(shown.all_rows(), spec)?.into_bytes(),
    };
    Ok(json!({"file": BASE64.encode(bytes)}))
}

impl Shown {
    /// The rows that pass, in their own order, and how many they are.
    fn narrowed(&self, query: &Query) -> PolarsResult<(LazyFrame, usize)> {
        let rows = query.filter(
            self.frame.clone(),
            self.head.schema(),
            self.runner.is_elsewhere(),
        )?;
        Ok((
            rows.clone(),
            if query.narrows() {
                self.runner.count_rows(rows)?
            } else {
                self.rows
            },
        ))
    }

    fn chosen(&self, places: &[usize]) -> PolarsResult<Vec<Expr>> {
        polars_ensure!(places.len() <= MAX_COLUMNS, ComputeError: "a page holds {MAX_COLUMNS} columns at most");
        places
            .iter()
            .map(|place| Ok(query::column(self.head.schema(), *place)?.0))
            .collect()
    }

    pub fn page(&self, query: &Query, offset: usize, columns: &[usize]) -> PolarsResult<Value> {
        let (rows, total) = self.narrowed(query)?;
        let rows = query
            .sort(rows, self.head.schema())?
            .slice(offset.min(total) as i64, self.page_rows as IdxSize);
        let page = self.runner.collect(rows.select(self.chosen(columns)?))?;
        let max_chars =
            (MAX_PAGE_CHARS / (page.height() * page.width()).max(1)).clamp(120, MAX_CELL_CHARS);
        let row = |row| {
            page.columns()
                .iter()
                .map(|column| cell::verbatim(column, row, max_chars))
                .collect::<Vec<_>>()
        };
        let heading = |column| {
            json!([
                cell::name(column),
                cell::type_name(column),
                Column::dtype(column).is_numeric()
            ])
        };
        let headings: Vec<_> = page.columns().iter().map(heading).collect();
        Ok(
            json!({"headings": headings, "rows": Vec::from_iter((0..page.height()).map(row)), "total": total}),
        )
    }

    pub fn summary(&self, query: &Query, columns: &[usize]) -> PolarsResult<Value> {
        let rows = query.filter(
            self.frame.clone(),
            self.head.schema(),
            self.runner.is_elsewhere(),
        )?;
        // A column at a time, so that a large result is never in memory whole.
        let summarise = |column| match rows.clone().select([column]) {
            values if self.runner.is_elsewhere() => summary::by_aggregates(values, &self.runner),
            values => summary::of(&self.runner.collect(values)?.columns()[0]),
        };
        Ok(
            json!({"columns": self.chosen(columns)?.into_iter().map(summarise).collect::<PolarsResult<Vec<_>>>()?}),
        )
    }

    pub fn download(&self, query: &Query, format: TableFormat) -> PolarsResult<Value> {
        let (rows, total) = self.narrowed(query)?;
        let schema = self.head.schema();
        let too_large = || polars_err!(ComputeError: "a download may hold {} MiB. Filter the rows, or write them all with `%%sql --export FILE`", MAX_DOWNLOAD_BYTES >> 20);
        // No format takes less than about a byte for each value.
        if total.saturating_mul(schema.len()) > MAX_DOWNLOAD_BYTES {
            return Err(too_large());
        }
        let (mut rows, folder) = (query.sort(rows, schema)?, tempfile::tempdir()?);
        if self.runner.is_elsewhere() {
            rows = self.runner.collect(rows)?.lazy();
        }
        let file = folder
            .path()
            .join(["rows.csv", "rows.json", "rows.parquet"][format as usize]);
        let is_unwritable = |dtype: &DataType| {
            matches!(format, TableFormat::Csv) && (dtype.is_nested() || dtype.is_duration())
        };
        for (name, dtype) in schema.iter().filter(|(_, dtype)| is_unwritable(dtype)) {
            rows = rows.with_column(query::as_text(Expr::Column(name.clone()), dtype));
        }
        let guarded = oxbook_data::export(rows, &file)
            .map_err(|why| {
                why.wrap_msg(|why| why.replace(&format!("`{}`", file.display()), "the download"))
            })?
            .guarded_values;
        if file.metadata()?.len() > MAX_DOWNLOAD_BYTES as u64 {
            return Err(too_large());
        }
        Ok(json!({"file": BASE64.encode(std::fs::read(file)?), "guarded": guarded}))
    }

    /// Every value's whole text, which the page makes safe for a spreadsheet.
    pub fn copy(&self, query: &Query) -> PolarsResult<Value> {
        let (rows, total) = self.narrowed(query)?;
        let most = with_commas(MAX_COPIED_CELLS);
        polars_ensure!(total * self.head.width() <= MAX_COPIED_CELLS, ComputeError: "a copy may hold {most} values. Filter the rows, or download them");
        let rows = self.runner.collect(query.sort(rows, self.head.schema())?)?;
        polars_ensure!(rows.estimated_size() <= MAX_DOWNLOAD_BYTES, ComputeError: "a copy may hold {} MiB. Filter the rows", MAX_DOWNLOAD_BYTES >> 20);
        let row = |row| {
            rows.columns()
                .iter()
                .map(|column| cell::verbatim(column, row, usize::MAX))
                .collect::<Vec<_>>()
        };
        Ok(
            json!({"names": rows.get_column_names(), "rows": Vec::from_iter((0..rows.height()).map(row))}),
        )
    }
}
