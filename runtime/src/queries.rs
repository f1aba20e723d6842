//! SQL from Rust.

use oxbook_sql::Dialect;
use polars::prelude::*;

use crate::worker::locals::with_catalog;
use crate::worker::{catalog, cluster, dialect};

/// Runs SQL in the notebook's dialect, and gives the last statement's result. After `%connect`, Spark SQL runs on the cluster.
pub fn sql(text: impl AsRef<str>) -> PolarsResult<DataFrame> {
    run(text.as_ref(), dialect::chosen(None))
}

fn run(text: &str, dialect: Dialect) -> PolarsResult<DataFrame> {
    if !cluster::is_chosen() || dialect == Dialect::Polars {
        return run_here(text, dialect);
    }
    let rows = cluster::run(text, 1, false, |answer, _| answer.whole());
    let rows = rows.map_err(|failure| {
        PolarsError::SQLInterface(
            format!(
                "{}\n{}",
                failure.message,
                failure.detail.unwrap_or_default()
            )
            .trim_end()
            .to_owned()
            .into(),
        )
    })?;
    Ok(rows.unwrap_or_else(DataFrame::empty))
}

fn run_here(text: &str, dialect: Dialect) -> PolarsResult<DataFrame> {
    let result =
        with_catalog(|catalog| oxbook_sql::execute_in(dialect, text, catalog, &mut dialect::tell));
    let result = result.map_err(|error| error.into_polars(text))?;
    result.map_or_else(
        || Ok(DataFrame::empty()),
        |rows| oxbook_data::collect(rows.prepare()?),
    )
}

/// The rows of a permanent table, which may be `database.table`, a view or a frame variable.
pub fn table(name: &str) -> PolarsResult<DataFrame> {
    let quoted = name.replace('`', "``");
    let is_view = catalog().table(name).is_some();
    let dialect = dialect::chosen(None);
    if is_view {
        run_here(&format!("TABLE `{quoted}`"), dialect)
    } else {
        run(&format!("TABLE `{}`", quoted.replace('.', "`.`")), dialect)
    }
}

/// A SQL expression, such as `tip > 0` or `hour(pickup) AS hour`, for use wherever polars takes one.
///
/// As with `col`, a mistake in it is reported when the frame is computed.
pub fn expr(text: impl AsRef<str>) -> Expr {
    expression(text.as_ref())
}

fn expression(text: &str) -> Expr {
    with_catalog(|catalog| oxbook_sql::expression(text, catalog))
}
