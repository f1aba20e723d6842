//! What oxbook adds to polars' frames.

use std::path::Path;

use oxbook_data::catalog::Table;
use oxbook_data::{AsFrame, SaveMode};
use polars::prelude::*;

use crate::worker::catalog;
use crate::worker::locals::with_catalog;

/// Methods of both `DataFrame` and `LazyFrame`. None of them moves the frame.
// These bodies are compiled into each cell that calls them, so they only pass the work on.
pub trait Frame: AsFrame + Sized {
    /// Chooses and computes columns from a SQL select list, such as `fare, hour(pickup) AS hour`.
    fn select_sql(&self, select_list: &str) -> PolarsResult<LazyFrame> {
        select_sql(self, select_list)
    }

    /// Prints the first rows as text.
    fn show(&self, rows: usize) -> PolarsResult<()> {
        show(self, rows)
    }

    /// A row for each column, with its count, mean, standard deviation, minimum and maximum.
    fn describe(&self) -> PolarsResult<DataFrame> {
        oxbook_data::describe(self.as_plan())
    }

    /// A seeded sample without replacement, which keeps each row with the chance `fraction`.
    fn sample(&self, fraction: f64, seed: u64) -> PolarsResult<DataFrame> {
        oxbook_data::sample(self.as_plan(), fraction, seed)
    }

    /// A seeded sample, at the fraction that leaves about `rows` rows. A smaller frame is kept whole.
    fn sample_to(&self, rows: usize, seed: u64) -> PolarsResult<DataFrame> {
        oxbook_data::sample_to(self.as_plan(), rows, seed)
    }

    /// Deals each row to one part, with seeded chances in proportion to `weights`.
    fn random_split<const PARTS: usize>(
        &self,
        weights: [f64; PARTS],
        seed: u64,
    ) -> PolarsResult<[DataFrame; PARTS]> {
        let mut parts = oxbook_data::random_split(&self.as_rows()?, &weights, seed)?;
        Ok(std::array::from_fn(|_| parts.remove(0)))
    }

    /// Writes one Parquet file. A failure leaves any earlier file as it was.
    fn write_parquet(&self, path: impl AsRef<Path>) -> PolarsResult<()> {
        oxbook_data::write_parquet(self.as_plan(), path.as_ref())
    }

    /// Makes the frame a temporary view, in place of any view of that name.
    fn create_view(&self, name: &str) {
        create_view(self, name);
    }

    /// Saves the rows as a permanent table, which later kernels find.
    fn save_table(&self, name: &str, mode: SaveMode) -> PolarsResult<()> {
        save_table(self, name, &[], mode)
    }

    /// The same, with a folder for each value of these columns, which a filter on them can skip.
    fn save_table_partitioned(
        &self,
        name: &str,
        keys: &[&str],
        mode: SaveMode,
    ) -> PolarsResult<()> {
        save_table(self, name, keys, mode)
    }

    /// Writes one file, in the format that its extension names. A failure leaves any earlier file as it was.
    fn export(&self, path: impl AsRef<Path>) -> PolarsResult<()> {
        export(self.as_plan(), &[], path.as_ref())
    }
}

impl Frame for DataFrame {}
impl Frame for LazyFrame {}

fn select_sql(frame: &dyn AsFrame, select_list: &str) -> PolarsResult<LazyFrame> {
    with_catalog(|catalog| oxbook_sql::select(frame.as_plan(), select_list, catalog))
        .map_err(|error| error.into_polars(select_list))
}

fn show(frame: &dyn AsFrame, rows: usize) -> PolarsResult<()> {
    let head = oxbook_data::collect(
        frame
            .as_plan()
            .limit(rows.try_into().unwrap_or(IdxSize::MAX)),
    )?;
    let total = if head.height() < rows {
        head.height()
    } else {
        oxbook_data::count_rows(frame.as_plan())?
    };
    println!("{}", oxbook_view::text_table(&head, total, rows));
    Ok(())
}

fn create_view(frame: &dyn AsFrame, name: &str) {
    catalog().create_view(name, Table::Frame(Box::new(frame.as_plan())));
}

fn save_table(frame: &dyn AsFrame, name: &str, keys: &[&str], mode: SaveMode) -> PolarsResult<()> {
    let warehouse = catalog().warehouse().clone();
    warehouse.save(
        name,
        frame.as_plan(),
        &Vec::from_iter(keys.iter().map(|key| key.to_string())),
        mode,
    )?;
    catalog().uncache(name.rsplit('.').next().unwrap_or(name));
    Ok(())
}

pub fn export(rows: LazyFrame, without_maps: &[usize], file: &Path) -> PolarsResult<()> {
    let guarded = oxbook_data::export_with_lists(rows, without_maps, file)?.guarded_values;
    if guarded > 0 {
        eprintln!(
            "Put an apostrophe before {guarded} value(s) that a spreadsheet would run as formulas. Parquet keeps them unchanged."
        );
    }
    Ok(())
}
