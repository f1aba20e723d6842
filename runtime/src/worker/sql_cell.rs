//! Runs a `%%sql` cell and follows its flags.

use std::path::Path;

use oxbook_wire::{Failure, SqlCell};
use polars::prelude::*;

use super::results::Computed;
use super::variables::Variables;
use super::{catalog, channel, failure};

pub fn run(cell: SqlCell, variables: &mut Variables) -> Result<(), Failure> {
    let result = match cell.is_polars {
        true => oxbook_sql::execute_in_polars(&cell.text, &catalog()).map(Some),
        false => oxbook_sql::execute(&cell.text, &mut catalog()),
    };
    let result = result.map_err(|error| Failure {
        detail: error.excerpt(&cell.text, cell.first_line),
        ..Failure::new("SqlError", failure::without_plan(&error.to_string()))
    })?;
    let Some(plan) = result else {
        if cell.variable.is_some() || cell.export.is_some() || cell.chart.is_some() {
            return Err(Failure::new("UsageError", "`-o`, `--export` and `--chart` need the cell to end in a query."));
        }
        return Ok(());
    };
    if let (Some(file), true, None) = (&cell.export, cell.quiet, &cell.variable) {
        return export(plan, file);
    }
    let whole =
        cell.variable.is_some().then(|| oxbook_data::collect(plan.clone())).transpose().map_err(failure::of_data)?;
    let computed = whole.clone().map_or_else(|| Computed::from_plan(plan), |frame| Ok(Computed::whole(frame)))?;
    let rows = computed.frame();
    // A chart that cannot be drawn fails the cell before anything is written.
    let view = (!cell.quiet).then(|| computed.into_view(cell.chart.as_ref(), cell.variable.clone())).transpose()?;
    if let Some(file) = &cell.export {
        export(rows, file)?;
    }
    view.into_iter().for_each(channel::show);
    if let (Some(name), Some(frame)) = (&cell.variable, whole) {
        variables.set(name, Some(Box::new(frame)));
    }
    Ok(())
}

fn export(rows: LazyFrame, file: &Path) -> Result<(), Failure> {
    crate::frames::export(rows, file).map_err(failure::of_data)
}
