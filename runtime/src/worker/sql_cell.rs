//! Runs a `%%sql` cell and follows its flags.

use oxbook_sql::{Dialect, Notice};
use oxbook_wire::{Failure, SqlCell};
use polars::prelude::*;

use super::results::Computed;
use super::variables::Variables;
use super::{catalog, channel, cluster, dialect, failure};

/// What the flags need of a result.
struct Outcome {
    /// For `--export`.
    rows: Option<LazyFrame>,
    without_maps: Vec<usize>,
    /// For `-o`.
    whole: Option<DataFrame>,
    shown: Option<Computed>,
}

pub fn run(cell: SqlCell, variables: &mut Variables) -> Result<(), Failure> {
    let dialect = dialect::chosen(cell.dialect);
    let is_remote = cluster::is_chosen() && !cell.is_local && dialect == Dialect::Spark;
    let Some(Outcome {
        rows,
        without_maps,
        whole,
        shown,
    }) = (if is_remote {
        on_cluster(&cell)?
    } else {
        at_home(&cell, dialect)?
    })
    else {
        if cell.variable.is_some() || cell.export.is_some() || cell.chart.is_some() {
            return Err(Failure::new(
                "UsageError",
                "`-o`, `--export` and `--chart` need the cell to end in a query.",
            ));
        }
        return Ok(());
    };
    // A chart that cannot be drawn fails the cell before anything is written.
    let view = shown
        .filter(|_| !cell.quiet)
        .map(|shown| shown.into_view(cell.chart.as_ref(), cell.variable.clone()))
        .transpose()?;
    if let (Some(file), Some(rows)) = (&cell.export, rows) {
        crate::frames::export(rows, &without_maps, file).map_err(failure::of_data)?;
    }
    view.into_iter().for_each(channel::show);
    if let (Some(name), Some(frame)) = (&cell.variable, whole) {
        variables.set(name, Some(Box::new(frame)));
    }
    Ok(())
}

fn at_home(cell: &SqlCell, dialect: Dialect) -> Result<Option<Outcome>, Failure> {
    let mut tell = |notice| {
        if !cell.quiet || matches!(notice, Notice::Warning(_)) {
            dialect::tell(notice);
        }
    };
    let result = oxbook_sql::execute_in(dialect, &cell.text, &mut catalog(), &mut tell);
    let result = result.map_err(|error| Failure {
        detail: error.excerpt(&cell.text, cell.first_line),
        ..Failure::new("SqlError", failure::without_plan(&error.to_string()))
    })?;
    let Some(rows) = result else {
        return Ok(None);
    };
    let without_maps = rows.without_maps.clone();
    let mut plan = rows.prepare().map_err(failure::of_data)?;
    if let Some(rows) = cell.max_rows {
        plan = plan.limit(rows.try_into().unwrap_or(IdxSize::MAX));
    }
    if cell.export.is_some() && cell.quiet && cell.variable.is_none() {
        return Ok(Some(Outcome {
            rows: Some(plan),
            without_maps,
            whole: None,
            shown: None,
        }));
    }
    let whole = cell
        .variable
        .is_some()
        .then(|| oxbook_data::collect(plan.clone()))
        .transpose()
        .map_err(failure::of_data)?;
    let shown = whole.clone().map_or_else(
        || Computed::from_plan(plan),
        |frame| Ok(Computed::whole(frame)),
    )?;
    let origin = cluster::is_chosen().then(|| "this machine".into());
    Ok(Some(Outcome {
        rows: Some(shown.frame()),
        without_maps,
        whole,
        shown: Some(shown.with_origin(origin)),
    }))
}

fn on_cluster(cell: &SqlCell) -> Result<Option<Outcome>, Failure> {
    cluster::run(
        &cell.text,
        cell.first_line,
        cell.with_stack,
        |answer, server| {
            let whole = match cell.max_rows {
                Some(rows) => Some(answer.head(rows)?),
                None if cell.variable.is_some() || cell.export.is_some() => Some(answer.whole()?),
                None => None,
            };
            let shown = whole.clone().map_or_else(
                || Computed::from_cluster(answer),
                |frame| Ok(Computed::whole(frame)),
            )?;
            let origin = Some(format!("Spark at {server}"));
            Ok(Outcome {
                rows: whole.clone().map(IntoLazy::lazy),
                without_maps: Vec::new(),
                whole,
                shown: Some(shown.with_origin(origin)),
            })
        },
    )
}
