//! Spark SQL (ANSI mode off, UTC) on polars.
//!
//! `parse` reads text into a tree. `resolve` gives its names and types their meaning, and has `lower` and `function`
//! build a `plan` from polars expressions. `value` holds Spark's types and their rules.
//! `polars_sql` is the other dialect, which also supplies what Spark lacks. `script` chooses between the two.

mod assist;
mod deferred;
mod error;
mod function;
mod lower;
mod notice;
mod parse;
mod plan;
mod polars_sql;
mod resolve;
mod script;
mod statement;
mod value;

pub use assist::{complete, describe};
pub use deferred::{allow_saved_expressions, expression};
pub use error::{Error, excerpt};
pub use function::reference as function_reference;
pub use notice::Notice;
use oxbook_data::catalog::Catalog;
use polars::prelude::LazyFrame;
pub use script::{Dialect, for_cluster};
pub use statement::Rows;

/// Runs each statement, and gives the plan of the last if it has a result. A syntax error anywhere runs none.
pub fn execute(text: &str, catalog: &mut Catalog) -> Result<Option<LazyFrame>, Error> {
    let rows = execute_in(Dialect::Spark, text, catalog, &mut drop)?;
    Ok(rows.map(Rows::prepare).transpose()?)
}

/// As [`execute`], in either dialect. `tell` is given each line that the user should read.
pub fn execute_in(
    dialect: Dialect,
    text: &str,
    catalog: &mut Catalog,
    tell: &mut dyn FnMut(Notice),
) -> Result<Option<Rows>, Error> {
    script::run(text, dialect, catalog, tell)
}

/// Plans `SELECT select_list FROM frame`.
pub fn select(frame: LazyFrame, select_list: &str, catalog: &Catalog) -> Result<LazyFrame, Error> {
    let mut planner = resolve::Planner::new(catalog, catalog.parameters());
    let select = parse::select_list(select_list, &mut |text| planner.name_text(text))?;
    Ok(planner.select_from_frame(frame, &select)?.into_frame()?)
}
