//! Carries out a statement.

mod alter;
mod change;
pub mod create;
mod defaults;
mod describe;
mod insert;
pub mod settings;
mod show;
mod variables;

use std::path::PathBuf;

use oxbook_data::catalog::{Catalog, Table};
use oxbook_data::{Definition, collect, remote};
use polars::prelude::*;

use crate::error::{Error, Result};
use crate::notice;
use crate::parse::Statement;
use crate::parse::statement::TableName;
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
    let rows = match statement {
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
        Statement::Explain(query) => {
            let plan = remote::hide_secrets(&planner.query(&query)?.explain()?);
            df!("plan" => plan.lines().collect::<Vec<_>>())?
        }
        Statement::Show(show) => show::run(show, catalog)?,
        Statement::ShowSettings(key) => settings::show(key.as_deref(), catalog)?,
        Statement::Describe(describe) => describe::run(describe, catalog)?,
        Statement::Change(change) => {
            change::run(&change, catalog).map_err(|error| error.at(change.table.name.span))?
        }
        other => {
            let place = other.subject().map(|name| name.span);
            let placed = |error: Error| place.into_iter().fold(error, Error::at);
            return command(other, catalog).map(|()| None).map_err(placed);
        }
    };
    Ok(Some(rows.lazy().into()))
}

/// For the statements that have no result.
fn command(statement: Statement, catalog: &mut Catalog) -> Result<()> {
    let warehouse = catalog.warehouse();
    match statement {
        Statement::CreateTable(table) => create::table(*table, catalog)?,
        Statement::CreateView(view) => create::view(*view, catalog)?,
        Statement::CreateFunction(function) => variables::create_function(function, catalog)?,
        Statement::CreateDatabase {
            name,
            if_absent,
            remarks,
        } => match warehouse.create_database(&name.value)? {
            false if !if_absent => {
                return Err(Error::new(format!(
                    "The database `{}` exists already.",
                    name.value
                )));
            }
            true if !remarks.is_empty() => {
                warehouse.edit_database(&name.value, |own| *own = remarks)?
            }
            _ => {}
        },
        Statement::Alter(table, alteration) => alter::run(&table, alteration, catalog)?,
        Statement::AlterView(name, query) => create::redefine_view(&name, query, catalog)?,
        Statement::AlterDatabase(name, change) => {
            warehouse.edit_database(&name.value, |own| alter::remark(own, change))?
        }
        Statement::Drop {
            table,
            if_exists,
            views_only,
        } => create::drop(&table, if_exists, views_only, catalog)?,
        Statement::DropFunction {
            name,
            if_exists,
            is_temporary,
        } => variables::drop_function(&name, if_exists, is_temporary, catalog)?,
        Statement::DropDatabase {
            name,
            if_exists: true,
            ..
        } if warehouse.check_database(&name.value).is_err() => {}
        Statement::DropDatabase {
            name, with_tables, ..
        } => {
            catalog.clear_cache();
            catalog
                .warehouse_mut()
                .drop_database(&name.value, with_tables)?;
        }
        Statement::Insert(insert) => {
            let name = insert.table.name.value.clone();
            insert::run(insert, catalog)?;
            catalog.uncache(&name);
        }
        Statement::Truncate(table, keys) => {
            insert::empty_partition(&writable(&table, catalog)?, &keys, catalog)?;
            catalog.uncache(&table.name.value);
        }
        Statement::Use(Some(name)) => catalog.warehouse_mut().use_database(&name.value)?,
        Statement::Set { key, value } => settings::set(&key, &value, catalog)?,
        Statement::Reset(key) => settings::reset(key.as_deref(), catalog),
        Statement::Declare(declaration) => variables::declare(declaration, catalog)?,
        Statement::Assign(assignments) => variables::assign(assignments, catalog)?,
        Statement::DropVariable { name, if_exists } => {
            variables::drop_variable(&name, if_exists, catalog)?
        }
        Statement::CacheTable(table) => {
            let rows = planner_for(catalog).table_named(&table, None)?;
            // A permanent table is a local file, which the system caches.
            if let Some(name) = temporary(&table, catalog) {
                catalog.cache(&name, collect(rows.prepare()?)?);
            }
        }
        Statement::CacheQuery { name, query } => {
            let rows = collect(planner_for(catalog).query(&query)?.prepare()?)?;
            catalog.create_view(&name.value, Table::Frame(Box::new(rows.lazy())));
        }
        Statement::Uncache { table, if_exists } => {
            if !if_exists && temporary(&table, catalog).is_none() {
                planner_for(catalog).table_named(&table, None)?;
            }
            catalog.uncache(&table.temporary().unwrap_or(table.name.value));
        }
        Statement::ClearCache => catalog.clear_cache(),
        Statement::Tuning(what, table) => {
            if let Some(table) = table {
                planner_for(catalog).table_named(&table, None)?;
            }
            notice::not_needed(what);
        }
        _ => {}
    }
    Ok(())
}

fn planner_for(catalog: &Catalog) -> Planner<'_> {
    Planner::new(catalog, catalog.parameters())
}

/// The name in the catalog, if it is that of a temporary view or a Rust variable.
fn temporary(table: &TableName, catalog: &Catalog) -> Option<String> {
    table
        .temporary()
        .filter(|name| catalog.table(name).is_some())
}

/// What the warehouse says of a name that nothing temporary hides, with its folder.
fn stored(table: &TableName, catalog: &Catalog) -> Result<Option<(Definition, PathBuf)>> {
    let warehouse = catalog.warehouse();
    match temporary(table, catalog) {
        Some(_) => Ok(None),
        None => Ok(warehouse.definition(&table.within(warehouse.current_database()))?),
    }
}

/// The name in the warehouse, which must have it.
fn writable(table: &TableName, catalog: &Catalog) -> Result<String> {
    if let Some(name) = temporary(table, catalog) {
        let why = format!(
            "`{name}` is a view or a Rust variable, and only a permanent table can be written to."
        );
        return Err(table.error(why));
    }
    let name = table.within(catalog.warehouse().current_database());
    match catalog.warehouse().exists(&name)? {
        true => Ok(name),
        false if table.database.is_some() && table.name.value.contains(['.', '/']) => Err(table
            .error(
                "Only a permanent table can be written to. To write a file, use `%%sql --export`.",
            )),
        false => Err(planner_for(catalog).unknown_table(&table.name)),
    }
}
