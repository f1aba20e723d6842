//! Carries out a statement.

use oxbook_data::catalog::{Catalog, Table};
use oxbook_data::{Pruning, Repeat, read_source};
use polars::prelude::*;
use sqlparser::ast::Ident;

use crate::error::{Error, Result};
use crate::function;
use crate::parse::storage::TableName;
use crate::parse::{Statement, ViewSource};
use crate::resolve::Planner;

/// A statement's result, of which nothing is computed yet.
pub struct Rows {
    prepare: Box<dyn FnOnce() -> PolarsResult<LazyFrame>>,
    /// The indices of the columns that hold no map, though polars' type may look like one.
    pub without_maps: Vec<usize>,
}

impl Rows {
    /// Computes the small sides of its joins, and gives the rest as a plan.
    pub fn prepare(self) -> PolarsResult<LazyFrame> {
        (self.prepare)()
    }
}

impl From<LazyFrame> for Rows {
    fn from(frame: LazyFrame) -> Self {
        Self {
            prepare: Box::new(|| Ok(frame)),
            without_maps: Vec::new(),
        }
    }
}

pub fn run(statement: Statement, catalog: &mut Catalog) -> Result<Option<Rows>> {
    let mut planner = planner_for(catalog);
    match statement {
        Statement::Draft(draft) => {
            return run(draft.finish(&mut |text| planner.name_text(text))?, catalog);
        }
        Statement::Query(query) => {
            let result = planner.query(&query)?;
            let columns = result.columns.iter().enumerate();
            let without_maps = columns.filter(|(_, column)| !column.value.ty.holds_map());
            return Ok(Some(Rows {
                without_maps: without_maps.map(|(index, _)| index).collect(),
                prepare: Box::new(|| result.prepare()),
            }));
        }
        Statement::Describe(query) => {
            let columns = planner.query(&query)?.columns;
            let (names, types): (Vec<_>, Vec<_>) = columns
                .iter()
                .map(|column| (column.name.as_str(), column.value.ty.to_string()))
                .unzip();
            let comments = vec![None::<&str>; names.len()];
            return Ok(Some(
                df!("col_name" => names, "data_type" => types, "comment" => comments)?
                    .lazy()
                    .into(),
            ));
        }
        Statement::ShowDatabases { pattern } => {
            let names = catalog.warehouse().databases()?;
            return Ok(Some(
                df!("namespace" => matching(names.iter().map(String::as_str).collect(), pattern.as_deref()))?.lazy().into(),
            ));
        }
        Statement::ShowTables { database, pattern } => {
            let database = database.map_or(catalog.warehouse().current_database().into(), |name| {
                name.value.to_lowercase()
            });
            catalog.warehouse().check_database(&database)?;
            let stored = catalog.warehouse().names_in(&database)?;
            let stored = matching(
                stored.iter().map(String::as_str).collect(),
                pattern.as_deref(),
            );
            let names = [&stored[..], &matching(catalog.names(), pattern.as_deref())].concat();
            let temporary: Vec<_> = (0..names.len())
                .map(|place| place >= stored.len())
                .collect();
            let namespaces: Vec<_> = temporary
                .iter()
                .map(|is_temporary| if *is_temporary { "" } else { database.as_str() })
                .collect();
            return Ok(Some(
                df!("namespace" => namespaces, "tableName" => names, "isTemporary" => temporary)?
                    .lazy()
                    .into(),
            ));
        }
        Statement::ShowFunctions { pattern } => {
            let names = function::all_names(catalog);
            return Ok(Some(
                df!("function" => matching(names.iter().map(String::as_str).collect(), pattern.as_deref()))?.lazy().into(),
            ));
        }
        Statement::DescribeFunction(name) => {
            let description = crate::describe(
                &format!("{}(", name.value),
                0,
                crate::Dialect::Spark,
                catalog,
            );
            let description = description
                .map_or_else(|| function::require(&name.value).map(|_| String::new()), Ok)?;
            return Ok(Some(
                df!("function_desc" => description.lines().collect::<Vec<_>>())?
                    .lazy()
                    .into(),
            ));
        }
        Statement::Explain(query) => {
            let plan = oxbook_data::remote::hide_secrets(&planner.query(&query)?.explain()?);
            return Ok(Some(
                df!("plan" => plan.lines().collect::<Vec<_>>())?
                    .lazy()
                    .into(),
            ));
        }
        Statement::CacheTable(name) => {
            let table = planner.named_table(&name, None)?;
            // A permanent table is a local file, which the system caches.
            if catalog.table(&name.value).is_some() {
                catalog.cache(&name.value, oxbook_data::collect(table.prepare()?)?);
            }
        }
        Statement::Uncache { name, if_exists } => {
            if !if_exists && catalog.table(&name.value).is_none() {
                planner.named_table(&name, None)?;
            }
            catalog.uncache(&name.value);
        }
        Statement::CacheQuery { name, query } => {
            let rows = oxbook_data::collect(planner.query(&query)?.prepare()?)?;
            catalog.create_view(&name.value, Table::Frame(Box::new(rows.lazy())));
        }
        Statement::ClearCache => catalog.clear_cache(),
        Statement::Storage(statement) => crate::storage::run(statement, catalog)?,
        Statement::CreateView {
            name,
            replace,
            columns,
            source,
        } => {
            check_new_view(&name, replace, catalog)?;
            let table = match source {
                ViewSource::Query { query, sql } => {
                    planner.view(&name, &query, &columns)?;
                    Table::Query {
                        sql,
                        is_polars: false,
                        columns,
                        parameters: catalog.parameters().clone(),
                        database: catalog.warehouse().current_database().into(),
                    }
                }
                ViewSource::Files(source) => {
                    let _ = read_source(&source, Some(&Pruning::ALL_BUT_ONE), Repeat::InEachCell)?;
                    Table::Files(source)
                }
            };
            catalog.create_view(&name.value, table);
        }
        Statement::Drop {
            table,
            if_exists,
            views_only,
        } => drop_table(&table, if_exists, views_only, catalog)?,
    }
    Ok(None)
}

pub fn check_new_view(name: &Ident, replace: bool, catalog: &Catalog) -> Result<()> {
    if !replace && catalog.table(&name.value).is_some() {
        let message = format!(
            "`{}` exists already. Use CREATE OR REPLACE TEMP VIEW.",
            name.value
        );
        return Err(Error::new(message).at(name.span));
    }
    Ok(())
}

fn drop_table(
    table: &TableName,
    if_exists: bool,
    views_only: bool,
    catalog: &mut Catalog,
) -> Result<()> {
    let (name, stored) = (
        &table.name.value,
        table.within(catalog.warehouse().current_database()),
    );
    let refusal = |why: String| Err(Error::new(why).at(table.name.span));
    if table.database.is_none() && catalog.drop_view(name) {
        return Ok(());
    }
    if !views_only && catalog.warehouse().remove(&stored)? {
        catalog.uncache(name);
        return Ok(());
    }
    match () {
        () if table.database.is_none() && catalog.table(name).is_some() => refusal(format!(
            "`{name}` is a Rust variable. Run `drop({name});` in a Rust cell."
        )),
        () if catalog.warehouse().exists(&stored)? => {
            refusal(format!("`{name}` is a table. Use DROP TABLE."))
        }
        () if if_exists => Ok(()),
        () => Err(planner_for(catalog).unknown_table(&table.name)),
    }
}

fn planner_for(catalog: &Catalog) -> Planner<'_> {
    Planner::new(catalog, catalog.parameters())
}

/// Spark's patterns for `SHOW`: `*` is any text, and `|` separates choices.
fn matching<'a>(mut names: Vec<&'a str>, pattern: Option<&str>) -> Vec<&'a str> {
    let choices = pattern
        .unwrap_or("*")
        .split('|')
        .map(|choice| regex::escape(choice.trim()).replace(r"\*", ".*"));
    let pattern = regex::Regex::new(&format!(
        "(?i)^(?:{})$",
        choices.collect::<Vec<_>>().join("|")
    ));
    names.retain(|name| pattern.as_ref().is_ok_and(|pattern| pattern.is_match(name)));
    names
}
