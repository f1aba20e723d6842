//! Hands a cell to polars' own SQL, unchanged.

use oxbook_data::catalog::Catalog;
use polars::prelude::LazyFrame;
use polars::sql::SQLContext;

use crate::error::Result;
use crate::resolve::Planner;

/// Every table that the text might name is registered with polars first.
pub fn execute_in_polars(text: &str, catalog: &Catalog) -> Result<LazyFrame> {
    crate::parse::check_size(text)?;
    let mut context = SQLContext::new();
    let stored = catalog.warehouse().names()?;
    for name in catalog
        .names()
        .into_iter()
        .chain(stored.iter().map(String::as_str))
        .filter(|name| text.contains(name))
    {
        let frame = match catalog.table(name) {
            Some(oxbook_data::catalog::Table::Frame(frame)) => Ok((**frame).clone()),
            _ => crate::parse::query(&format!("SELECT * FROM `{}`", name.replace('`', "``")))
                .and_then(|query| {
                    Ok(Planner::new(catalog, catalog.parameters())
                        .query(&query)?
                        .into_frame())
                }),
        };
        // A broken view is only an error if polars then misses it.
        frame
            .into_iter()
            .for_each(|frame| context.register(name, frame));
    }
    Ok(context.execute(text)?)
}
