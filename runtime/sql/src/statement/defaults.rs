//! A column's `DEFAULT`, which is kept as SQL and computed for each write.

use oxbook_data::Definition;
use oxbook_data::catalog::Catalog;
use polars::prelude::*;

use super::planner_for;
use crate::error::{Error, Result, bail};
use crate::parse::statement::Fragment;
use crate::value::{Type, Typed, column};

pub fn value(sql: &str, name: &str, ty: &Type, catalog: &Catalog) -> Result<Typed> {
    let compute = || {
        let mut planner = planner_for(catalog).permanent(catalog.warehouse().current_database());
        let written = planner.constant(&Fragment::of(sql)?.expression()?, "DEFAULT")?;
        let value = written.stored_as(ty, name)?;
        let rows = DataFrame::empty().lazy().select([value.expr]).collect()?;
        match column::read(rows.columns()[0].as_materialized_series())?.pop() {
            Some(value) => Typed::literal(value, ty.clone()),
            None => bail!("It has no value."),
        }
    };
    compute().map_err(|error: Error| error.within(&format!("the default of `{name}`")))
}

/// For a column that a write leaves out.
pub fn of(name: &str, ty: &Type, definition: &Definition, catalog: &Catalog) -> Result<Expr> {
    match definition.defaults.get(name) {
        Some(sql) => Ok(value(sql, name, ty, catalog)?.expr),
        None => Ok(lit(NULL)),
    }
}

/// What the word `DEFAULT` stands for.
pub fn as_sql(name: &str, definition: &Definition) -> Result<Fragment> {
    Fragment::of(definition.defaults.get(name).map_or("NULL", String::as_str))
}
